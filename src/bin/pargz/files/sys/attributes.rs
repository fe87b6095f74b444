//! Extended attributes. On Linux an ACL is one of them.

use std::ffi::{CStr, CString};
use std::fs::File;
use std::io;

/// The attributes in which Linux keeps the ACL and the capabilities of a file.
pub const ACL: &CStr = c"system.posix_acl_access";
pub const CAPABILITIES: &CStr = c"security.capability";

#[cfg(target_os = "linux")]
mod calls {
    pub use libc::{fgetxattr as get, flistxattr as list, fremovexattr as remove, fsetxattr as set};
}

/// Linux's calls in terms of Apple's, which also take a position and options.
#[cfg(target_vendor = "apple")]
mod calls {
    use libc::{c_char, c_int, c_void};

    pub unsafe fn list(file: c_int, names: *mut c_char, len: usize) -> isize {
        // SAFETY: as for the caller.
        unsafe { libc::flistxattr(file, names, len, 0) }
    }

    pub unsafe fn get(file: c_int, name: *const c_char, value: *mut c_void, len: usize) -> isize {
        // SAFETY: as for the caller.
        unsafe { libc::fgetxattr(file, name, value, len, 0, 0) }
    }

    pub unsafe fn set(
        file: c_int,
        name: *const c_char,
        value: *const c_void,
        len: usize,
        flags: c_int,
    ) -> c_int {
        // SAFETY: as for the caller.
        unsafe { libc::fsetxattr(file, name, value, len, 0, flags) }
    }

    pub unsafe fn remove(file: c_int, name: *const c_char) -> c_int {
        // SAFETY: as for the caller.
        unsafe { libc::fremovexattr(file, name, 0) }
    }
}

pub use system::*;

#[cfg(any(target_os = "linux", target_vendor = "apple"))]
mod system {
    use super::super::{checked, is_any_of};
    use super::*;
    use std::os::fd::AsRawFd;

    /// Asks for the size and then for the bytes, again if they have grown in between.
    fn fetch(call: impl Fn(&mut [u8]) -> isize) -> io::Result<Vec<u8>> {
        const TRIES: usize = 4;
        for _ in 0..TRIES {
            let mut bytes = vec![0; checked(|| call(&mut []))? as usize];
            if bytes.is_empty() {
                return Ok(bytes);
            }
            match checked(|| call(&mut bytes)) {
                Err(error) if is_any_of(&error, &[libc::ERANGE]) => {}
                result => {
                    bytes.truncate(result? as usize);
                    return Ok(bytes);
                }
            }
        }
        Err(io::Error::from_raw_os_error(libc::ERANGE))
    }

    pub fn names(file: &File) -> io::Result<Vec<CString>> {
        // SAFETY: the descriptor is open, and `into` has the length given.
        let list =
            fetch(|into| unsafe { calls::list(file.as_raw_fd(), into.as_mut_ptr().cast(), into.len()) })?;
        let names =
            list.split_inclusive(|&byte| byte == 0).filter_map(|name| CStr::from_bytes_with_nul(name).ok());
        Ok(names.map(CStr::to_owned).collect())
    }

    pub fn get(file: &File, name: &CStr) -> io::Result<Vec<u8>> {
        // SAFETY: the descriptor is open, the name is a C string, and `into` has the length given.
        fetch(|into| unsafe {
            calls::get(file.as_raw_fd(), name.as_ptr(), into.as_mut_ptr().cast(), into.len())
        })
    }

    pub fn set(file: &File, name: &CStr, value: &[u8]) -> io::Result<()> {
        // SAFETY: the descriptor is open, the name is a C string, and `value` has the length given.
        checked(|| unsafe {
            calls::set(file.as_raw_fd(), name.as_ptr(), value.as_ptr().cast(), value.len(), 0)
        })
        .map(drop)
    }

    pub fn remove(file: &File, name: &CStr) -> io::Result<()> {
        // SAFETY: the descriptor is open and the name is a C string.
        checked(|| unsafe { calls::remove(file.as_raw_fd(), name.as_ptr()) }).map(drop)
    }
}

/// On other systems no file is seen to have any attributes.
#[cfg(not(any(target_os = "linux", target_vendor = "apple")))]
mod system {
    use super::*;

    fn lacking<T>() -> io::Result<T> {
        Err(io::Error::from_raw_os_error(libc::ENOSYS))
    }

    pub fn names(_: &File) -> io::Result<Vec<CString>> {
        lacking()
    }

    pub fn get(_: &File, _: &CStr) -> io::Result<Vec<u8>> {
        lacking()
    }

    pub fn set(_: &File, _: &CStr, _: &[u8]) -> io::Result<()> {
        lacking()
    }

    pub fn remove(_: &File, _: &CStr) -> io::Result<()> {
        lacking()
    }
}

/// Copies the ACL on a system where it is not an attribute.
#[cfg_attr(not(target_vendor = "apple"), allow(unused_variables))]
pub fn copy_separate_acl(from: &File, to: &File) -> io::Result<()> {
    #[cfg(target_vendor = "apple")]
    {
        use std::os::fd::AsRawFd;
        // SAFETY: the descriptors are open, and the state may be null.
        super::checked(|| unsafe {
            libc::fcopyfile(from.as_raw_fd(), to.as_raw_fd(), std::ptr::null_mut(), libc::COPYFILE_ACL)
        })?;
    }
    Ok(())
}
