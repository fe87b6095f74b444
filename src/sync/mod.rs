//! Where threads meet: locks that survive a panic, and panics turned into errors.

#[cfg(all(unix, feature = "simulation"))]
mod simulation;

use crate::error::{Error, ErrorKind, Result};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

/// Locks past poisoning: a panic is reported where it is caught, and no lock in this crate
/// guards a change that takes more than one step.
pub fn lock<T: ?Sized>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn wait<'a, T>(condvar: &Condvar, guard: MutexGuard<'a, T>) -> MutexGuard<'a, T> {
    let sleep = || condvar.wait(guard).unwrap_or_else(PoisonError::into_inner);
    #[cfg(all(unix, feature = "simulation"))]
    let sleep = || simulation::idle(sleep);
    sleep()
}

/// Called, with no lock held, before a thread hands work or a result to another. It does nothing,
/// except in the build that simulates many cores.
#[inline(always)]
pub fn meet() {
    #[cfg(all(unix, feature = "simulation"))]
    simulation::catch_up();
}

/// Takes a lock through which threads hand each other work.
pub fn meet_and_lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    meet();
    lock(mutex)
}

/// Runs `work` and reports its panic as an error.
pub fn contain<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let text = text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("no message");
        Err(Error::new(ErrorKind::Worker, format!("a worker panicked: {text}")))
    })
}
