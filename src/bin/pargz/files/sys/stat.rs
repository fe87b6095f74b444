//! What the system knows of a file. `std`'s `Metadata` cannot be had relative to an open folder.

use super::checked;
use std::io;
use std::os::fd::{AsFd, AsRawFd};

// On 32-bit glibc only the calls that end in 64 reach past 2 GiB.
#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub(super) use libc::{fstat, fstatat, stat};
#[cfg(all(target_os = "linux", target_env = "gnu"))]
pub(super) use libc::{fstat64 as fstat, fstatat64 as fstatat, stat64 as stat};

/// A file by its device and inode.
pub type FileId = (u64, u64);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Time {
    /// The seconds since 1970.
    pub seconds: i64,
    pub nanoseconds: i64,
}

#[derive(Clone, Copy, Debug)]
pub struct Stat {
    pub id: FileId,
    pub len: u64,
    /// Whether it takes up less space than its length.
    pub is_sparse: bool,
    /// The permission, set-ID and sticky bits.
    pub mode: u32,
    pub owner: u32,
    pub group: u32,
    pub links: u64,
    pub accessed: Time,
    pub modified: Time,
    pub changed: Time,
    kind: libc::mode_t,
}

impl Stat {
    pub fn of(file: &impl AsFd) -> io::Result<Self> {
        // SAFETY: the descriptor is open, and the call fills in just `raw`.
        Self::from_call(|raw| unsafe { fstat(file.as_fd().as_raw_fd(), raw) })
    }

    #[allow(clippy::unnecessary_cast, reason = "the widths differ among systems")]
    pub(super) fn from_call(mut call: impl FnMut(&mut stat) -> libc::c_int) -> io::Result<Self> {
        // SAFETY: all zeros is a valid `stat`.
        let mut raw: stat = unsafe { std::mem::zeroed() };
        checked(|| call(&mut raw))?;
        Ok(Self {
            id: (raw.st_dev as u64, raw.st_ino as u64),
            len: raw.st_size as u64,
            is_sparse: (raw.st_blocks as u64) < raw.st_size as u64 / 512,
            mode: raw.st_mode as u32 & 0o7777,
            owner: raw.st_uid,
            group: raw.st_gid,
            links: raw.st_nlink as u64,
            accessed: Time { seconds: raw.st_atime as i64, nanoseconds: raw.st_atime_nsec as i64 },
            modified: Time { seconds: raw.st_mtime as i64, nanoseconds: raw.st_mtime_nsec as i64 },
            changed: Time { seconds: raw.st_ctime as i64, nanoseconds: raw.st_ctime_nsec as i64 },
            kind: raw.st_mode & libc::S_IFMT,
        })
    }

    pub fn is_file(&self) -> bool {
        self.kind == libc::S_IFREG
    }

    pub fn is_dir(&self) -> bool {
        self.kind == libc::S_IFDIR
    }

    pub fn is_pipe(&self) -> bool {
        self.kind == libc::S_IFIFO
    }

    pub fn is_symlink(&self) -> bool {
        self.kind == libc::S_IFLNK
    }
}
