//! Output to an open file, by ordered writes, by `pwrite` or through a mapping.

use super::Descriptor;
use super::mapping::{self, MAP_STEP, MapError};
use super::sys::{self, FileSystem, Stat};
use crate::error::{Error, Result};
use crate::io::{Region, Sink};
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

/// It writes in order until a region is first asked for, and only then finds out whether the file
/// takes writes at offsets.
pub struct FileSink {
    output: Descriptor,
    mode: WriteMode,
    uses_offsets: bool,
    allocates: bool,
    /// Whether somebody else opened it, and may use its offset.
    is_inherited: bool,
    /// Where the output starts in the file.
    base: u64,
    len: u64,
    /// How long the output may have become on disk.
    claimed: u64,
}

impl FileSink {
    /// A sink on a new, empty file.
    pub fn fresh(file: Arc<File>, mode: WriteMode) -> Self {
        Self {
            output: Descriptor::new(file),
            mode,
            uses_offsets: false,
            allocates: false,
            is_inherited: false,
            base: 0,
            len: 0,
            claimed: 0,
        }
    }

    /// A sink on a file that somebody else opened. Offsets are used only at the end of a regular
    /// file, where cutting it to size afterwards takes nothing away.
    pub fn inherited(output: Descriptor, mode: WriteMode) -> Self {
        let mut file = &*output.file;
        let mut end = || {
            let about = Stat::of(file).ok().filter(|about| about.is_file() && !sys::appends(file))?;
            file.stream_position().ok().filter(|&position| position == about.len)
        };
        let (base, mode) = match if mode == WriteMode::Stream { None } else { end() } {
            Some(base) if mode == WriteMode::Pwrite || mapping::can_write_through(&output.file) => {
                (base, mode)
            }
            _ => (0, WriteMode::Stream),
        };
        let fresh = Self::fresh(output.file.clone(), mode);
        Self { output, base, is_inherited: true, ..fresh }
    }

    /// The mode in use, which is `Stream` where the one asked for is impossible.
    pub fn mode(&self) -> WriteMode {
        self.mode
    }

    /// Cuts the file to the length of the output. An inherited one is closed, with its offset there.
    pub fn finish(mut self) -> Result<()> {
        if self.claimed > self.len {
            self.output.file.set_len(self.base + self.len).map_err(Error::write)?;
        }
        if self.uses_offsets && self.is_inherited {
            self.output.file.seek(SeekFrom::Start(self.base + self.len)).map_err(Error::write)?;
        }
        if self.is_inherited { self.output.close().map_err(Error::write) } else { Ok(()) }
    }

    /// Tries what offsets need on the next `len` bytes, which are about to be written anyway.
    fn try_offsets(&mut self, len: u64) {
        let (file, end) = (&*self.output.file, self.base + self.len + len);
        let file_system = FileSystem::of(file);
        self.uses_offsets = !file_system.may_need_writes_in_order()
            && (self.mode == WriteMode::Pwrite || mapping::can_write_through(file))
            && file.write_all_at(&[0], end - 1).inspect(|()| self.claimed = self.len + len).is_ok()
            && file.set_len(end).is_ok();
        self.allocates = self.uses_offsets && file_system.gains_from_allocation();
        if !self.uses_offsets {
            self.mode = WriteMode::Stream;
        }
    }

    /// This only saves time. If it fails, the writes tell whether there is room for the output.
    fn allocate(&mut self, end: u64) -> Result<()> {
        let start = self.claimed.max(self.len);
        self.claimed = self.claimed.max(end);
        if self.allocates && end > start {
            let (file, ahead) = (&self.output.file, self.len.min(MAX_ALLOCATE_AHEAD));
            self.allocates = sys::allocate(file, self.base + start, end + ahead - start).is_ok();
            if self.allocates {
                self.claimed += ahead;
            } else {
                // A call that fails may still have extended the file.
                file.set_len(self.base + end).map_err(Error::write)?;
            }
        }
        Ok(())
    }
}

impl Sink for FileSink {
    fn append(&mut self, bytes: &[u8]) -> Result<()> {
        if self.uses_offsets {
            self.output.file.write_all_at(bytes, self.base + self.len)
        } else {
            self.output.write_all(bytes)
        }
        .map_err(Error::write)?;
        self.len += bytes.len() as u64;
        Ok(())
    }

    fn reserve(&mut self, len: usize) -> Result<Option<Box<dyn Region>>> {
        if self.mode != WriteMode::Stream && !self.uses_offsets && len > 0 {
            self.try_offsets(len as u64);
        }
        if !self.uses_offsets {
            return Ok(None);
        }
        self.allocate(self.len + len as u64)?;
        let mapped = self.mode == WriteMode::Mmap && len > 0;
        let region = FileRegion { file: self.output.file.clone(), offset: self.base + self.len, len, mapped };
        self.len += len as u64;
        Ok(Some(Box::new(region)))
    }

    fn release(&mut self, len: u64) {
        self.len = self.len.min(len);
    }
}

struct FileRegion {
    file: Arc<File>,
    offset: u64,
    len: usize,
    mapped: bool,
}

impl FileRegion {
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
}

impl Region for FileRegion {
    fn is_mapped(&self) -> bool {
        self.mapped
    }

    fn fill(&self, fill: &mut dyn FnMut(&mut [u8]) -> Result<()>) -> Result<()> {
        self.map(self.offset, self.len, fill)?
    }

    fn write(&self, bytes: &[u8]) -> Result<()> {
        assert_eq!(bytes.len(), self.len);
        if !self.mapped {
            return self.file.write_all_at(bytes, self.offset).map_err(Error::write);
        }
        let mut steps = bytes.chunks(MAP_STEP).zip((self.offset..).step_by(MAP_STEP));
        steps.try_for_each(|(step, offset)| self.map(offset, step.len(), |pages| pages.copy_from_slice(step)))
    }
}
