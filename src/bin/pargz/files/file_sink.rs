//! Output to an open file, by ordered writes, by `pwrite` or through a mapping.

use super::Descriptor;
use super::holes::{between, holes};
use super::mapping;
use super::region::FileRegion;
use super::sys::{self, FileSystem, Stat};
use crate::failure::Result;
use pargz::Error;
use pargz::frontend::{Region, Sink};
use std::fs::File;
use std::io::{Seek, SeekFrom, Write};
use std::os::unix::fs::FileExt;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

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

/// A sink on an open file. It writes in order until a region is first asked for, and only then finds out
/// whether the file takes writes at offsets.
pub struct FileSink {
    output: Descriptor,
    mode: WriteMode,
    uses_offsets: bool,
    allocates: bool,
    /// Whether somebody else opened the file, and may use its offset.
    is_inherited: bool,
    /// Where the output starts in the file.
    base: u64,
    len: u64,
    /// How long the output may have become on disk.
    claimed: u64,
    /// How far disk space has been claimed ahead.
    allocated: u64,
    /// `None` if runs of zeros may not become holes, or else whether any has. Relaxed, since regions have
    /// finished by the time that more than speed depends on it.
    has_holes: Option<Arc<AtomicBool>>,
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
            allocated: 0,
            has_holes: None,
        }
    }

    /// Makes a fresh sink leave long runs of zeros as holes.
    pub fn with_holes(self, is_wanted: bool) -> Self {
        Self { has_holes: is_wanted.then(Arc::default), ..self }
    }

    fn has_holes(&self) -> bool {
        self.has_holes.as_ref().is_some_and(|has_holes| has_holes.load(Ordering::Relaxed))
    }

    /// A sink on a file that somebody else opened. Offsets are used only at the end of a regular
    /// file, where cutting it to size afterwards takes nothing away.
    pub fn inherited(output: Descriptor, mode: WriteMode) -> Self {
        let mut file = &*output.file;
        let mut end = || {
            let stat = Stat::of(file).ok().filter(|stat| stat.is_file() && !sys::appends(file))?;
            file.stream_position().ok().filter(|&position| position == stat.len)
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

    /// Cuts the file to the length of the output. An inherited file is left with its offset at that end,
    /// synced if `is_durable`, and closed. A fresh file is synced by whoever publishes it.
    pub fn finish(mut self, is_durable: bool) -> Result<()> {
        let file = &*self.output.file;
        if self.has_holes() && self.len > 0 && Stat::of(file).map_err(Error::write)?.len < self.len {
            // The output ends in a hole. Unlike setting the length, writing a last byte works wherever
            // holes do.
            file.write_all_at(&[0], self.len - 1).map_err(Error::write)?;
        } else if self.claimed > self.len {
            file.set_len(self.base + self.len).map_err(Error::write)?;
        }
        if self.uses_offsets && self.is_inherited {
            self.output.file.seek(SeekFrom::Start(self.base + self.len)).map_err(Error::write)?;
        }
        if self.is_inherited && is_durable {
            self.output.sync().map_err(Error::write)?;
        }
        if self.is_inherited { self.output.close().map_err(Error::write) } else { Ok(()) }
    }

    /// Finds out whether the file takes writes at offsets, and falls back on `Stream` if not. The trial is
    /// made on the next `len` bytes, which are about to be written anyway.
    fn try_offsets(&mut self, len: u64) {
        let file = &*self.output.file;
        let end = self.base + self.len + len;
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

    /// Claims disk space up to `end` and some way beyond. This only saves time: if it fails, the writes
    /// tell whether there is room for the output.
    fn allocate(&mut self, end: u64) -> Result<()> {
        let start = self.claimed.max(self.len);
        self.claimed = self.claimed.max(end);
        if self.allocates && end > start && !self.has_holes() {
            let file = &self.output.file;
            let ahead = self.len.min(MAX_ALLOCATE_AHEAD);
            self.allocated = end + ahead;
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

    fn region(&self, len: usize, mapped: bool) -> FileRegion {
        let file = self.output.file.clone();
        let has_holes = self.has_holes.clone();
        FileRegion {
            file,
            offset: self.base + self.len,
            len,
            mapped,
            is_allocated: self.len < self.allocated,
            has_holes,
        }
    }

    /// Writes in order, and steps over holes if the file allows that.
    fn write_in_order(&mut self, bytes: &[u8]) -> Result<()> {
        let holes = self.has_holes.as_ref().map_or(Vec::new(), |_| holes(bytes, self.len));
        let mut file = self.output.file.clone();
        if !holes.is_empty() && !self.has_holes() {
            let can_skip =
                !FileSystem::of(&file).may_need_writes_in_order() && file.stream_position().is_ok();
            self.has_holes = can_skip.then(|| Arc::new(AtomicBool::new(true)));
        }
        if holes.is_empty() || self.has_holes.is_none() {
            return self.output.write_all(bytes).map_err(Error::write);
        }
        // The empty last piece leaves the offset at the end.
        for data in between(&holes, bytes.len()).chain(std::iter::once(bytes.len()..bytes.len())) {
            file.seek(SeekFrom::Start(self.len + data.start as u64)).map_err(Error::write)?;
            self.output.write_all(&bytes[data]).map_err(Error::write)?;
        }
        Ok(())
    }
}

impl Sink for FileSink {
    fn append(&mut self, bytes: &[u8]) -> Result<()> {
        if self.uses_offsets {
            self.region(bytes.len(), false).write(bytes)
        } else {
            self.write_in_order(bytes)
        }?;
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
        let region = self.region(len, self.mode == WriteMode::Mmap && len > 0);
        self.len += len as u64;
        Ok(Some(Box::new(region)))
    }

    fn release(&mut self, len: u64) {
        self.len = self.len.min(len);
        // Jobs that were given up may have written past the new end, where a hole would show their bytes.
        if self.claimed > self.len && self.has_holes.is_some() {
            match self.output.file.set_len(self.len) {
                Ok(()) => self.claimed = self.len,
                Err(_) => self.has_holes = None,
            }
        }
    }
}
