//! What one stream may use. [`MemoryPlan`](crate::frontend::MemoryPlan) works it out from a limit.

use crate::error::{Error, ErrorKind, Result};
use crate::size::exact_size;

#[derive(Clone, Copy, Debug)]
pub struct Allowance {
    /// How many workers it may keep busy.
    pub threads: usize,
    /// How many blocks its engine may hold.
    pub in_flight: usize,
    /// The bytes for decoding ordinary gzip on the workers.
    pub parallel_memory: u64,
    /// Under a limit, the room for the blocks of an archive.
    pub blocks: Option<BlockBudget>,
}

/// The blocks of an archive may be larger than was planned for, and that shows only as they arrive.
#[derive(Clone, Copy, Debug)]
pub struct BlockBudget {
    /// The largest block that the engine is set up for.
    pub block_size: usize,
    /// The bytes that the stream may spend on blocks.
    pub bytes: u64,
    /// Whether blocks and the buffers for ordinary gzip must take turns with those bytes.
    pub is_tight: bool,
    /// What to say of a block that does not fit. With `None`, it is decoded all the same.
    pub refusal: Option<Refusal>,
}

/// The figures from which a message names a limit that would do.
#[derive(Clone, Copy, Debug)]
pub struct Refusal {
    /// The most that all streams need together, besides blocks.
    pub overhead: u64,
    /// How many streams may hold such a block at once.
    pub streams: u64,
}

impl BlockBudget {
    /// A block has its input, its output, and perhaps a mapping of the output.
    pub const COPIES: u64 = 3;

    /// Makes room for blocks of `size`, and returns how many of them may be in flight.
    pub fn grow(&mut self, size: usize) -> Result<usize> {
        let cost = Self::COPIES * size as u64;
        if let Some(Refusal { overhead, streams }) = self.refusal.filter(|_| cost > self.bytes) {
            let needed = exact_size((overhead + streams * cost).next_multiple_of(1024));
            return Err(Error::new(
                ErrorKind::Memory,
                format!(
                    "the memory limit has no room for a block of {size} bytes; a limit that would do is {needed}"
                ),
            ));
        }
        self.block_size = size;
        Ok(usize::try_from(self.bytes / cost).unwrap_or(usize::MAX).max(1))
    }
}
