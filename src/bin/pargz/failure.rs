//! The program's own errors, which are of the library's type.

use pargz::{Error, ErrorKind};
use std::io;

pub type Result<T> = std::result::Result<T, Error>;

/// The error for work that is not done, or is undone, to keep data safe.
pub fn refused(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Refused, message)
}

/// Puts the name of the output into an error of a sink, which knows no name.
pub fn naming_output(error: Error, name: &str) -> Error {
    let is_unnamed = error.kind() == ErrorKind::Write && error.message() == "cannot write";
    if is_unnamed { error.with_message(format!("cannot write {name}")) } else { error }
}

/// An error of the system as the C library words it, without Rust's "(os error 2)".
pub fn without_number(cause: &io::Error) -> String {
    cause.to_string().split(" (os error ").take(1).collect()
}
