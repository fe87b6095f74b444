//! The library's errors as the exceptions that `gzip` raises.

use pargz::frontend::Detail;
use pargz::{Error, ErrorKind};
use pyo3::exceptions::{PyEOFError, PyMemoryError, PyOSError, PyValueError};
use pyo3::prelude::*;
use std::io;

pyo3::import_exception!(gzip, BadGzipFile);
pyo3::import_exception!(io, UnsupportedOperation);
pyo3::import_exception!(pargz._errors, DamagedError);

/// Wraps an exception of the caller's file, so that it passes through the library unchanged.
pub fn carry(exception: PyErr) -> io::Error {
    // After an error of this kind the library goes on where it stopped, as it should after a timeout.
    io::Error::new(io::ErrorKind::TimedOut, exception)
}

pub fn to_exception(py: Python<'_>, error: &Error) -> PyErr {
    let carried =
        error.io_error().and_then(io::Error::get_ref).and_then(|cause| cause.downcast_ref::<PyErr>());
    if let Some(exception) = carried {
        return exception.clone_ref(py);
    }
    let message = error.to_string();
    match (error.kind(), error.detail()) {
        (ErrorKind::NotGzip | ErrorKind::TrailingData, _) => BadGzipFile::new_err(message),
        (ErrorKind::Damaged, Some(Detail::WrongChecksum | Detail::WrongLength)) => {
            BadGzipFile::new_err(message)
        }
        (ErrorKind::Damaged, _) => DamagedError::new_err(message),
        (ErrorKind::Truncated, _) => PyEOFError::new_err(message),
        (ErrorKind::InvalidOption, _) => PyValueError::new_err(message),
        (ErrorKind::Memory, _) => PyMemoryError::new_err(message),
        _ => PyOSError::new_err(message),
    }
}

/// Like [`to_exception`], with a message that starts with the `name` of the file unless that is empty.
pub fn to_exception_about(py: Python<'_>, error: &Error, name: &str) -> PyErr {
    // Unlike the program, which only warns of such bytes, this does not ignore them.
    let message = error.message().replace("trailing garbage ignored", "trailing garbage");
    let separator = if name.is_empty() { "" } else { ": " };
    to_exception(py, &error.clone().with_message(format!("{name}{separator}{message}")))
}

pub trait OrRaise<T> {
    fn or_raise(self, py: Python<'_>) -> PyResult<T>;
}

impl<T> OrRaise<T> for Result<T, Error> {
    fn or_raise(self, py: Python<'_>) -> PyResult<T> {
        self.map_err(|error| to_exception_about(py, &error, ""))
    }
}
