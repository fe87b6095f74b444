//! The system calls that `std` lacks, each behind a safe function.
#![allow(unsafe_code)]

use std::fs::File;
use std::io;
use std::os::fd::{AsRawFd, IntoRawFd};
use std::time::Duration;

fn checked(result: libc::c_int) -> io::Result<libc::c_int> {
    if result == -1 { Err(io::Error::last_os_error()) } else { Ok(result) }
}

/// Extends `file` over `len` bytes at `offset`, with disk space behind them where the file system
/// can promise it.
pub fn allocate(file: &File, offset: u64, len: u64) -> io::Result<()> {
    #[cfg(target_os = "linux")]
    if let (Ok(offset), Ok(len)) = (offset.try_into(), len.try_into()) {
        loop {
            // SAFETY: takes an open descriptor and no pointer.
            match checked(unsafe { libc::fallocate(file.as_raw_fd(), 0, offset, len) }) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error)
                    if matches!(
                        error.raw_os_error(),
                        Some(libc::EOPNOTSUPP | libc::ENOSYS | libc::EINVAL)
                    ) =>
                {
                    break;
                }
                result => return result.map(drop),
            }
        }
    }
    file.set_len(offset + len)
}

/// Whether a read would return within `patience`.
pub fn becomes_readable(file: &File, patience: Duration) -> bool {
    let mut request = libc::pollfd { fd: file.as_raw_fd(), events: libc::POLLIN, revents: 0 };
    // SAFETY: `request` is the one entry that the call is told of.
    unsafe { libc::poll(&mut request, 1, patience.as_millis() as libc::c_int) != 0 }
}

pub fn appends(file: &File) -> bool {
    // SAFETY: takes an open descriptor and no pointer.
    unsafe { libc::fcntl(file.as_raw_fd(), libc::F_GETFL) & libc::O_APPEND != 0 }
}

/// Asks for a pipe that holds a whole block, which saves most switches between its two ends.
#[cfg_attr(not(target_os = "linux"), allow(unused_variables))]
pub fn widen_pipe(file: &File) {
    #[cfg(target_os = "linux")]
    // SAFETY: takes an open descriptor and no pointer. It fails harmlessly on anything else.
    unsafe {
        libc::fcntl(file.as_raw_fd(), libc::F_SETPIPE_SZ, 1 << 20);
    }
}

/// Closes `file` and reports the error, which on NFS may be the first news of a failed write.
pub fn close(file: File) -> io::Result<()> {
    // SAFETY: the descriptor is owned, and is not used again.
    match checked(unsafe { libc::close(file.into_raw_fd()) }) {
        Err(error) if error.kind() != io::ErrorKind::Interrupted => Err(error),
        _ => Ok(()),
    }
}

/// Whether [`sync_file_system`] is known to equal an `fsync` of every file near `file`. It is not
/// on network and FUSE file systems, or on Linux before 5.8, which hides the errors.
#[cfg(target_os = "linux")]
pub fn can_sync_file_system(file: &File) -> bool {
    const EXT4_XFS_BTRFS_F2FS_TMPFS_OVERLAY: [u32; 6] =
        [0xef53, 0x5846_5342, 0x9123_683e, 0xf2f5_2010, 0x0102_1994, 0x794c_7630];
    let release = std::fs::read_to_string("/proc/sys/kernel/osrelease").unwrap_or_default();
    let version: Vec<u32> = release.split(['.', '-']).map_while(|part| part.parse().ok()).collect();
    // SAFETY: all zeros is a valid `statfs`, the call fills in just that, and the descriptor is open.
    let kind = unsafe {
        let mut about: libc::statfs = std::mem::zeroed();
        libc::fstatfs(file.as_raw_fd(), &mut about);
        about.f_type as u32
    };
    version >= vec![5, 8] && EXT4_XFS_BTRFS_F2FS_TMPFS_OVERLAY.contains(&kind)
}

/// Makes all of the file system that holds `file` durable, and reports any write to it that has
/// failed since `file` was opened.
#[cfg(target_os = "linux")]
pub fn sync_file_system(file: &File) -> io::Result<()> {
    // SAFETY: takes an open descriptor and no pointer.
    checked(unsafe { libc::syncfs(file.as_raw_fd()) }).map(drop)
}

#[cfg(not(target_os = "linux"))]
pub fn can_sync_file_system(_: &File) -> bool {
    false
}

#[cfg(not(target_os = "linux"))]
pub fn sync_file_system(_: &File) -> io::Result<()> {
    Err(io::ErrorKind::Unsupported.into())
}
