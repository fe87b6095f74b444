//! A Python function of the type `pargz._files.Sink`, which takes the output.

use pyo3::exceptions::PyBlockingIOError;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyMemoryView, PySlice};

/// Calls `sink` until it has taken all of `bytes`.
pub fn write_all(sink: &Bound<'_, PyAny>, bytes: &[u8]) -> PyResult<()> {
    let py = sink.py();
    let whole = PyBytes::new(py, bytes).into_any();
    let mut rest = whole.clone();
    let mut done = 0;
    loop {
        let Some(count) = sink.call1((rest,))?.extract::<Option<usize>>()? else {
            let code = py.import(intern!(py, "errno"))?.getattr(intern!(py, "EAGAIN"))?.unbind();
            return Err(PyBlockingIOError::new_err((code, "the compressed file takes no data now")));
        };
        done = count.saturating_add(done);
        if done >= bytes.len() {
            return Ok(());
        }
        // A signal cuts a write to a full pipe short, and the next write would wait again.
        py.check_signals()?;
        rest = PyMemoryView::from(&whole)?.get_item(PySlice::new(py, done as isize, isize::MAX, 1))?;
    }
}
