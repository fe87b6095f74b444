//! A piece of input on its way to a worker.

use super::{Buffer, BufferPool, ReadAt};
use crate::error::Result;
use std::sync::Arc;

#[derive(Clone)]
pub enum Chunk {
    Loaded(Arc<Buffer>),
    /// Left for the worker to read, so that reading is parallel too.
    Deferred {
        source: Arc<dyn ReadAt>,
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

    /// Copies the bytes after its first `skipped`.
    pub fn copy_part(&self, skipped: usize, into: &mut [u8]) -> Result<()> {
        match self {
            Self::Loaded(buffer) => into.copy_from_slice(&buffer[skipped..][..into.len()]),
            Self::Deferred { source, offset, .. } => source.read_at(offset + skipped as u64, into)?,
        }
        Ok(())
    }

    pub fn load(&self, buffers: &BufferPool) -> Result<Arc<Buffer>> {
        match self {
            Self::Loaded(buffer) => Ok(buffer.clone()),
            Self::Deferred { source, offset, len } => {
                let mut buffer = buffers.take(*len)?;
                source.read_at(*offset, &mut buffer)?;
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
