//! What it takes to go on working while Python shuts down, when destructors may still use a file.
//!
//! Nothing can be imported then, and PyO3 lets no thread take the GIL anew.

use crate::errors::{BadGzipFile, DamagedError, UnsupportedOperation, carry};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use std::io;

/// Imports all that would otherwise be imported on first use.
pub fn import_ahead(py: Python<'_>) -> PyResult<()> {
    py.get_type::<BadGzipFile>();
    py.get_type::<DamagedError>();
    py.get_type::<UnsupportedOperation>();
    is_shutting_down(py);
    new_bytes_io(py).map(drop)
}

/// Whether the exit handlers have run. No other thread runs Python code after that.
pub fn is_shutting_down(py: Python<'_>) -> bool {
    static IS_FINALIZING: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    IS_FINALIZING.import(py, "sys", "is_finalizing").and_then(|ask| ask.call0()?.is_truthy()).unwrap_or(false)
}

/// An `io.BytesIO`, which grows in place and gives up its bytes without a copy.
pub fn new_bytes_io(py: Python<'_>) -> PyResult<Bound<'_, PyAny>> {
    static BYTES_IO: PyOnceLock<Py<PyAny>> = PyOnceLock::new();
    BYTES_IO.import(py, "io", "BytesIO")?.call0()
}

/// Does `work`, which may use [`call_back`], without the GIL if that can be had again.
pub fn detach<T: Send>(py: Python<'_>, work: impl FnOnce() -> T + Send) -> T {
    if is_shutting_down(py) { work() } else { py.detach(work) }
}

/// Calls into Python from within the library. It fails in a daemon thread once Python shuts down.
pub fn call_back<T>(call: impl FnOnce(Python<'_>) -> PyResult<T>) -> io::Result<T> {
    Python::try_attach(call)
        .unwrap_or_else(|| Err(PyRuntimeError::new_err("Python is shutting down")))
        .map_err(carry)
}
