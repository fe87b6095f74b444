//! Where input comes from.

use crate::error::{Error, Result};
use std::io::{self, Read, Seek, SeekFrom};
use std::sync::Arc;
use std::time::Duration;

/// Whether a read would return at once.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Readiness {
    Ready,
    Silent,
    Unknown,
}

pub trait Source {
    /// One read of the bytes at `offset`, where a source of unknown length already stands. Zero
    /// means the end.
    fn read(&mut self, offset: u64, into: &mut [u8]) -> Result<usize>;

    /// The whole length, where it is known. Such a source can be read at any offset.
    fn known_len(&self) -> Option<u64> {
        None
    }

    /// Takes note of what has been added to a growing source, if `end` lies past its known length.
    fn look_for_growth(&mut self, _end: u64) -> Result<()> {
        Ok(())
    }

    /// The same bytes for other threads, if they may read them.
    fn shared(&self) -> Option<&Arc<dyn ReadAt>> {
        None
    }

    /// A source that can tell waits up to `patience` before it counts as silent.
    fn readiness(&self, _patience: Duration) -> Readiness {
        Readiness::Ready
    }
}

/// Bytes that any thread can read at any offset.
pub trait ReadAt: Send + Sync {
    /// Fills `into` with bytes that are known to be there.
    fn read_at(&self, offset: u64, into: &mut [u8]) -> Result<()>;
}

pub fn read_uninterrupted(reader: &mut dyn Read, into: &mut [u8]) -> Result<usize> {
    loop {
        match reader.read(into) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            result => return result.map_err(Error::read),
        }
    }
}

/// Any reader. It may be a socket whose other end waits for a reply.
pub struct Reader<R>(pub R);

impl<R: Read> Source for Reader<R> {
    fn read(&mut self, _: u64, into: &mut [u8]) -> Result<usize> {
        read_uninterrupted(&mut self.0, into)
    }

    fn readiness(&self, _: Duration) -> Readiness {
        Readiness::Unknown
    }
}

/// A reader that can seek, from where it stood to its end.
pub struct Seekable<R> {
    pub reader: R,
    base: u64,
    len: u64,
}

impl<R: Seek> Seekable<R> {
    pub fn new(mut reader: R) -> Result<Self> {
        let base = reader.stream_position().map_err(Error::read)?;
        let len = reader.seek(SeekFrom::End(0)).map_err(Error::read)?.saturating_sub(base);
        Ok(Self { reader, base, len })
    }
}

impl<R: Read + Seek> Source for Seekable<R> {
    fn read(&mut self, offset: u64, into: &mut [u8]) -> Result<usize> {
        self.reader.seek(SeekFrom::Start(self.base + offset)).map_err(Error::read)?;
        read_uninterrupted(&mut self.reader, into)
    }

    fn known_len(&self) -> Option<u64> {
        Some(self.len)
    }
}
