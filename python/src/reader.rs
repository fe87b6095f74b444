//! The native side of a `GzipFile` that reads. A call that fails consumes nothing.

use crate::guarded::Guarded;
use crate::interpreter::new_bytes_io;
use crate::reading::Reading;
use crate::settings::Extras;
use crate::source::PythonSource;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PySlice};
use pyo3::{PyTraverseError, PyVisit, intern};
use std::io::BufRead;

/// A read of up to this size is decoded straight into its result. A longer one is gathered from pieces,
/// which start small, so that no memory is sized by a length that the content may not have.
const LARGEST_PIECE: usize = 2 << 20;
const FIRST_PIECE: usize = 64 << 10;
/// The most that `read1` and `peek` return unless they are asked for more.
const USUAL_CHUNK: usize = 128 << 10;

type Bytes<'py> = Bound<'py, PyBytes>;

/// A negative size, or `None`, is no limit.
fn limit(size: Option<isize>) -> Option<usize> {
    size.and_then(|size| size.try_into().ok())
}

fn take_held<'py>(py: Python<'py>, reading: &mut Reading, len: usize) -> Bytes<'py> {
    let bytes = PyBytes::new(py, &reading.held()[..len]);
    reading.consume(len);
    bytes
}

/// Returns `content`, or puts it back and raises if the call that consumed it has failed.
fn conclude<'py>(reading: &mut Reading, content: Bytes<'py>, outcome: PyResult<()>) -> PyResult<Bytes<'py>> {
    outcome.inspect_err(|_| reading.put_back(content.clone())).map(|()| content)
}

/// The next `len` bytes, or those before the end or a failure.
fn read_piece<'py>(
    py: Python<'py>,
    reading: &mut Reading,
    len: usize,
) -> PyResult<(Bytes<'py>, PyResult<()>)> {
    let mut filled = 0;
    let mut outcome = Ok(());
    let piece = PyBytes::new_with(py, len, |into| {
        outcome = reading.read_into(py, into, &mut filled);
        Ok(())
    })?;
    Ok((if filled < len { PyBytes::new(py, &piece.as_bytes()[..filled]) } else { piece }, outcome))
}

fn read_pieces<'py>(py: Python<'py>, reading: &mut Reading, size: Option<usize>) -> PyResult<Bytes<'py>> {
    let gathered = new_bytes_io(py)?;
    let mut done = 0;
    let outcome = loop {
        let len = done.clamp(FIRST_PIECE, LARGEST_PIECE).min(size.unwrap_or(usize::MAX) - done);
        let planned = if size.is_none() { reading.plan(py, len as u64) } else { Ok(()) };
        if let Err(error) = planned.and_then(|()| py.check_signals()) {
            break Err(error);
        }
        let (piece, outcome) = read_piece(py, reading, len)?;
        gathered.call_method1(intern!(py, "write"), (&piece,))?;
        done += piece.as_bytes().len();
        if outcome.is_err() || piece.as_bytes().len() < len || Some(done) == size {
            break outcome;
        }
    };
    conclude(reading, gathered.call_method0(intern!(py, "getvalue"))?.cast_into()?, outcome)
}

/// Fills `view`, a flat memoryview of bytes, a piece at a time. Returns how many bytes there were.
fn fill_view(reading: &mut Reading, view: &Bound<'_, PyAny>) -> PyResult<usize> {
    let (py, size, start) = (view.py(), view.len()?, reading.position());
    let slice = |start: usize, end: usize| PySlice::new(py, start as isize, end as isize, 1);
    reading.plan(py, size as u64)?;
    let mut done = 0;
    let error = loop {
        let len = LARGEST_PIECE.min(size - done);
        let (piece, outcome) = read_piece(py, reading, len)?;
        let filled = piece.as_bytes().len();
        view.set_item(slice(done, done + filled), piece)?;
        done += filled;
        match outcome.and_then(|()| py.check_signals()) {
            Ok(()) if filled < len || done == size => return Ok(done),
            Ok(()) => {}
            Err(error) => break error,
        }
    };
    // Only a source that cannot seek needs a copy of what was read.
    if reading.seek(py, start).is_err() {
        reading.put_back(view.get_item(slice(0, done))?.call_method0(intern!(py, "tobytes"))?.cast_into()?);
    }
    Err(error)
}

/// The length of the first line in `bytes` if it ends there or reaches `limit`.
#[inline]
fn line_len(bytes: &[u8], limit: usize) -> Option<usize> {
    let within = &bytes[..bytes.len().min(limit)];
    let len = { within }.skip_until(b'\n').ok()?;
    (len == limit || within[..len].ends_with(b"\n")).then_some(len)
}

#[inline]
fn read_line<'py>(py: Python<'py>, reading: &mut Reading, limit: usize) -> PyResult<Bytes<'py>> {
    match line_len(reading.held(), limit) {
        Some(len) => Ok(take_held(py, reading, len)),
        None => read_split_line(py, reading, limit),
    }
}

