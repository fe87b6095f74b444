//! A piece of input on its way to a worker.

use super::mapping::{self, MapError};
use super::{Buffer, Spares};
use crate::error::{Error, ErrorKind, Result};
use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;
use std::sync::Arc;

/// Below this, setting up a mapping costs more than `pread` does.
const WORTH_MAPPING: usize = 512 << 10;

/// A regular file that any thread can read at any offset.
#[derive(Clone)]
pub struct SharedFile {
    pub file: Arc<File>,
    /// Whether the caller handles SIGBUS and so allows mappings.
    pub map: bool,
    /// Whether bytes that are added while it is read belong to the input.
    pub may_grow: bool,
}

impl SharedFile {
    /// Reads bytes that the file had when it was opened.
    pub fn read_at(&self, offset: u64, into: &mut [u8]) -> Result<()> {
        if self.map && into.len() >= WORTH_MAPPING {
            // After a fault, `pread` tells a file that shrank from a disk that failed.
            match mapping::copy_from(&self.file, offset, into) {
                Ok(()) => return Ok(()),
                Err(MapError::Refused(_) | MapError::Faulted) => {}
            }
        }
        self.file.read_exact_at(into, offset).map_err(|cause| match cause.kind() {
            io::ErrorKind::UnexpectedEof => shrank(),
            _ => Error::read(cause),
        })
    }
}

pub fn shrank() -> Error {
    Error::new(ErrorKind::Read, "the file shrank while it was being read")
}

#[derive(Clone)]
pub enum Chunk {
    Loaded(Arc<Buffer>),
    /// Left for the worker to read, so that reading is parallel too.
    Deferred {
        file: SharedFile,
        offset: u64,
        len: usize,
    },
}

impl Chunk {
    pub fn len(&self) -> usize {
        match self {
            Self::Loaded(buffer) => buffer.len(),
            Self::Deferred { len, .. } => *len,
        }
    }

    pub fn load(&self, spares: &Spares) -> Result<Arc<Buffer>> {
        match self {
            Self::Loaded(buffer) => Ok(buffer.clone()),
            Self::Deferred { file, offset, len } => {
                let mut buffer = spares.take(*len)?;
                file.read_at(*offset, &mut buffer)?;
                Ok(Arc::new(buffer))
            }
        }
    }
}

impl From<Buffer> for Chunk {
    fn from(buffer: Buffer) -> Self {
        Self::Loaded(Arc::new(buffer))
    }
}
