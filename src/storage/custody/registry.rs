//! The temporary names in use, where a signal handler can reach them without locks.
//!
//! Every atomic here is SeqCst. Each protocol has the shape "I set mine, then read yours" on both
//! sides, and only a single total order guarantees that one side sees the other.
#![allow(unsafe_code)]

use std::cell::Cell;
use std::ffi::{CString, c_char};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::ptr::null_mut;
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicUsize, Ordering::SeqCst};
use std::time::Duration;

/// Room for a draft on each of the most threads, and for every batch that waits for a sync.
const SLOTS: usize = 8192;

static NAMES: [AtomicPtr<c_char>; SLOTS] = [const { AtomicPtr::new(null_mut()) }; SLOTS];
static CURSOR: AtomicUsize = AtomicUsize::new(0);
/// Threads that have registered a name and may be about to create it.
static CREATING: AtomicUsize = AtomicUsize::new(0);
static ABANDONED: AtomicBool = AtomicBool::new(false);

thread_local! {
    static IS_CREATING: Cell<bool> = const { Cell::new(false) };
}

/// A name's place in the registry.
pub struct Entry(usize);

/// Registers `path`, and only then lets `create` make it, so that it never exists unregistered.
pub fn register<T>(path: &Path, create: impl FnOnce() -> io::Result<T>) -> io::Result<(T, Entry)> {
    let name = CString::new(path.as_os_str().as_bytes())?.into_raw();
    let entry = loop {
        let slot = CURSOR.fetch_add(1, SeqCst) % SLOTS;
        if NAMES[slot].compare_exchange(null_mut(), name, SeqCst, SeqCst).is_ok() {
            break Entry(slot);
        }
    };
    CREATING.fetch_add(1, SeqCst);
    IS_CREATING.set(true);
    let created = if ABANDONED.load(SeqCst) { Err(io::ErrorKind::Interrupted.into()) } else { create() };
    IS_CREATING.set(false);
    CREATING.fetch_sub(1, SeqCst);
    Ok((created?, entry))
}

impl Drop for Entry {
    fn drop(&mut self) {
        let name = NAMES[self.0].swap(null_mut(), SeqCst);
        if !ABANDONED.load(SeqCst) {
            // SAFETY: `name` came from `into_raw` and this entry alone frees it. A handler sets
            // ABANDONED before it reads any slot, so one that starts now finds this slot empty.
            drop(unsafe { CString::from_raw(name) });
        }
    }
}

/// Deletes every temporary file and lets no more be made. Safe to call in a signal handler, which
/// must then end the process.
pub fn abandon_drafts() {
    ABANDONED.store(true, SeqCst);
    // Bounded, in case a creating thread needs a lock that the interrupted code holds.
    for _ in 0..1000 {
        if CREATING.load(SeqCst) <= usize::from(IS_CREATING.get()) {
            break;
        }
        std::thread::sleep(Duration::from_millis(1));
    }
    for name in NAMES.iter().map(|slot| slot.load(SeqCst)).filter(|name| !name.is_null()) {
        // SAFETY: a slot holds a C string, and none is freed once ABANDONED is set.
        unsafe { libc::unlink(name) };
    }
}

/// Never returns once [`abandon_drafts`] has begun, so that no thread reports the vanished files
/// or exits before the signal takes effect.
pub fn halt_if_abandoned() {
    while ABANDONED.load(SeqCst) {
        std::thread::park();
    }
}
