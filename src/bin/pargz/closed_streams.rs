//! Keeps a closed standard input or output an error.
//!
//! Rust's start-up code opens `/dev/null` in place of a closed one, and an archive written there
//! would be lost with exit status 0. This runs earlier, and puts there a descriptor that is open
//! the wrong way round, so that using it fails.
#![allow(unsafe_code)]

#[used]
#[unsafe(link_section = ".init_array")]
static BEFORE_MAIN: extern "C" fn() = plug;

extern "C" fn plug() {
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
