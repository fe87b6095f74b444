//! Keeping to a memory limit when the blocks of an archive are not known until they arrive.

use crate::error::{Error, ErrorKind, Result};
use crate::size::exact_size;

#[derive(Clone, Copy, Debug)]
pub struct MemoryBudget {
    /// The largest block that the engine is set up for.
    pub block_size: usize,
    /// The bytes that one stream may spend on blocks.
    pub budget: u64,
    /// What the run needs besides, at most, and how many streams may have a budget. Both serve
    /// only to name a limit that would do.
    pub overhead: u64,
    pub lanes: u64,
}

impl MemoryBudget {
    /// Makes room for blocks of `size`, and returns how many of them may be in flight.
    pub fn grow(&mut self, size: usize) -> Result<usize> {
        // Input, output, and a mapping of the output.
        let cost = 3 * size as u64;
        if cost > self.budget {
            let needed = exact_size((self.overhead + self.lanes * cost).next_multiple_of(1024));
            return Err(Error::new(
                ErrorKind::Memory,
                format!(
                    "the memory limit has no room for a block of {size} bytes; a limit that would do is {needed}"
                ),
            ));
        }
        self.block_size = size;
        Ok((self.budget / cost) as usize)
    }
}
