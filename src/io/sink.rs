//! Where output goes.

use crate::error::{Error, Result};
use std::io::Write;

pub trait Sink {
    fn append(&mut self, bytes: &[u8]) -> Result<()>;

    /// Sets the next `len` bytes aside for any thread to fill; `None` if this sink only appends.
    fn reserve(&mut self, _len: usize) -> Result<Option<Box<dyn Region>>> {
        Ok(None)
    }

    /// Gives up whatever was reserved beyond the first `len` bytes.
    fn release(&mut self, _len: u64) {}
}

/// A stretch of the output that one worker fills.
pub trait Region: Send {
    /// `bytes` are as long as the region.
    fn write(&self, bytes: &[u8]) -> Result<()>;

    /// Whether [`fill`](Self::fill) can be used.
    fn is_mapped(&self) -> bool;

    /// Lets `fill` make the output in its place.
    fn fill(&self, fill: &mut dyn FnMut(&mut [u8]) -> Result<()>) -> Result<()>;
}

/// Any writer as a sink.
pub struct WriterSink<W>(pub W);

impl<W: Write> Sink for WriterSink<W> {
    fn append(&mut self, bytes: &[u8]) -> Result<()> {
        self.0.write_all(bytes).map_err(Error::write)
    }
}

impl<S: Sink + ?Sized> Sink for &mut S {
    fn append(&mut self, bytes: &[u8]) -> Result<()> {
        (**self).append(bytes)
    }

    fn reserve(&mut self, len: usize) -> Result<Option<Box<dyn Region>>> {
        (**self).reserve(len)
    }

    fn release(&mut self, len: u64) {
        (**self).release(len);
    }
}
