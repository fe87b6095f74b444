//! The `pargz` program.

use std::process::ExitCode;

/// It stands here so that no other program that uses the library runs it.
#[cfg(unix)]
#[used]
#[allow(unsafe_code)]
// SAFETY: these sections hold pointers to C functions, which the loader calls before `main`.
#[cfg_attr(target_vendor = "apple", unsafe(link_section = "__DATA,__mod_init_func"))]
#[cfg_attr(not(target_vendor = "apple"), unsafe(link_section = ".init_array"))]
static BEFORE_MAIN: extern "C" fn() = pargz::cli::before_main;

#[cfg(unix)]
fn main() -> ExitCode {
    pargz::cli::main()
}

#[cfg(not(unix))]
fn main() -> ExitCode {
    eprintln!("pargz: the program needs a Unix system; only the library runs on this one");
    ExitCode::FAILURE
}
