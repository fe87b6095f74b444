//! Calls on an open file.

use super::{Time, checked};
use std::fs::File;
use std::io;
use std::os::fd::{AsFd, AsRawFd, IntoRawFd};
use std::time::Duration;

#[cfg(target_os = "linux")]
fn change_space(file: &File, mode: libc::c_int, offset: u64, len: u64) -> io::Result<()> {
    #[cfg(not(target_env = "gnu"))]
    use libc::fallocate;
    #[cfg(target_env = "gnu")]
    use libc::fallocate64 as fallocate;
    // SAFETY: takes an open descriptor and no pointer.
    checked(|| unsafe { fallocate(file.as_raw_fd(), mode, offset as i64, len as i64) }).map(drop)
}

#[cfg(not(target_os = "linux"))]
fn change_space(_: &File, _: libc::c_int, _: u64, _: u64) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}

/// Extends `file` over `len` bytes at `offset`, with disk space behind them.
pub fn allocate(file: &File, offset: u64, len: u64) -> io::Result<()> {
    change_space(file, 0, offset, len)
}

/// Frees the disk space behind `len` bytes at `offset`, which then read as zeros.
pub fn punch_hole(file: &File, offset: u64, len: u64) -> io::Result<()> {
    /// Linux's `FALLOC_FL_KEEP_SIZE | FALLOC_FL_PUNCH_HOLE`.
    const MODE: libc::c_int = 1 | 2;
    change_space(file, MODE, offset, len)
}

/// Where data starts from `offset` on, or the file's end if there is none. It moves the
/// file's offset. `None` if the system cannot tell.
#[cfg(target_os = "linux")]
pub fn next_data(file: &File, offset: u64) -> Option<u64> {
    #[cfg(not(target_env = "gnu"))]
    use libc::lseek;
    #[cfg(target_env = "gnu")]
    use libc::lseek64 as lseek;
    // SAFETY: takes an open descriptor and no pointer.
    let seek = || checked(|| unsafe { lseek(file.as_raw_fd(), offset as i64, libc::SEEK_DATA) });
    // The length is taken first, so that it covers nothing that is added meanwhile.
    let len = super::Stat::of(file).ok()?.len;
    seek()
        .map_or_else(|error| (error.raw_os_error() == Some(libc::ENXIO)).then_some(len), |at| Some(at as u64))
}

#[cfg(not(target_os = "linux"))]
pub fn next_data(_: &File, _: u64) -> Option<u64> {
    None
}

#[derive(Clone, Copy)]
pub enum Readiness {
    Readable,
    Writable,
}

/// Whether a read or write would return within `timeout`; `None` waits until it would. If the system cannot
/// tell, the answer is yes, and the read or write shows what is wrong.
pub fn is_ready(file: impl AsFd, readiness: Readiness, timeout: Option<Duration>) -> bool {
    let events = match readiness {
        Readiness::Readable => libc::POLLIN,
        Readiness::Writable => libc::POLLOUT,
    };
    let mut request = libc::pollfd { fd: file.as_fd().as_raw_fd(), events, revents: 0 };
    let millis = timeout.map_or(-1, |timeout| timeout.as_millis().try_into().unwrap_or(libc::c_int::MAX));
    // SAFETY: `request` is the one entry that the call is told of.
    !matches!(checked(|| unsafe { libc::poll(&mut request, 1, millis) }), Ok(0))
}

pub fn appends(file: &File) -> bool {
    // SAFETY: takes an open descriptor and no pointer.
    unsafe { libc::fcntl(file.as_raw_fd(), libc::F_GETFL) & libc::O_APPEND != 0 }
}

/// Asks for a pipe that holds `len` bytes. It does nothing to a wider pipe, or to any other file.
#[cfg_attr(not(target_os = "linux"), allow(unused_variables))]
pub fn widen_pipe(file: &File, len: libc::c_int) {
    #[cfg(target_os = "linux")]
    // SAFETY: each call takes an open descriptor and no pointer.
    unsafe {
        if (0..len).contains(&libc::fcntl(file.as_raw_fd(), libc::F_GETPIPE_SZ)) {
            libc::fcntl(file.as_raw_fd(), libc::F_SETPIPE_SZ, len);
        }
    }
}

#[allow(clippy::useless_conversion, reason = "the widths differ among systems")]
pub fn set_times(file: &File, accessed: Time, modified: Time) -> io::Result<()> {
    // SAFETY: all zeros is a valid `timespec`.
    let mut times: [libc::timespec; 2] = unsafe { std::mem::zeroed() };
    for (raw, time) in times.iter_mut().zip([accessed, modified]) {
        raw.tv_sec = time.seconds.try_into().map_err(|_| io::Error::from_raw_os_error(libc::EOVERFLOW))?;
        raw.tv_nsec = time.nanoseconds as _;
    }
    // SAFETY: the descriptor is open, and the call reads two times.
    checked(|| unsafe { libc::futimens(file.as_raw_fd(), times.as_ptr()) }).map(drop)
}

/// Makes a file or folder durable.
pub fn sync(file: &File) -> io::Result<()> {
    // On Apple's systems `fsync` stops at the drive's cache. Network and FAT volumes lack the stronger
    // call.
    #[cfg(target_vendor = "apple")]
    // SAFETY: takes an open descriptor and no pointer.
    match checked(|| unsafe { libc::fcntl(file.as_raw_fd(), libc::F_FULLFSYNC) }) {
        Err(error) if super::is_unavailable(&error) => {}
        result => return result.map(drop),
    }
    // SAFETY: takes an open descriptor and no pointer.
    checked(|| unsafe { libc::fsync(file.as_raw_fd()) }).map(drop)
}

/// Writes back every file system, and reports nothing.
pub fn sync_everything() {
    // SAFETY: takes nothing and cannot fail.
    unsafe { libc::sync() }
}

/// Closes `file` and reports the error, which on NFS may be the first news of a failed write.
pub fn close(file: File) -> io::Result<()> {
    // SAFETY: the descriptor is owned, and is not used again, even if the call fails.
    if unsafe { libc::close(file.into_raw_fd()) } == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
}

/// Like [`sync`], but no error where files cannot be synced. There, closing a file is all that can be
/// done to make it durable.
pub fn sync_file(file: &File) -> io::Result<()> {
    sync(file).or_else(|error| if super::is_unsupported(&error) { Ok(()) } else { Err(error) })
}
