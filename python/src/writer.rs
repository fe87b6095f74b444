//! The native side of a `GzipFile` that writes.
//!
//! When Python exits, the stream is finished but the file stays open, since other exit handlers and
//! the wrappers around it may have more to write. Each such write is a whole gzip member.

use crate::data::Data;
use crate::guarded::Guarded;
use crate::settings::{Extras, Output, Recipe};
use crate::writing::Writing;
use pargz::Format;
use pyo3::exceptions::{PyOSError, PySystemExit, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyBytes;
use std::thread::{self, ThreadId};
use std::time::Duration;

/// How long the exit waits for a thread that is using the file.
const PATIENCE_AT_EXIT: Duration = Duration::from_secs(2);

struct State {
    recipe: Recipe,
    sink: Py<PyAny>,
    /// `None` once it has been finished at exit.
    writing: Option<Writing>,
    /// The thread that has done so.
    exiting: Option<ThreadId>,
    /// The bytes of content in finished members.
    finished_len: u64,
}

impl State {
    fn len(&self) -> u64 {
        self.finished_len + self.writing.as_ref().map_or(0, Writing::len)
    }

    fn write(&mut self, py: Python<'_>, data: &Data<'_>) -> PyResult<()> {
        if let Some(writing) = &mut self.writing {
            return writing.write(py, data);
        } else if self.exiting != Some(thread::current().id()) {
            // A daemon thread could be killed within its member. This ends it quietly before that.
            return Err(PySystemExit::new_err(()));
        } else if !matches!(self.recipe.format, Format::Gzip | Format::Bgzf) {
            return Err(PyValueError::new_err("the stream has been finished, since Python is exiting"));
        }
        let mut member = Writing::new(py, self.recipe.clone(), self.sink.clone_ref(py))?;
        member.write(py, data)?;
        self.finished_len += member.len();
        member.finish(py)
    }

    fn finish(&mut self, py: Python<'_>) -> PyResult<()> {
        self.finished_len = self.len();
        self.writing.take().map_or(Ok(()), |writing| writing.finish(py))
    }
}

#[pyclass(frozen, module = "pargz._native")]
pub struct Writer(Guarded<State>);

#[pymethods]
impl Writer {
    /// Writes the header at once, so that a file whose writer is killed is seen to be cut.
    #[new]
    fn new(py: Python<'_>, sink: Py<PyAny>, output: Output, extras: Extras) -> PyResult<Self> {
        let recipe = extras.for_writing(py, output)?;
        let mut writing = Writing::new(py, recipe.clone(), sink.clone_ref(py))?;
        writing.pass_on_gathered(py)?;
        Ok(Self(Guarded::new(State { recipe, sink, writing: Some(writing), exiting: None, finished_len: 0 })))
    }

    /// Raises what the constructor would for these arguments, before a file is emptied for them.
    #[staticmethod]
    fn validate(py: Python<'_>, output: Output, extras: Extras) -> PyResult<()> {
        extras.for_writing(py, output).map(drop)
    }

    fn write(&self, py: Python<'_>, data: &Bound<'_, PyAny>) -> PyResult<usize> {
        let data = Data::of(data)?;
        self.0.with(py, |state| state.write(py, &data)).map(|()| data.len())
    }

    fn tell(&self, py: Python<'_>) -> PyResult<u64> {
        self.0.with(py, |state| Ok(state.len()))
    }

    /// Writes zeros up to the offset.
    fn seek(&self, py: Python<'_>, offset: i64, is_relative: bool) -> PyResult<u64> {
        const MOST_AT_ONCE: u64 = 1 << 20;
        self.0.with(py, |state| {
            let target = (if is_relative { state.len() } else { 0 }).checked_add_signed(offset);
            let target = (target.filter(|&target| target >= state.len()))
                .ok_or_else(|| PyOSError::new_err("cannot seek back in a gzip file that is being written"))?;
            while state.len() < target {
                let zeros =
                    PyBytes::new_with(py, (target - state.len()).min(MOST_AT_ONCE) as usize, |_| Ok(()))?;
                state.write(py, &Data::Bytes(zeros))?;
            }
            Ok(target)
        })
    }

    /// Returns false in the child of a fork, which has written nothing and so has nothing to flush.
    fn flush(&self, py: Python<'_>) -> PyResult<bool> {
        if self.0.is_inherited() {
            return Ok(false);
        }
        self.0.with(py, |state| state.writing.as_mut().map_or(Ok(()), |writing| writing.flush(py)))?;
        Ok(true)
    }

    fn close(&self, py: Python<'_>) -> PyResult<()> {
        self.0.close(py, |mut state| state.finish(py))
    }

    /// Returns whether there was a stream to finish.
    fn finish_at_exit(&self, py: Python<'_>) -> PyResult<bool> {
        if self.0.is_inherited() {
            return Ok(false);
        }
        self.0.with_slot(py, PATIENCE_AT_EXIT, |slot| {
            let Some(state) = slot else { return Ok(false) };
            state.exiting = Some(thread::current().id());
            state.finish(py).map(|()| true)
        })
    }
}
