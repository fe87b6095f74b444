//! Sinks that are memory, and so let content be decoded right where the caller wants it.

use crate::error::{Error, ErrorKind, Result};
use crate::io::Sink;

/// A vector that grows up to a limit.
pub struct LimitedVec {
    /// The content is `bytes[..len]`. The rest has been lent, and not filled.
    bytes: Vec<u8>,
    len: usize,
    limit: usize,
}

impl LimitedVec {
    /// Room has to be zeroed before it is lent, which short content does not earn back.
    const LENDS_FROM: usize = 128 << 10;

    pub fn new(limit: usize) -> Self {
        Self { bytes: Vec::new(), len: 0, limit }
    }

    pub fn into_content(mut self) -> Vec<u8> {
        self.bytes.truncate(self.len);
        self.bytes
    }

    /// Makes the capacity at least `end`, which is within the limit.
    fn grow_to(&mut self, end: usize) -> Result<()> {
        if end <= self.bytes.capacity() {
            return Ok(());
        }
        let capacity = end.max(self.len.saturating_mul(2)).min(self.limit);
        (self.bytes.try_reserve_exact(capacity - self.bytes.len()))
            .map_err(|cause| Error::io(ErrorKind::Memory, "cannot hold the content", cause.into()))
    }
}

impl Sink for LimitedVec {
    fn append(&mut self, bytes: &[u8]) -> Result<()> {
        if bytes.len() > self.limit - self.len {
            return Err(Error::too_large(self.limit as u64));
        }
        self.grow_to(self.len + bytes.len())?;
        self.bytes.truncate(self.len);
        self.bytes.extend(bytes);
        self.len = self.bytes.len();
        Ok(())
    }

    fn lend(&mut self, history: usize, len: usize, fill: &mut dyn FnMut(&mut [u8]) -> usize) -> Result<()> {
        // The room is in proportion to the content so far, whatever length a file claims.
        let end = self.len + len.min(self.len.saturating_mul(4)).min(self.limit - self.len);
        if self.len >= Self::LENDS_FROM.max(history) && end > self.len {
            self.grow_to(end)?;
            self.bytes.resize(end.max(self.bytes.len()), 0);
            self.len += fill(&mut self.bytes[self.len - history..end]);
        }
        Ok(())
    }
}

/// The slice of a call to `read`. What does not fit goes to a queue, for the next call.
pub struct SliceThenQueue<'a, Q> {
    pub slice: &'a mut [u8],
    pub filled: usize,
    pub queue: &'a mut Q,
}

impl<Q> SliceThenQueue<'_, Q> {
    /// With less room than this, the decoder would spend too much of its time at the margin.
    const LEAST_LENT: usize = 16 << 10;
}

impl<Q: for<'b> Extend<&'b u8>> Sink for SliceThenQueue<'_, Q> {
    fn append(&mut self, bytes: &[u8]) -> Result<()> {
        let (fitting, rest) = bytes.split_at(bytes.len().min(self.slice.len() - self.filled));
        self.slice[self.filled..][..fitting.len()].copy_from_slice(fitting);
        self.filled += fitting.len();
        self.queue.extend(rest);
        Ok(())
    }

    fn lend(&mut self, history: usize, len: usize, fill: &mut dyn FnMut(&mut [u8]) -> usize) -> Result<()> {
        let room = self.slice.len() - self.filled;
        if self.filled >= history && room >= Self::LEAST_LENT {
            self.filled += fill(&mut self.slice[self.filled - history..self.filled + room.min(len)]);
        }
        Ok(())
    }
}
