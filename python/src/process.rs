//! What all open files of a process share: one pool of threads, and a few permits to keep it busy.
//!
//! Its locks are only taken with the GIL held. `fork` holds the GIL too, so a child never finds one locked.

use crate::errors::OrRaise;
use pargz::{Options, Pool};
use pyo3::prelude::*;
use std::sync::atomic::{AtomicU64, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::time::{Duration, Instant};

/// So many files at a time may keep work in flight between calls. The others do their work within each
/// call, and hold little memory after it.
const ACTIVE_PERMITS: usize = 4;
/// A file that has been idle for so long does not count as active...
const IDLE_AFTER: Duration = Duration::from_secs(1);
/// ...but its memory is still held, so there is a limit on those too.
const ALL_PERMITS: usize = 12;

struct Shared {
    pool: Option<Pool>,
    /// When each permit was last used.
    permits: Vec<Weak<Mutex<Instant>>>,
}

static SHARED: Mutex<Shared> = Mutex::new(Shared { pool: None, permits: Vec::new() });
static FORKS: AtomicU64 = AtomicU64::new(0);
static SLOW_ENCODERS: AtomicUsize = AtomicUsize::new(0);

fn lock<'a, T>(_: Python<'_>, mutex: &'a Mutex<T>) -> MutexGuard<'a, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn pool(py: Python<'_>) -> Pool {
    lock(py, &SHARED).pool.get_or_insert_with(|| Pool::new(Options::new().effective_threads())).clone()
}

/// How many forks lie between the import of the module and this process.
pub fn generation() -> u64 {
    FORKS.load(Ordering::Relaxed)
}

/// Builds the tables that the library makes on first use, so that no fork catches a thread doing that.
#[pyfunction]
pub fn prepare_for_fork(py: Python<'_>) -> PyResult<()> {
    let gzip = pargz::compress_to_vec(b"abcabcabc", &Options::new()).or_raise(py)?;
    pargz::decompress_to_vec(&gzip, usize::MAX, &Options::new()).map(drop).or_raise(py)
}

/// To be called in the child of a fork. The parent's pool has no threads here, and may be locked.
#[pyfunction]
pub fn forget_parent(py: Python<'_>) {
    FORKS.fetch_add(1, Ordering::Relaxed);
    SLOW_ENCODERS.store(0, Ordering::Relaxed);
    let mut shared = lock(py, &SHARED);
    std::mem::forget(shared.pool.take());
    shared.permits.clear();
}

/// Whether a task may have to wait for seconds before a thread of the pool takes it.
pub fn pool_may_be_clogged() -> bool {
    SLOW_ENCODERS.load(Ordering::Relaxed) > 0
}

/// Lives as long as an encoder whose blocks take seconds, and makes [`pool_may_be_clogged`] true.
pub struct SlowEncoder(());

impl SlowEncoder {
    pub fn announce() -> Self {
        SLOW_ENCODERS.fetch_add(1, Ordering::Relaxed);
        Self(())
    }
}

impl Drop for SlowEncoder {
    fn drop(&mut self) {
        SLOW_ENCODERS.fetch_sub(1, Ordering::Relaxed);
    }
}

/// A file's permit to keep work in flight between calls, or `None` while it has none.
#[derive(Default)]
pub struct Permit(Option<Arc<Mutex<Instant>>>);

impl Permit {
    pub fn is_held(&self) -> bool {
        self.0.is_some()
    }

    /// Notes that the file is active, and says whether it has the permit now.
    pub fn renew(&mut self, py: Python<'_>) -> bool {
        if let Some(last_use) = &self.0 {
            *lock(py, last_use) = Instant::now();
            return true;
        }
        let permits = &mut lock(py, &SHARED).permits;
        permits.retain(|permit| permit.strong_count() > 0);
        let is_active = |last_use: &Arc<Mutex<Instant>>| lock(py, last_use).elapsed() < IDLE_AFTER;
        let active = permits.iter().filter_map(Weak::upgrade).filter(is_active).count();
        if active < ACTIVE_PERMITS && permits.len() < ALL_PERMITS {
            permits.push(Arc::downgrade(self.0.insert(Arc::new(Instant::now().into()))));
        }
        self.is_held()
    }

    /// Gives it back. After the last one, the pool's buffers are freed.
    pub fn release(&mut self, py: Python<'_>) {
        if self.0.take().is_some()
            && lock(py, &SHARED).permits.iter().all(|permit| permit.strong_count() == 0)
        {
            let pool = pool(py);
            py.detach(|| pool.free_idle_buffers());
        }
    }
}
