//! The engines. Each turns blocks into other blocks, in order, and knows nothing of their bytes.

mod arena;
mod job;
mod padded_flag;
mod phase;
mod pool;
mod queue;
mod seq;
#[cfg(test)]
mod tests;
mod thread_pool;
mod threads;

pub use job::{Job, JobSummary, Task, abandoned};
pub use pool::{MAX_THREADS, Pool};
pub use queue::JobQueue;

use crate::error::Result;
use crate::io::{BufferPool, Sink};

/// How blocks are shared among threads. All engines write the same bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// The calling thread does everything. No thread is started.
    Seq,
    /// A pool of workers fills a bounded ring, and the calling thread writes it out in order.
    #[default]
    Threads,
    /// A pool of workers handles a batch of blocks at a time, in slices of one large buffer.
    Arena,
}

impl Engine {
    /// How many blocks keep `threads` workers busy.
    pub(crate) fn usual_in_flight(self, threads: usize) -> usize {
        match self {
            Self::Seq => 1,
            // One in work and one waiting for each thread, and slack for a slow block.
            Self::Threads => 2 * threads + 2,
            // Two batches, each with two blocks for each thread.
            Self::Arena => (4 * threads).max(64),
        }
    }

    /// What it needs to hold `in_flight` blocks of `block_size`, each with its input and its output.
    pub(crate) fn memory(self, in_flight: usize, block_size: usize) -> u64 {
        let blocks = if self == Self::Seq { in_flight.min(1) } else { in_flight };
        2 * blocks as u64 * buffer_memory(block_size)
    }
}

/// The part of a thread's stack that is used.
pub const STACK_MEMORY: u64 = 512 << 10;

/// The size of a buffer for a block of `block_size`, which may have grown by being stored.
pub fn buffer_memory(block_size: usize) -> u64 {
    (block_size + block_size / 1024 + 4096) as u64
}

/// Takes the output of a [`JobQueue`].
pub trait Consumer {
    fn sink(&mut self) -> &mut dyn Sink;
    /// Called for each block, in order, once its output is in the sink.
    fn accept(&mut self, summary: JobSummary);
}

/// An engine at work on one [`JobQueue`]. After an error it can only be dropped.
trait Scheduler<T>: Send {
    /// Adds a block. Earlier blocks may be delivered meanwhile.
    fn push(&mut self, job: Job<T>, to: &mut dyn Consumer) -> Result<()>;
    /// Delivers every block.
    fn flush(&mut self, to: &mut dyn Consumer) -> Result<()>;
}

/// How much an engine may hold at once.
#[derive(Clone, Copy)]
struct Capacity {
    blocks: usize,
    /// So many are held whatever their size.
    least: usize,
    threads: usize,
}

impl Capacity {
    /// Large blocks are held only one to a thread, so that an archive cannot claim gigabytes.
    const SOFT_BYTES: u64 = 64 << 20;

    fn is_reached(self, blocks: usize, bytes: u64) -> bool {
        // Where addresses have 32 bits, even one to a thread can be too many.
        blocks >= self.blocks
            || bytes >= usize::MAX as u64 / 16
            || (blocks >= self.least && bytes >= Self::SOFT_BYTES.max((self.threads as u64) << 22))
    }
}

/// An engine, and the share of a pool that one stream may use.
#[derive(Clone)]
pub struct Workers {
    engine: Engine,
    pool: Pool,
    threads: usize,
    in_flight: usize,
    pub buffers: BufferPool,
}

impl Workers {
    pub fn new(engine: Engine, pool: Pool, threads: usize, in_flight: usize) -> Self {
        // A worker that waited for other workers of its pool could wait for ever.
        let engine = if pool.threads.has_this_thread() { Engine::Seq } else { engine };
        Self { engine, buffers: pool.buffers.clone(), pool, threads, in_flight }
    }

    /// The same buffers, with all work done on the calling thread.
    pub fn sequential(&self) -> Self {
        Self { engine: Engine::Seq, ..self.clone() }
    }

    /// Holds no more than `in_flight` blocks from now on.
    pub fn narrow(&mut self, in_flight: usize) {
        self.in_flight = self.in_flight.min(in_flight);
    }

    /// How many threads this stream may keep busy.
    pub fn threads(&self) -> usize {
        self.threads
    }

    /// The buffers that are far larger than a block, or all of one size.
    pub fn large_buffers(&self) -> &BufferPool {
        &self.pool.large_buffers
    }

    /// Queues work that is no block, and that waits for nothing.
    pub fn spawn(&self, work: impl FnOnce() + Send + 'static) {
        self.submit(false, work);
    }

    /// Whether jobs of this or another stream are waiting for a worker.
    pub fn has_queued_jobs(&self) -> bool {
        self.pool.threads.has_queued_jobs()
    }

    fn submit(&self, is_urgent: bool, work: impl FnOnce() + Send + 'static) {
        if is_urgent { self.pool.threads.submit_urgent(work) } else { self.pool.threads.submit(work) }
    }

    pub fn free_idle_buffers(&self) {
        self.pool.free_idle_buffers();
    }

    pub fn is_parallel(&self) -> bool {
        self.engine != Engine::Seq && self.threads > 1 && self.pool.threads.has_worker()
    }

    fn scheduler<T: Task>(&self, least: usize) -> Box<dyn Scheduler<T>> {
        let capacity = Capacity { blocks: self.in_flight, least, threads: self.threads };
        match self.engine {
            Engine::Seq => Box::new(seq::Seq::new(self.buffers.clone())),
            Engine::Threads => Box::new(threads::Threads::new(self.clone(), capacity)),
            Engine::Arena => Box::new(arena::Arena::new(self.clone(), capacity)),
        }
    }
}