/// For a line of which not all has been decoded.
#[cold]
fn read_split_line<'py>(py: Python<'py>, reading: &mut Reading, limit: usize) -> PyResult<Bytes<'py>> {
    let gathered = new_bytes_io(py)?;
    let mut done = 0;
    let outcome = loop {
        let held = match py.check_signals().and_then(|()| reading.fill_held(py)) {
            Ok(held) => held,
            Err(error) => break Err(error),
        };
        let end = line_len(held, limit - done);
        let len = end.unwrap_or(held.len());
        gathered.call_method1(intern!(py, "write"), (PyBytes::new(py, &held[..len]),))?;
        reading.consume(len);
        done += len;
        if end.is_some() || len == 0 {
            break Ok(());
        }
    };
    conclude(reading, gathered.call_method0(intern!(py, "getvalue"))?.cast_into()?, outcome)
}

#[pyclass(frozen, module = "pargz._native")]
pub struct Reader(Guarded<Reading>);

#[pymethods]
impl Reader {
    #[new]
    fn new(source: Bound<'_, PyAny>, index: Option<Bound<'_, PyAny>>, extras: Extras) -> PyResult<Self> {
        let py = source.py();
        let options = extras.for_reading(py)?;
        let source =
            if index.is_some() { PythonSource::measured(source) } else { PythonSource::new(source) }?;
        if source.is_quick_to_measure(py)? {
            // The library then keeps less of what it has read.
            source.measure(py)?;
        }
        let index = index.map(PythonSource::measured).transpose()?;
        Ok(Self(Guarded::new(Reading::new(py, source, index, &options)?)))
    }

    fn read<'py>(&self, py: Python<'py>, size: Option<isize>) -> PyResult<Bytes<'py>> {
        self.0.with(py, |reading| match limit(size) {
            None => read_pieces(py, reading, None),
            Some(len) if len <= reading.held().len() => Ok(take_held(py, reading, len)),
            Some(len) => {
                reading.plan(py, len as u64)?;
                if len > LARGEST_PIECE {
                    return read_pieces(py, reading, Some(len));
                }
                let (piece, outcome) = read_piece(py, reading, len)?;
                conclude(reading, piece, outcome)
            }
        })
    }

    /// `view` is a flat, writable memoryview of bytes.
    fn readinto(&self, view: &Bound<'_, PyAny>) -> PyResult<usize> {
        self.0.with(view.py(), |reading| fill_view(reading, view))
    }

    fn read1<'py>(&self, py: Python<'py>, size: Option<isize>) -> PyResult<Bytes<'py>> {
        self.0.with(py, |reading| {
            let most = limit(size).unwrap_or(USUAL_CHUNK);
            let len = if most == 0 { 0 } else { reading.fill_held(py)?.len().min(most) };
            Ok(take_held(py, reading, len))
        })
    }

    fn peek<'py>(&self, py: Python<'py>, size: Option<isize>) -> PyResult<Bytes<'py>> {
        const LEAST: usize = 8 << 10;
        self.0.with(py, |reading| {
            let held = reading.fill_held(py)?;
            Ok(PyBytes::new(py, &held[..held.len().min(limit(size).unwrap_or(0).max(LEAST))]))
        })
    }

    fn readline<'py>(&self, py: Python<'py>, size: Option<isize>) -> PyResult<Bytes<'py>> {
        self.0.with(py, |reading| read_line(py, reading, limit(size).unwrap_or(usize::MAX)))
    }

    /// An iterator over its lines, which keeps `owner` from being collected and closing it.
    fn lines(this: Py<Self>, owner: Py<PyAny>) -> Lines {
        Lines { reader: this, owner }
    }

    fn tell(&self, py: Python<'_>) -> PyResult<u64> {
        self.0.with(py, |reading| Ok(reading.position()))
    }

    fn seek(&self, py: Python<'_>, offset: i64, whence: i32) -> PyResult<u64> {
        self.0.with(py, |reading| {
            let base = match whence {
                0 => 0,
                1 => reading.position(),
                2 => reading.seek(py, u64::MAX)?,
                _ => return Err(PyValueError::new_err(format!("whence is {whence}, and must be 0, 1 or 2"))),
            };
            reading.seek(py, base.saturating_add_signed(offset))
        })
    }

    fn mtime(&self, py: Python<'_>) -> PyResult<Option<u32>> {
        self.0.with(py, |reading| Ok(reading.mtime()))
    }

    /// Returns the time in the header, if that has been read.
    fn close(&self, py: Python<'_>) -> PyResult<Option<u32>> {
        let mut mtime = None;
        self.0.close(py, |reading| {
            mtime = reading.mtime();
            reading.close(py);
            Ok(())
        })?;
        Ok(mtime)
    }

    /// Lets the collector free a source that refers back to its reader.
    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        self.0.if_idle(|reading| visit.call(reading.source().object())).unwrap_or(Ok(()))
    }
}

#[pyclass(frozen, module = "pargz._native")]
pub struct Lines {
    reader: Py<Reader>,
    owner: Py<PyAny>,
}

#[pymethods]
impl Lines {
    fn __traverse__(&self, visit: PyVisit<'_>) -> Result<(), PyTraverseError> {
        visit.call(&self.reader)?;
        visit.call(&self.owner)
    }

    fn __iter__(this: Py<Self>) -> Py<Self> {
        this
    }

    fn __next__<'py>(&self, py: Python<'py>) -> PyResult<Option<Bytes<'py>>> {
        let line = self.reader.get().0.with(py, |reading| read_line(py, reading, usize::MAX))?;
        Ok(Some(line).filter(|line| !line.as_bytes().is_empty()))
    }
}
