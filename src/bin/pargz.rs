//! The `pargz` program.
#![cfg_attr(unix, no_main)]
#![allow(unsafe_code)]

// With the unwinder linked in, there is one library less to load.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[link(name = "gcc_eh", kind = "static")]
unsafe extern "C" {}

#[cfg(unix)]
// SAFETY: with `no_main`, nothing else has this name.
#[unsafe(no_mangle)]
extern "C" fn main(count: std::ffi::c_int, words: *const *const std::ffi::c_char) -> std::ffi::c_int {
    // SAFETY: these are the arguments of C's `main`.
    unsafe { pargz::cli::start(count, words) }
}

#[cfg(not(unix))]
fn main() -> std::process::ExitCode {
    eprintln!("pargz: the program needs a Unix system; only the library runs on this one");
    std::process::ExitCode::FAILURE
}
