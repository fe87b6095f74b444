//! Every use of a file mapping.
//!
//! A mapping lives for one call, which keeps resident memory flat at any file size. Touching it
//! raises SIGBUS if the file has shrunk or the disk is full. Each call therefore tells its thread
//! which addresses it is touching, and a handler that calls [`absorb_bus_error`] turns the signal
//! into that call's error. Only callers with such a handler may ask for mappings.
#![allow(unsafe_code)]

use memmap2::MmapOptions;
use std::cell::Cell;
use std::fs::File;
use std::io;
use std::sync::atomic::{Ordering, compiler_fence};

/// The most that a copy maps at a time.
pub const MAP_STEP: usize = 1 << 20;

thread_local! {
    // Constant and without a destructor, so a signal handler reads them without allocating.
    static WATCHED: Cell<(usize, usize)> = const { Cell::new((0, 0)) };
    static FAULTED: Cell<bool> = const { Cell::new(false) };
}

pub enum MapError {
    /// The system would not map the file.
    Refused(io::Error),
    /// The file could not back a page.
    Faulted,
}

/// Runs `touch`, which uses the mapping of `len` bytes at `start`.
fn watch<T>(start: *const u8, len: usize, touch: impl FnOnce() -> T) -> Result<T, MapError> {
    struct Unwatch;
    impl Drop for Unwatch {
        fn drop(&mut self) {
            WATCHED.set((0, 0));
        }
    }
    let _unwatch = Unwatch;
    FAULTED.set(false);
    WATCHED.set((start as usize, start as usize + len));
    // The handler runs on this thread, so only the compiler could reorder what it sees.
    compiler_fence(Ordering::SeqCst);
    let result = touch();
    compiler_fence(Ordering::SeqCst);
    if FAULTED.get() { Err(MapError::Faulted) } else { Ok(result) }
}

/// For a SIGBUS handler. If `address` lies in the mapping that this thread is using, puts blank
/// memory in its place, so that the interrupted call can finish and fail, and returns true.
pub fn absorb_bus_error(address: usize) -> bool {
    let (start, end) = WATCHED.get();
    if !(start..end).contains(&address) {
        return false;
    }
    FAULTED.set(true);
    // SAFETY: `sysconf` only reads. The pages from `start` to `end` all belong to the mapping
    // that the interrupted call owns, and stay readable and writable until it unmaps them.
    unsafe {
        let first = start - start % libc::sysconf(libc::_SC_PAGESIZE) as usize;
        let flags = libc::MAP_FIXED | libc::MAP_PRIVATE | libc::MAP_ANON;
        libc::mmap(first as *mut _, end - first, libc::PROT_READ | libc::PROT_WRITE, flags, -1, 0)
            != libc::MAP_FAILED
    }
}

/// Lets `fill` write `len` bytes of `file` at `offset`. No other call may cover these bytes.
pub fn fill<T>(
    file: &File,
    offset: u64,
    len: usize,
    fill: impl FnOnce(&mut [u8]) -> T,
) -> Result<T, MapError> {
    // SAFETY: the file is an output that this process is writing, and each range of it is handed
    // to one caller. If it shrinks all the same, `watch` reports it.
    let mut map =
        unsafe { MmapOptions::new().offset(offset).len(len).map_mut(file) }.map_err(MapError::Refused)?;
    // One call costs less than a fault per page. Where it fails, the faults tell why.
    #[cfg(target_os = "linux")]
    let _ = map.advise(memmap2::Advice::PopulateWrite);
    #[cfg(debug_assertions)]
    crate::faults::in_mapping();
    watch(map.as_ptr(), len, || fill(&mut map))
}

/// Whether the system lets `file` be mapped for writing.
pub fn can_write_through(file: &File) -> bool {
    MmapOptions::new().len(1).map_raw(file).is_ok()
}
