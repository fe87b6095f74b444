//! The temporary names in use, where a signal handler can reach them without locks.
//!
//! Every atomic here is SeqCst. Each protocol has the shape "I set mine, then read yours" on both
//! sides, and only a single total order guarantees that one side sees the other.
#![allow(unsafe_code)]

use super::sys::{self, At};
use std::cell::Cell;
use std::io;
use std::ptr::null_mut;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicUsize, Ordering::SeqCst};
use std::time::Duration;

/// Enough for a temporary output on each of the most threads, and for every batch that waits for a sync.
const SLOTS: usize = 8192;

static NAMES: [AtomicPtr<At>; SLOTS] = [const { AtomicPtr::new(null_mut()) }; SLOTS];
static NEXT_SLOT: AtomicUsize = AtomicUsize::new(0);
/// How many threads are in a step that a signal handler waits for.
static BUSY: AtomicUsize = AtomicUsize::new(0);
static ABANDONED: AtomicBool = AtomicBool::new(false);

thread_local! {
    static IS_BUSY: Cell<bool> = const { Cell::new(false) };
}

/// A name in the registry.
pub struct Entry {
    slot: usize,
    pub name: Arc<At>,
}

/// Does `step`, unless a signal handler has begun. A handler that begins on another thread meanwhile waits
/// for the step.
fn awaited<T>(step: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
    BUSY.fetch_add(1, SeqCst);
    IS_BUSY.set(true);
    let result = if ABANDONED.load(SeqCst) { Err(io::ErrorKind::Interrupted.into()) } else { step() };
    IS_BUSY.set(false);
    BUSY.fetch_sub(1, SeqCst);
    result
}

/// Does all of the short `step` before a signal ends the process, or none of it.
pub fn uninterrupted<T>(step: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
    sys::with_signals_blocked(|| awaited(step))
}

/// Registers `name`, and only then lets `create` make it, so that it never exists unregistered.
pub fn register<T>(name: At, create: impl FnOnce(&At) -> io::Result<T>) -> io::Result<(T, Entry)> {
    let name = Arc::new(name);
    let entry = loop {
        let slot = NEXT_SLOT.fetch_add(1, SeqCst) % SLOTS;
        if NAMES[slot].compare_exchange(null_mut(), Arc::as_ptr(&name).cast_mut(), SeqCst, SeqCst).is_ok() {
            break Entry { slot, name };
        }
    };
    Ok((awaited(|| create(&entry.name))?, entry))
}

impl Drop for Entry {
    fn drop(&mut self) {
        NAMES[self.slot].store(null_mut(), SeqCst);
        // A handler sets ABANDONED before it reads any slot. So either it finds this slot empty,
        // or the name and its folder are left for it here.
        if ABANDONED.load(SeqCst) {
            std::mem::forget(self.name.clone());
        }
    }
}

/// Deletes every temporary file and lets no more be made. Safe to call in a signal handler, which
/// must then end the process.
pub fn abandon_outputs() {
    ABANDONED.store(true, SeqCst);
    // Bounded, in case a busy thread needs a lock that the interrupted code holds.
    for _ in 0..1000 {
        if BUSY.load(SeqCst) <= usize::from(IS_BUSY.get()) {
            break;
        }
        std::thread::sleep(Duration::from_millis(1));
    }
    for slot in &NAMES {
        // SAFETY: a slot is null or points to a live name, and none is freed once ABANDONED is set.
        if let Some(name) = unsafe { slot.load(SeqCst).as_ref() } {
            _ = name.unlink();
        }
    }
}

/// Never returns once [`abandon_outputs`] has begun, so that no thread reports the vanished files
/// or exits before the signal takes effect.
pub fn halt_if_abandoned() {
    while ABANDONED.load(SeqCst) {
        std::thread::park();
    }
}
