//! Any object with the buffer protocol as bytes.
//!
//! Only `bytes` are used in place. Another thread could change any other buffer while the GIL is
//! released, so those are copied, a piece at a time.

use pyo3::intern;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyBytes, PyMemoryView, PySlice};
use std::ops::Range;

pub enum Data<'py> {
    Bytes(Bound<'py, PyBytes>),
    /// A flat memoryview of bytes, and its length.
    View(Bound<'py, PyAny>, usize),
}

/// Bytes that any thread may hold.
pub enum Piece {
    Shared(PyBackedBytes, Range<usize>),
    Owned(Vec<u8>),
}

impl Piece {
    pub fn bytes(&self) -> &[u8] {
        match self {
            Self::Shared(bytes, range) => &bytes[range.clone()],
            Self::Owned(bytes) => bytes,
        }
    }
}

impl<'py> Data<'py> {
    pub fn of(object: &Bound<'py, PyAny>) -> PyResult<Self> {
        /// A buffer of up to this size is copied whole.
        const SHORT: usize = 64 << 10;
        if let Ok(bytes) = object.cast::<PyBytes>() {
            return Ok(Self::Bytes(bytes.clone()));
        }
        let py = object.py();
        let view = PyMemoryView::from(object)?;
        let len: usize = view.getattr(intern!(py, "nbytes"))?.extract()?;
        // Not every layout or type of item can be cast.
        match (len > SHORT).then(|| view.call_method1(intern!(py, "cast"), ("B",))) {
            Some(Ok(flat)) => Ok(Self::View(flat, len)),
            _ => Ok(Self::Bytes(view.call_method0(intern!(py, "tobytes"))?.cast_into()?)),
        }
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Bytes(bytes) => bytes.as_bytes().len(),
            Self::View(_, len) => *len,
        }
    }

    pub fn piece(&self, range: Range<usize>) -> PyResult<Piece> {
        match self {
            Self::Bytes(bytes) => Ok(Piece::Shared(bytes.clone().into(), range)),
            Self::View(view, _) => {
                let py = view.py();
                let part = view.get_item(PySlice::new(py, range.start as isize, range.end as isize, 1))?;
                let copy: Bound<'_, PyBytes> = part.call_method0(intern!(py, "tobytes"))?.cast_into()?;
                Ok(Piece::Shared(copy.into(), 0..range.len()))
            }
        }
    }
}
