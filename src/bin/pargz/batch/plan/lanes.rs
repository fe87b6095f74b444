//! How the threads of a run are laid out.
//!
//! A *lane* is a thread that takes one large file at a time, and shares out its blocks to a pool.

use crate::batch::Nesting;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lanes {
    pub count: usize,
    /// The size of the pool that each lane uses.
    pub pool_size: usize,
    /// Whether all lanes, and the small files, use the same pool.
    pub shares_pool: bool,
}

impl Lanes {
    pub fn new(nesting: Nesting, threads: usize, overlaps_files: bool) -> Self {
        let shared = |count: usize| Self { count, pool_size: threads, shares_pool: true };
        let apart = |count: usize, pool_size: usize| Self { count, pool_size, shares_pool: false };
        match nesting {
            _ if !overlaps_files => shared(1),
            // A large file has some four blocks or more, so it keeps four threads busy. One more lane
            // covers the gap between files.
            Nesting::Flat => shared((threads.div_ceil(4) + 1).min(threads)),
            Nesting::Split | Nesting::Blocks => shared(1),
            Nesting::Oversubscribe => apart(threads, threads),
            Nesting::Sqrt => {
                let count = (threads - 1).isqrt() + 1;
                apart(count, threads / count)
            }
        }
    }

    /// The threads of all pools together.
    pub fn workers(self) -> usize {
        self.pool_size * if self.shares_pool { 1 } else { self.count }
    }
}
