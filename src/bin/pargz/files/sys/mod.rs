//! The system calls that `std` lacks, each behind a safe function.
#![allow(unsafe_code)]

mod at;
pub mod attributes;
mod clock;
mod file;
mod file_system;
pub mod limits;
mod stat;

pub use at::{At, SEARCH_ONLY, list};
pub use clock::{LocalTime, local_offset};
pub use file::{
    Readiness, allocate, appends, close, is_ready, next_data, punch_hole, set_times, sync, sync_everything,
    sync_file, widen_pipe,
};
pub use file_system::{FileSystem, sync_file_system};
pub use stat::{FileId, Stat, Time};

use std::io;

/// Makes a call that returns -1 for an error, and makes it again if a signal interrupts it.
fn checked<T: PartialEq + From<i8>>(mut call: impl FnMut() -> T) -> io::Result<T> {
    loop {
        let result = call();
        if result != T::from(-1) {
            return Ok(result);
        }
        let error = io::Error::last_os_error();
        if error.kind() != io::ErrorKind::Interrupted {
            return Err(error);
        }
    }
}

pub fn is_any_of(error: &io::Error, numbers: &[libc::c_int]) -> bool {
    error.raw_os_error().is_some_and(|number| numbers.contains(&number))
}

/// Whether the system or the file system lacks the call, as opposed to having failed at it.
pub fn is_unsupported(error: &io::Error) -> bool {
    is_any_of(error, &[libc::EINVAL, libc::ENOSYS, libc::ENOTSUP, libc::EOPNOTSUPP, libc::ENOTTY])
}

/// Like [`is_unsupported`], for calls that sandboxes and some file systems forbid instead.
pub fn is_unavailable(error: &io::Error) -> bool {
    is_unsupported(error) || is_any_of(error, &[libc::EPERM, libc::EACCES])
}

/// Whether the disk, or the user's share of it, is full.
pub fn is_out_of_space(error: &io::Error) -> bool {
    matches!(error.kind(), io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded)
}

pub fn effective_user() -> u32 {
    // SAFETY: takes nothing and cannot fail.
    unsafe { libc::geteuid() }
}

/// Runs `work` while no signal is delivered to this thread.
pub fn with_signals_blocked<T>(work: impl FnOnce() -> T) -> T {
    // SAFETY: all zeros is a valid `sigset_t`, and each call gets live sets.
    let before = unsafe {
        let (mut all, mut before): (libc::sigset_t, libc::sigset_t) = std::mem::zeroed();
        libc::sigfillset(&mut all);
        libc::pthread_sigmask(libc::SIG_BLOCK, &all, &mut before);
        before
    };
    let result = work();
    // SAFETY: `before` was filled in above, and the old set may be null.
    unsafe { libc::pthread_sigmask(libc::SIG_SETMASK, &before, std::ptr::null_mut()) };
    result
}
