//! Output to an open file, by ordered writes, by `pwrite` or through a mapping.

use super::mapping::{self, MAP_STEP, MapError};
use super::{Sink, sys};
use crate::error::{Error, Result};
use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::os::unix::fs::FileExt;
use std::sync::{Arc, LazyLock};

/// Disk space is claimed ahead by as much as has been written, up to this. Claiming it block by
/// block would make the workers wait for the file's lock.
const MAX_ALLOCATE_AHEAD: u64 = 64 << 20;

/// How output reaches a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum WriteMode {
    /// One thread writes the blocks in order.
    Stream,
    /// Workers write at offsets.
    Pwrite,
    /// Workers write into a mapping. The caller must handle SIGBUS.
    Mmap,
}

pub struct FileSink {
    file: Arc<File>,
    mode: WriteMode,
    /// Whether anybody else will use the file's offset.
    is_shared: bool,
    /// Where the output starts in the file.
    base: u64,
    len: u64,
    allocated: u64,
}

impl FileSink {
    /// A sink on a new, empty file.
    pub fn fresh(file: Arc<File>, mode: WriteMode) -> Self {
        Self { file, mode, is_shared: false, base: 0, len: 0, allocated: 0 }
    }

    /// A sink on a file that somebody else opened. Offsets are used only at the end of a regular
    /// file, where cutting it to size afterwards takes nothing away.
    pub fn inherited(file: Arc<File>, mode: WriteMode) -> Self {
        let end = || {
            let about = file.metadata().ok().filter(|about| about.is_file() && !sys::appends(&file))?;
            (&*file).stream_position().ok().filter(|&position| position == about.len())
        };
        match if mode == WriteMode::Stream { None } else { end() } {
            Some(base) if mode == WriteMode::Pwrite || mapping::can_write_through(&file) => {
                Self { base, is_shared: true, ..Self::fresh(file, mode) }
            }
            _ => Self::fresh(file, WriteMode::Stream),
        }
    }

    /// The mode in use, which is `Stream` where the one asked for is impossible.
    pub fn mode(&self) -> WriteMode {
        self.mode
    }

    /// Cuts the file to the length of the output and leaves a shared offset there.
    pub fn finish(&mut self) -> Result<()> {
        if self.allocated > self.len {
            self.file.set_len(self.base + self.len).map_err(Error::write)?;
            self.allocated = self.len;
        }
        if self.mode != WriteMode::Stream && self.is_shared {
            (&*self.file).seek(SeekFrom::Start(self.base + self.len)).map_err(Error::write)?;
        }
        Ok(())
    }

    fn allocate(&mut self, end: u64) -> Result<()> {
        let start = self.allocated.max(self.len);
        if end > start {
            // Recorded first: a call that fails may still have extended the file.
            self.allocated = end + self.len.min(MAX_ALLOCATE_AHEAD);
            if sys::allocate(&self.file, self.base + start, self.allocated - start).is_err() {
                // The disk may have room for the output itself.
                self.file.set_len(self.base + start).map_err(Error::write)?;
                self.allocated = end;
                sys::allocate(&self.file, self.base + start, end - start).map_err(Error::write)?;
            }
        }
        Ok(())
    }
}

impl Sink for FileSink {
    fn append(&mut self, bytes: &[u8]) -> Result<()> {
        match self.mode {
            WriteMode::Stream => (&*self.file).write_all(bytes),
            WriteMode::Pwrite | WriteMode::Mmap => self.file.write_all_at(bytes, self.base + self.len),
        }
        .map_err(Error::write)?;
        self.len += bytes.len() as u64;
        Ok(())
    }

    fn reserve(&mut self, len: usize) -> Result<Option<Region>> {
        if self.mode == WriteMode::Mmap && self.allocated == 0 && !mapping::can_write_through(&self.file) {
            (&*self.file).seek(SeekFrom::Start(self.base + self.len)).map_err(Error::write)?;
            self.mode = WriteMode::Stream;
        }
        if self.mode == WriteMode::Stream {
            return Ok(None);
        }
        self.allocate(self.len + len as u64)?;
        let mapped = self.mode == WriteMode::Mmap && len > 0;
        let region = Region { file: self.file.clone(), offset: self.base + self.len, len, mapped };
        self.len += len as u64;
        Ok(Some(region))
    }

    fn release(&mut self, len: u64) {
        self.len = self.len.min(len);
    }
}

/// A stretch of an output file that one worker fills.
pub struct Region {
    file: Arc<File>,
    offset: u64,
    len: usize,
    mapped: bool,
}

impl Region {
    /// Whether [`fill`](Self::fill) can be used.
    pub fn is_mapped(&self) -> bool {
        self.mapped
    }

    /// Lets `fill` write straight into the file's pages.
    pub fn fill<T>(&self, fill: impl FnOnce(&mut [u8]) -> Result<T>) -> Result<T> {
        self.map(self.offset, self.len, fill)?
    }

    fn map<T>(&self, offset: u64, len: usize, fill: impl FnOnce(&mut [u8]) -> T) -> Result<T> {
        // Zeros are written first. On ext4 that makes the pages in large pieces, where faults
        // would read each one ahead and clear it: up to eight times the cost. It also shows a
        // full disk as a plain error on file systems that cannot allocate ahead.
        static ZEROS: LazyLock<Vec<u8>> = LazyLock::new(|| vec![0; MAP_STEP]);
        for at in (0..len).step_by(MAP_STEP) {
            self.file
                .write_all_at(&ZEROS[..MAP_STEP.min(len - at)], offset + at as u64)
                .map_err(Error::write)?;
        }
        mapping::fill(&self.file, offset, len, fill).map_err(|error| match error {
            MapError::Refused(cause) => Error::write(cause),
            MapError::Faulted => {
                Error::write(io::Error::other("no space left under the mapping, or the disk failed"))
            }
        })
    }

    pub fn write(&self, bytes: &[u8]) -> Result<()> {
        assert_eq!(bytes.len(), self.len);
        if !self.mapped {
            return self.file.write_all_at(bytes, self.offset).map_err(Error::write);
        }
        let mut steps = bytes.chunks(MAP_STEP).zip((self.offset..).step_by(MAP_STEP));
        steps.try_for_each(|(step, offset)| self.map(offset, step.len(), |pages| pages.copy_from_slice(step)))
    }
}
