//! Calls on a name that is relative to an open folder.

use super::stat::fstatat;
use super::{Stat, checked};
use std::ffi::{CStr, CString, OsStr, OsString};
use std::fs::File;
use std::io;
use std::os::fd::{AsRawFd, FromRawFd, IntoRawFd, OwnedFd, RawFd};
use std::os::unix::ffi::OsStrExt;
use std::sync::Arc;

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
use libc::{openat, readdir};
#[cfg(all(target_os = "linux", target_env = "gnu"))]
use libc::{openat64 as openat, readdir64 as readdir};

#[cfg(any(target_os = "android", target_os = "netbsd", target_os = "openbsd"))]
use libc::__errno as errno;
#[cfg(any(target_os = "linux", target_os = "dragonfly"))]
use libc::__errno_location as errno;
#[cfg(any(target_vendor = "apple", target_os = "freebsd"))]
use libc::__error as errno;

/// Opens a folder only to reach the names in it, which on Linux needs no right to read it.
#[cfg(target_os = "linux")]
pub const SEARCH_ONLY: libc::c_int = libc::O_PATH | libc::O_DIRECTORY;
#[cfg(not(target_os = "linux"))]
pub const SEARCH_ONLY: libc::c_int = libc::O_RDONLY | libc::O_DIRECTORY;

/// A name and the folder that it starts from, which this keeps open.
#[derive(Clone)]
pub struct At {
    /// `None` for the current folder.
    folder: Option<Arc<OwnedFd>>,
    name: CString,
}

impl At {
    pub fn new(folder: Option<Arc<OwnedFd>>, name: Vec<u8>) -> io::Result<Self> {
        Ok(Self { folder, name: CString::new(name)? })
    }

    fn folder(&self) -> RawFd {
        self.folder.as_ref().map_or(libc::AT_FDCWD, |folder| folder.as_raw_fd())
    }

    pub fn open(&self, flags: libc::c_int, mode: u32) -> io::Result<File> {
        let flags = flags | libc::O_CLOEXEC | libc::O_NOCTTY;
        // SAFETY: the folder is open and the name is a C string.
        let opened = checked(|| unsafe { openat(self.folder(), self.name.as_ptr(), flags, mode) })?;
        // SAFETY: the descriptor is new, so nothing else owns it.
        Ok(unsafe { File::from_raw_fd(opened) })
    }

    pub fn stat(&self, follows_link: bool) -> io::Result<Stat> {
        let flags = if follows_link { 0 } else { libc::AT_SYMLINK_NOFOLLOW };
        // SAFETY: the folder is open, the name is a C string, and the call fills in just `raw`.
        Stat::from_call(|raw| unsafe { fstatat(self.folder(), self.name.as_ptr(), raw, flags) })
    }

    pub fn read_link(&self) -> io::Result<OsString> {
        let mut text = [0u8; libc::PATH_MAX as usize];
        // SAFETY: the folder is open, the name is a C string, and `text` has the length given.
        let len = checked(|| unsafe {
            libc::readlinkat(self.folder(), self.name.as_ptr(), text.as_mut_ptr().cast(), text.len())
        })?;
        Ok(OsStr::from_bytes(&text[..len as usize]).to_owned())
    }

    /// Deletes the name. Safe to call in a signal handler.
    pub fn unlink(&self) -> io::Result<()> {
        // SAFETY: the folder is open and the name is a C string.
        checked(|| unsafe { libc::unlinkat(self.folder(), self.name.as_ptr(), 0) }).map(drop)
    }

    pub fn make_folder(&self) -> io::Result<()> {
        // SAFETY: the folder is open and the name is a C string.
        checked(|| unsafe { libc::mkdirat(self.folder(), self.name.as_ptr(), 0o777) }).map(drop)
    }

    pub fn link(&self, to: &Self) -> io::Result<()> {
        // SAFETY: the folders are open and the names are C strings.
        checked(|| unsafe {
            libc::linkat(self.folder(), self.name.as_ptr(), to.folder(), to.name.as_ptr(), 0)
        })
        .map(drop)
    }

    pub fn rename(&self, to: &Self) -> io::Result<()> {
        // SAFETY: the folders are open and the names are C strings.
        checked(|| unsafe {
            libc::renameat(self.folder(), self.name.as_ptr(), to.folder(), to.name.as_ptr())
        })
        .map(drop)
    }

    /// Renames unless `to` exists.
    #[cfg(target_os = "linux")]
    pub fn rename_exclusively(&self, to: &Self) -> io::Result<()> {
        let from = self.name.as_ptr();
        let name = to.name.as_ptr();
        // SAFETY: the folders are open and the names are C strings. musl has no wrapper.
        checked(|| unsafe {
            libc::syscall(libc::SYS_renameat2, self.folder(), from, to.folder(), name, libc::RENAME_NOREPLACE)
        })
        .map(drop)
    }

    #[cfg(target_vendor = "apple")]
    pub fn rename_exclusively(&self, to: &Self) -> io::Result<()> {
        let from = self.name.as_ptr();
        let name = to.name.as_ptr();
        // SAFETY: the folders are open and the names are C strings.
        checked(|| unsafe { libc::renameatx_np(self.folder(), from, to.folder(), name, libc::RENAME_EXCL) })
            .map(drop)
    }

    #[cfg(not(any(target_os = "linux", target_vendor = "apple")))]
    pub fn rename_exclusively(&self, _: &Self) -> io::Result<()> {
        Err(io::Error::from_raw_os_error(libc::ENOSYS))
    }
}

/// The names in `folder`, which is open for reading, without `.` and `..`.
pub fn list(folder: File) -> io::Result<Vec<OsString>> {
    // SAFETY: takes an open descriptor and no pointer.
    let stream = unsafe { libc::fdopendir(folder.as_raw_fd()) };
    if stream.is_null() {
        return Err(io::Error::last_os_error());
    }
    // The stream owns the descriptor now.
    _ = folder.into_raw_fd();
    let mut names = Vec::new();
    let ending = loop {
        // SAFETY: the stream is open and only this thread uses it. An entry holds a C string, which
        // is copied before the next call. Only `errno` tells the end from a failure.
        let name = unsafe {
            *errno() = 0;
            let entry = readdir(stream);
            if entry.is_null() {
                break io::Error::last_os_error();
            }
            CStr::from_ptr((&raw const (*entry).d_name).cast()).to_bytes()
        };
        if name != b"." && name != b".." {
            names.push(OsStr::from_bytes(name).to_owned());
        }
    };
    // SAFETY: the stream is open, and is not used again.
    unsafe { libc::closedir(stream) };
    if ending.raw_os_error() == Some(0) { Ok(names) } else { Err(ending) }
}
