//! What a caller says of its work, for a plan to be made.

use crate::engine::Engine;
use crate::pipeline::decompress::ParallelLimits;

/// The work that a [`MemoryPlan`](crate::frontend::MemoryPlan) is for, and the limits on it.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Demand {
    /// Whether the streams decompress.
    pub decodes: bool,
    /// The largest block, if it is not that of the options or, when decompressing, 1 MiB. A stream
    /// that meets a larger one holds fewer of them.
    pub block_size: Option<usize>,
    /// A limit that must be kept, or else the work is refused.
    pub limit: Option<u64>,
    /// Whether smaller blocks may be written in order to keep that limit. It changes the output.
    pub may_shrink_blocks: bool,
    /// A limit that is kept as far as fewer threads and blocks in flight can. It never changes the
    /// output, and never makes the work fail.
    pub target: Option<u64>,
}

/// How a number of threads is spread over the streams that run at once. See [`MemoryPlan`](crate::frontend::MemoryPlan).
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Layout {
    /// Streams that share out their blocks, each from a thread of its own.
    pub streams: usize,
    /// The size of the pool that each of those uses.
    pub pool_size: usize,
    /// The threads of all pools together.
    pub workers: usize,
    /// Streams that run on one worker alone, by [`Pool::spawn`](crate::Pool::spawn).
    pub lone_streams: usize,
    /// Whether the pools serve one stream after another, so that any buffer may have held a block.
    pub reuses_buffers: bool,
    /// What the caller needs besides, such as for mappings and lists of files.
    pub other_memory: u64,
    /// Whether a stream keeps all that its engine delivers, until its caller reads that.
    pub(crate) holds_output: bool,
}

impl Layout {
    /// One stream, on a pool of `threads`.
    pub fn one_stream(threads: usize) -> Self {
        Self {
            streams: 1,
            pool_size: threads,
            workers: threads,
            lone_streams: 0,
            reuses_buffers: false,
            other_memory: 0,
            holds_output: false,
        }
    }

    /// More than two streams share what two would hold.
    pub(super) fn usual_in_flight(&self, engine: Engine) -> usize {
        (2 * engine.usual_in_flight(self.pool_size) / self.streams.max(2)).max(self.pool_size)
    }

    /// What each stream may use for ordinary gzip, if `threads` were asked for.
    pub(super) fn parallel_memory(&self, threads: usize) -> u64 {
        let share = ParallelLimits::usual_memory(threads) / self.streams.max(1) as u64;
        share.min(ParallelLimits::usual_memory(self.pool_size))
    }
}
