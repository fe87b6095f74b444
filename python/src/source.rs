//! A Python object of the protocol `pargz._files.Source` as the library's [`Source`].

use crate::interpreter::call_back;
use pargz::Error;
use pargz::frontend::{Readiness, Source};
use pyo3::exceptions::{PyOSError, PyValueError};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

struct Shared {
    object: Py<PyAny>,
    name: String,
    may_wait: bool,
    /// `Some(None)` if it cannot seek. Measuring may mean reading all of it, as in a nested gzip file,
    /// so such a source is only measured when a seek needs that.
    len: OnceLock<Option<u64>>,
    has_given_bytes: AtomicBool,
}

/// A clone is a handle to the same source.
#[derive(Clone)]
pub struct PythonSource(Arc<Shared>);

impl PythonSource {
    pub fn new(object: Bound<'_, PyAny>) -> PyResult<Self> {
        let py = object.py();
        Ok(Self(Arc::new(Shared {
            name: object.getattr(intern!(py, "name"))?.str()?.to_string_lossy().into(),
            may_wait: object.getattr(intern!(py, "may_wait"))?.extract()?,
            object: object.unbind(),
            len: OnceLock::new(),
            has_given_bytes: false.into(),
        })))
    }

    /// A source whose length has been found.
    pub fn measured(object: Bound<'_, PyAny>) -> PyResult<Self> {
        let py = object.py();
        let source = Self::new(object)?;
        source
            .measure(py)?
            .map(|_| source)
            .ok_or_else(|| PyValueError::new_err("an index needs files that can seek"))
    }

    pub fn object(&self) -> &Py<PyAny> {
        &self.0.object
    }

    pub fn name(&self) -> &str {
        &self.0.name
    }

    pub fn has_given_bytes(&self) -> bool {
        self.0.has_given_bytes.load(Relaxed)
    }

    /// Finds its length if it can seek. From then on the library reads it at any offset.
    pub fn measure(&self, py: Python<'_>) -> PyResult<Option<u64>> {
        if self.0.len.get().is_none() {
            _ = self.0.len.set(self.0.object.call_method0(py, intern!(py, "measure"))?.extract(py)?);
        }
        Ok(self.known_len())
    }

    pub fn is_quick_to_measure(&self, py: Python<'_>) -> PyResult<bool> {
        self.0.object.getattr(py, intern!(py, "is_quick_to_measure"))?.extract(py)
    }

    /// Tells it which bytes are about to be read.
    pub fn expect(&self, py: Python<'_>, range: Range<u64>) -> PyResult<()> {
        self.0.object.call_method1(py, intern!(py, "expect"), (range.start, range.end)).map(drop)
    }

    fn read_attached(&self, py: Python<'_>, offset: u64, into: &mut [u8]) -> PyResult<usize> {
        let read = self.0.object.call_method1(py, intern!(py, "read_at"), (offset, into.len()))?;
        let bytes: PyBackedBytes = read.extract(py)?;
        let too_many = || PyOSError::new_err("the file gave more bytes than it was asked for");
        into.get_mut(..bytes.len()).ok_or_else(too_many)?.copy_from_slice(&bytes);
        self.0.has_given_bytes.fetch_or(!bytes.is_empty(), Relaxed);
        Ok(bytes.len())
    }
}

impl Source for PythonSource {
    fn read(&mut self, offset: u64, into: &mut [u8]) -> Result<usize, Error> {
        call_back(|py| self.read_attached(py, offset, into)).map_err(Error::read)
    }

    fn known_len(&self) -> Option<u64> {
        self.0.len.get().copied().flatten()
    }

    fn readiness(&self, _: Duration) -> Readiness {
        if self.0.may_wait { Readiness::Unknown } else { Readiness::Ready }
    }
}
