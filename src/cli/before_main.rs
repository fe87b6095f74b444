//! What the caller left that Rust's start-up code would hide. This runs before it.
//!
//! It opens `/dev/null` in place of a closed standard stream, and an archive written there would be
//! lost with exit status 0. So a descriptor that is open the wrong way round goes there first, and
//! using it fails. It also ignores SIGPIPE, after which nobody can tell whether the caller did.
#![allow(unsafe_code)]

use super::signals::is_ignored;
use std::sync::atomic::{AtomicBool, Ordering};

/// Relaxed: it is set before there is a second thread.
static IGNORES_SIGPIPE: AtomicBool = AtomicBool::new(false);

pub extern "C" fn before_main() {
    IGNORES_SIGPIPE.store(is_ignored(libc::SIGPIPE), Ordering::Relaxed);
    for (descriptor, mode) in [(0, libc::O_WRONLY), (1, libc::O_RDONLY)] {
        // SAFETY: the path is a C string, and neither call needs Rust's runtime. `open` returns
        // the lowest free descriptor, which is the one just found closed.
        unsafe {
            if libc::fcntl(descriptor, libc::F_GETFD) == -1 {
                libc::open(c"/dev/null".as_ptr(), mode);
            }
        }
    }
}

pub fn caller_ignores_sigpipe() -> bool {
    IGNORES_SIGPIPE.load(Ordering::Relaxed)
}
