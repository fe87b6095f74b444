//! Output that has to wait, in a temporary file that has no name.

use crate::failure::Result;
use pargz::frontend::Sink;
use pargz::frontend::Spool;
use pargz::{Error, ErrorKind};
use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;

/// How many bytes are held in memory, and are read back at a time.
const STEP: usize = 256 << 10;

/// Holds output back: its start in memory, and the rest in a temporary file.
pub struct FileSpool<F> {
    start: Vec<u8>,
    /// The file with what comes after `start`, and its length.
    file: Option<File>,
    file_len: u64,
    on_failure: F,
}

/// Makes the temporary file. Without `TMPDIR` it goes to `/var/tmp`, which is meant for large files, while
/// `/tmp` may be held in memory.
fn create() -> io::Result<File> {
    match std::env::var_os("TMPDIR") {
        Some(_) => tempfile::tempfile(),
        None => tempfile::tempfile_in("/var/tmp").or_else(|_| tempfile::tempfile()),
    }
}

impl<F: Fn(Error) + Send> FileSpool<F> {
    /// An empty spool. If it cannot hold some bytes, `on_failure` is told why.
    pub fn new(on_failure: F) -> Self {
        Self { start: Vec::new(), file: None, file_len: 0, on_failure }
    }

    fn write(&mut self, bytes: &[u8]) -> io::Result<()> {
        let file = self.file.take().map_or_else(create, Ok)?;
        self.file.insert(file).write_all_at(bytes, self.file_len)?;
        self.file_len += bytes.len() as u64;
        Ok(())
    }
}

impl<F: Fn(Error) + Send> Spool for FileSpool<F> {
    fn hold(&mut self, bytes: &[u8]) -> bool {
        if self.file.is_none() && self.start.len() + bytes.len() <= STEP {
            self.start.extend(bytes);
            return true;
        }
        let failed = |cause: io::Error| Error::io(ErrorKind::Write, "cannot write a temporary file", cause);
        self.write(bytes).map_err(|cause| (self.on_failure)(failed(cause))).is_ok()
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
