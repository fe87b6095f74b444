//! Output that has to wait, in a temporary file that has no name.

use crate::error::{Error, ErrorKind, Result};
use crate::io::Sink;
use crate::pipeline::Spool;
use std::fs::File;
use std::os::unix::fs::FileExt;

/// So much is held in memory, and is read back at a time.
const STEP: usize = 256 << 10;

#[derive(Default)]
pub struct FileSpool {
    start: Vec<u8>,
    /// What comes after `start`, and the length of that.
    file: Option<File>,
    file_len: u64,
}

impl Spool for FileSpool {
    fn hold(&mut self, bytes: &[u8]) -> bool {
        if self.file.is_none() && self.start.len() + bytes.len() <= STEP {
            self.start.extend(bytes);
            return true;
        }
        self.file = self.file.take().or_else(|| tempfile::tempfile().ok());
        let is_held = self.file.as_ref().is_some_and(|file| file.write_all_at(bytes, self.file_len).is_ok());
        self.file_len += if is_held { bytes.len() as u64 } else { 0 };
        is_held
    }

    fn release(&mut self, to: &mut dyn Sink) -> Result<()> {
        to.append(&self.start)?;
        let Some(file) = &self.file else { return Ok(()) };
        for offset in (0..self.file_len).step_by(STEP) {
            self.start.resize((self.file_len - offset).min(STEP as u64) as usize, 0);
            file.read_exact_at(&mut self.start, offset)
                .map_err(|cause| Error::io(ErrorKind::Write, "cannot read back a temporary file", cause))?;
            to.append(&self.start)?;
        }
        Ok(())
    }
}
