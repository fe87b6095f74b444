//! The start and end of the process, in place of Rust's own.
//!
//! Rust's start opens `/dev/null` for a closed standard stream, where an archive would be lost with
//! exit status 0. It ignores SIGPIPE, after which nobody can tell whether the caller had done so. And
//! it takes a tenth of the time that a small file does.
#![allow(unsafe_code)]

use libc::{c_char, c_int};
use std::ffi::{CStr, OsStr, OsString};
use std::os::unix::ffi::OsStrExt;

// With the unwinder linked in, there is one library less to load.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[link(name = "gcc_eh", kind = "static")]
unsafe extern "C" {}

/// What Rust exits with after a panic.
const PANICKED: u8 = 101;

/// Opens `/dev/null` for each closed standard stream, so that no file of ours gets its number. Input and
/// output are opened the wrong way round, so that using them still fails.
fn fill_standard_streams() {
    for (descriptor, mode) in [(0, libc::O_WRONLY), (1, libc::O_RDONLY), (2, libc::O_WRONLY)] {
        // SAFETY: the path is a C string. `open` returns the lowest free descriptor, which is the
        // one just found closed.
        unsafe {
            if libc::fcntl(descriptor, libc::F_GETFD) == -1 && libc::open(c"/dev/null".as_ptr(), mode) == -1 {
                libc::_exit(1);
            }
        }
    }
}

/// Runs the program, and ends the process.
///
/// # Safety
///
/// `words` must point to `count` C strings, as they do when the C library calls this.
// SAFETY: with `no_main`, nothing else has this name. The test harness has a `main` of its own.
#[cfg_attr(not(test), unsafe(export_name = "main"))]
#[cfg_attr(test, unsafe(export_name = "pargz_main"))]
unsafe extern "C" fn start(count: c_int, words: *const *const c_char) -> c_int {
    fill_standard_streams();
    crate::files::limits::map_large_allocations();
    // SAFETY: the caller vouches that each of the `count` words is a C string.
    let word =
        |index: usize| OsStr::from_bytes(unsafe { CStr::from_ptr(*words.add(index)) }.to_bytes()).into();
    let words: Vec<OsString> = (0..count as usize).map(word).collect();
    let status = std::panic::catch_unwind(|| crate::run::run(words)).unwrap_or(PANICKED);
    // SAFETY: takes no pointer. No output is buffered, so nothing is left to do but free memory.
    unsafe { libc::_exit(status.into()) }
}
