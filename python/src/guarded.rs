//! The state of an open file, for one thread at a time and only in the process that opened it.

use crate::interpreter::is_shutting_down;
use crate::process::generation;
use pyo3::exceptions::{PyOSError, PyRuntimeError, PyTimeoutError, PyValueError};
use pyo3::prelude::*;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError, TryLockError};
use std::time::{Duration, Instant};

/// A thread that waits for the file tries again so often, and heeds signals in between.
const RETRY_AFTER: Duration = Duration::from_micros(200);
/// After so long a wait, it goes before threads that have only just asked.
const STARVING_AFTER: Duration = Duration::from_millis(10);

pub struct Guarded<T> {
    /// `None` once the file is closed.
    state: Mutex<Option<T>>,
    /// Stands for the thread that has the lock, or is 0.
    owner: AtomicUsize,
    /// How many threads have waited for longer than [`STARVING_AFTER`].
    starving: AtomicUsize,
    /// The [`generation`] of the process that opened it.
    generation: u64,
}

fn this_thread() -> usize {
    thread_local!(static PLACE: u8 = const { 0 });
    PLACE.with(|place| std::ptr::from_ref(place).addr())
}

impl<T> Guarded<T> {
    pub fn new(state: T) -> Self {
        Self { state: Some(state).into(), owner: 0.into(), starving: 0.into(), generation: generation() }
    }

    /// Whether it was opened before a fork, in the parent.
    pub fn is_inherited(&self) -> bool {
        self.generation != generation()
    }

    fn try_lock(&self) -> Option<MutexGuard<'_, Option<T>>> {
        match self.state.try_lock() {
            Ok(guard) => Some(guard),
            // After a panic, the library's streams fail by themselves.
            Err(TryLockError::Poisoned(poisoned)) => Some(poisoned.into_inner()),
            Err(TryLockError::WouldBlock) => None,
        }
    }

    #[cold]
    fn wait(&self, py: Python<'_>, patience: Duration) -> PyResult<MutexGuard<'_, Option<T>>> {
        if self.owner.load(Relaxed) == this_thread() {
            return Err(PyRuntimeError::new_err("reentrant call on a gzip file"));
        }
        let start = Instant::now();
        let mut is_starving = false;
        let result = loop {
            py.detach(|| std::thread::sleep(RETRY_AFTER));
            if let Err(signal) = py.check_signals() {
                break Err(signal);
            } else if (is_starving || self.starving.load(Relaxed) == 0)
                && let Some(guard) = self.try_lock()
            {
                break Ok(guard);
            } else if start.elapsed() >= patience || (is_starving && is_shutting_down(py)) {
                // Once Python shuts down, a daemon thread that has the lock never runs again.
                break Err(PyTimeoutError::new_err("another thread is still using the gzip file"));
            } else if !is_starving && start.elapsed() >= STARVING_AFTER {
                is_starving = true;
                self.starving.fetch_add(1, Relaxed);
            }
        };
        self.starving.fetch_sub(is_starving.into(), Relaxed);
        result
    }

    /// Gives `work` the state, or `None` if the file is closed. Waits up to `patience` for other threads.
    #[inline]
    pub fn with_slot<R>(
        &self,
        py: Python<'_>,
        patience: Duration,
        work: impl FnOnce(&mut Option<T>) -> PyResult<R>,
    ) -> PyResult<R> {
        if self.is_inherited() {
            return Err(PyOSError::new_err(
                "this gzip file was opened before a fork; open it again in the child",
            ));
        }
        let at_once = if self.starving.load(Relaxed) == 0 { self.try_lock() } else { None };
        let mut slot = at_once.map_or_else(|| self.wait(py, patience), Ok)?;
        self.owner.store(this_thread(), Relaxed);
        let result = work(&mut slot);
        self.owner.store(0, Relaxed);
        result
    }

    /// Gives `work` the state of a file that is open.
    #[inline]
    pub fn with<R>(&self, py: Python<'_>, work: impl FnOnce(&mut T) -> PyResult<R>) -> PyResult<R> {
        self.with_slot(py, Duration::MAX, |slot| {
            work(slot.as_mut().ok_or_else(|| PyValueError::new_err("I/O operation on closed file"))?)
        })
    }

    /// Gives `look` the state, if the file is open and no thread is using it.
    pub fn if_idle<R>(&self, look: impl FnOnce(&T) -> R) -> Option<R> {
        self.try_lock()?.as_ref().map(look)
    }

    /// Closes the file and gives `work` its state, unless it is closed already, is the parent's, or has
    /// been left locked by a daemon thread.
    pub fn close(&self, py: Python<'_>, work: impl FnOnce(T) -> PyResult<()>) -> PyResult<()> {
        if self.is_inherited() || (is_shutting_down(py) && self.try_lock().is_none()) {
            return Ok(());
        }
        self.with_slot(py, Duration::MAX, |slot| slot.take().map_or(Ok(()), work))
    }
}

impl<T> Drop for Guarded<T> {
    fn drop(&mut self) {
        if self.is_inherited() {
            // Dropping it would wait for the parent's threads.
            std::mem::forget(self.state.get_mut().unwrap_or_else(PoisonError::into_inner).take());
        }
    }
}
