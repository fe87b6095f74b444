//! Files and pipes as the library's sources.

use super::sys;
use crate::failure::Result;
use pargz::frontend::{ReadAt, Reader, Readiness, Source};
use pargz::{Error, ErrorKind};
use std::fs::File;
use std::io::{self, Read};
use std::os::unix::fs::FileExt;
use std::sync::Arc;
use std::time::Duration;

pub fn shrank() -> Error {
    Error::new(ErrorKind::Read, "the file shrank while it was being read")
}

/// A regular file from `base` on, which any thread can read at any offset.
#[derive(Clone)]
pub struct SharedFile {
    pub file: Arc<File>,
    pub base: u64,
    /// Whether to ask the system where the file's data lies, which moves the file's offset.
    pub has_holes: bool,
    /// Whether bytes that are added while it is read belong to the input.
    pub may_grow: bool,
}

impl SharedFile {
    /// The `len` bytes from `base` on, as a source.
    pub fn source(self, len: u64) -> FileSource {
        FileSource { shared: Arc::new(self.clone()), file: self, len }
    }
}

impl ReadAt for SharedFile {
    /// A hole at the start is filled in without reading, which would fill the page cache with zeros.
    fn read_at(&self, offset: u64, into: &mut [u8]) -> Result<()> {
        let data = self.has_holes.then(|| sys::next_data(&self.file, self.base + offset)).flatten();
        let hole_len = data.unwrap_or(0).saturating_sub(self.base + offset).min(into.len() as u64);
        let (hole, rest) = into.split_at_mut(hole_len as usize);
        hole.fill(0);
        self.read_data(offset + hole_len, rest)
    }
}

impl SharedFile {
    /// Reads by `pread` and not by a mapping: removing a mapping interrupts every core, which costs more
    /// than the copy saves.
    fn read_data(&self, offset: u64, into: &mut [u8]) -> Result<()> {
        self.file.read_exact_at(into, self.base + offset).map_err(|cause| match cause.kind() {
            io::ErrorKind::UnexpectedEof => shrank(),
            _ => Error::read(cause),
        })
    }
}

/// A regular file as a source of known length.
pub struct FileSource {
    file: SharedFile,
    shared: Arc<dyn ReadAt>,
    len: u64,
}

impl Source for FileSource {
    fn read(&mut self, offset: u64, into: &mut [u8]) -> Result<usize> {
        self.look_for_growth(offset + into.len() as u64)?;
        let count = self.len.saturating_sub(offset).min(into.len() as u64) as usize;
        self.file.read_at(offset, &mut into[..count]).map(|()| count)
    }

    fn known_len(&self) -> Option<u64> {
        Some(self.len)
    }

    fn look_for_growth(&mut self, end: u64) -> Result<()> {
        if self.file.may_grow && end > self.len {
            let now = sys::Stat::of(&self.file.file).map_err(Error::read)?.len;
            self.len = now.saturating_sub(self.file.base).max(self.len);
        }
        Ok(())
    }

    fn shared(&self) -> Option<&Arc<dyn ReadAt>> {
        Some(&self.shared)
    }
}

/// A descriptor that is read in order.
pub struct StreamSource<'a> {
    pub reader: Box<dyn Read + 'a>,
    /// What `reader` reads from, if that can keep it waiting.
    pub pipe: Option<Arc<File>>,
}

impl Source for StreamSource<'_> {
    fn read(&mut self, offset: u64, into: &mut [u8]) -> Result<usize> {
        Reader(&mut self.reader).read(offset, into)
    }

    fn readiness(&self, timeout: Duration) -> Readiness {
        match &self.pipe {
            Some(pipe) if !sys::is_ready(pipe, sys::Readiness::Readable, Some(timeout)) => Readiness::Silent,
            _ => Readiness::Ready,
        }
    }
}
