//! The threads and buffers that streams share.

use super::thread_pool::ThreadPool;
use crate::io::BufferPool;
use std::fmt;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

/// More threads than this are not started, whatever is asked.
pub const MAX_THREADS: usize = 1024;

/// Worker threads and buffers that many streams share.
///
/// Without one, each stream starts threads of its own and ends them when it is dropped. A pool
/// starts its threads when work first needs them. A clone is a handle to the same pool, and the
/// threads end when the last handle and the last stream are gone.
///
/// ```
/// let options = pargz::Options::new().pool(&pargz::Pool::new(4));
/// let encoders: Result<Vec<_>, _> = (0..200).map(|_| pargz::Encoder::new(Vec::new(), &options)).collect();
/// for encoder in encoders? {
///     encoder.finish()?;
/// }
/// # Ok::<(), pargz::Error>(())
/// ```
#[derive(Clone)]
pub struct Pool {
    pub(super) threads: Arc<ThreadPool>,
    pub(super) buffers: BufferPool,
    /// Apart from `buffers`, where a request for one block could take a whole arena.
    pub(super) large_buffers: BufferPool,
}

// A panic in a job is caught on its worker, and leaves the pool as it was.
impl UnwindSafe for Pool {}
impl RefUnwindSafe for Pool {}

impl Pool {
    /// A pool of up to `threads` workers. Fewer than 1 count as 1, and more than 1024 as 1024.
    pub fn new(threads: usize) -> Self {
        Self {
            threads: Arc::new(ThreadPool::new(threads.clamp(1, MAX_THREADS))),
            buffers: BufferPool::default(),
            large_buffers: BufferPool::default(),
        }
    }

    /// The most threads that it starts.
    pub fn threads(&self) -> usize {
        self.threads.size()
    }

    /// Queues `work` among the blocks of the streams, which suits many small files: each is one
    /// worker's job. A stream of this pool that `work` starts runs on that worker alone.
    ///
    /// Where no thread can be started, `work` is done before this returns. A panic in it is caught.
    pub fn spawn(&self, work: impl FnOnce() + Send + 'static) {
        self.threads.submit(work);
    }

    /// Frees the buffers that no stream is using. Otherwise they are kept for the next.
    pub fn free_idle_buffers(&self) {
        self.buffers.clear();
        self.large_buffers.clear();
    }
}

impl fmt::Debug for Pool {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Pool").field("threads", &self.threads()).finish_non_exhaustive()
    }
}
