//! The `pargz` program: a client of the library's public API. `run.rs` is the place to start reading.
//! On Unix the process starts in `start.rs`.
#![cfg_attr(all(unix, not(test)), no_main)]

#[cfg(unix)]
mod batch;
#[cfg(unix)]
mod failure;
#[cfg(all(unix, debug_assertions))]
mod faults;
#[cfg(unix)]
mod files;
#[cfg(unix)]
mod flags;
#[cfg(unix)]
mod invocation;
#[cfg(unix)]
mod messages;
#[cfg(unix)]
mod persona;
#[cfg(unix)]
mod progress;
#[cfg(unix)]
mod run;
#[cfg(unix)]
mod signals;
#[cfg(unix)]
mod start;
#[cfg(unix)]
mod text;
#[cfg(unix)]
mod threads;

#[cfg(not(unix))]
fn main() -> std::process::ExitCode {
    eprintln!("pargz: the program needs a Unix system; only the library runs on this one");
    std::process::ExitCode::FAILURE
}
