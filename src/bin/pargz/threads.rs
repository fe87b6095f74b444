//! Locks that survive a panic, panics turned into errors, and threads that the system may refuse to start.

use crate::failure::Result;
use pargz::{Error, ErrorKind};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::thread::{self, Scope};

/// Locks past poisoning: a panic is reported where it is caught, and no lock in this program
/// guards a change that takes more than one step.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn wait<'a, T>(condvar: &Condvar, guard: MutexGuard<'a, T>) -> MutexGuard<'a, T> {
    condvar.wait(guard).unwrap_or_else(PoisonError::into_inner)
}

/// Runs `work` and reports its panic as an error.
pub fn catch_panic<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let text = text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no message");
        Err(Error::new(ErrorKind::Worker, format!("a worker panicked: {text}")))
    })
}

/// Starts a thread in `scope`, and says whether the system allowed it.
pub fn try_spawn<'scope>(
    scope: &'scope Scope<'scope, '_>,
    name: &str,
    work: impl FnOnce() + Send + 'scope,
) -> bool {
    thread::Builder::new().name(name.into()).spawn_scoped(scope, work).is_ok()
}

/// Maps `items`, in order, on up to `threads` threads of which the caller's is one. It is for work
/// that waits for the disk, and so should not hold up the pool.
pub fn map_in_parallel<I: Send, O: Send>(
    items: Vec<I>,
    threads: usize,
    map: impl Fn(I) -> O + Sync,
) -> Vec<O> {
    let helpers = threads.min(items.len()).saturating_sub(1);
    let mut results: Vec<Option<O>> = items.iter().map(|_| None).collect();
    let queue = Mutex::new(items.into_iter().zip(&mut results));
    let work =
        || std::iter::from_fn(|| lock(&queue).next()).for_each(|(item, result)| *result = Some(map(item)));
    thread::scope(|scope| {
        _ = (0..helpers).all(|_| try_spawn(scope, "pargz-disk", work));
        work();
    });
    drop(queue);
    results.into_iter().flatten().collect()
}
