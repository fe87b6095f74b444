//! Where output goes.

use super::Region;
use crate::error::{Error, Result};
use std::io::Write;

pub trait Sink {
    fn append(&mut self, bytes: &[u8]) -> Result<()>;

    /// Sets the next `len` bytes aside for any thread to fill; `None` if this sink only appends.
    fn reserve(&mut self, _len: usize) -> Result<Option<Region>> {
        Ok(None)
    }

    /// Gives up whatever was reserved beyond the first `len` bytes.
    fn release(&mut self, _len: u64) {}
}

/// Any writer as a sink.
pub struct Stream<W>(pub W);

impl<W: Write> Sink for Stream<W> {
    fn append(&mut self, bytes: &[u8]) -> Result<()> {
        self.0.write_all(bytes).map_err(Error::write)
    }
}

impl<S: Sink + ?Sized> Sink for &mut S {
    fn append(&mut self, bytes: &[u8]) -> Result<()> {
        (**self).append(bytes)
    }

    fn reserve(&mut self, len: usize) -> Result<Option<Region>> {
        (**self).reserve(len)
    }

    fn release(&mut self, len: u64) {
        (**self).release(len);
    }
}
