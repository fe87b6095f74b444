//! One stream that is being written: gathers short writes, and passes the output to the caller's file.

use crate::data::{Data, Piece};
use crate::encoding::{Call, Encoding};
use crate::process::Permit;
use crate::settings::Recipe;
use crate::sink::write_all;
use pyo3::prelude::*;

/// Short writes are gathered up to this size, so that each need not let go of the GIL.
const GATHERED: usize = 64 << 10;
/// A long write is made in pieces of this size, with a look for signals between them.
const PIECE: usize = 1 << 20;

pub struct Writing {
    recipe: Recipe,
    encoding: Encoding,
    /// A `pargz._files.Sink`.
    sink: Py<PyAny>,
    /// What `sink` has raised. Some output is then missing, so every later call raises it too.
    failure: Option<PyErr>,
    gathered: Vec<u8>,
    /// Output that waits for `sink`, since a signal came first.
    unwritten: Vec<u8>,
    has_output: bool,
    /// The bytes of content that it has taken, and how many of those came before the last flush.
    len: u64,
    flushed_len: u64,
    permit: Permit,
}

impl Writing {
    pub fn new(py: Python<'_>, recipe: Recipe, sink: Py<PyAny>) -> PyResult<Self> {
        Ok(Self {
            encoding: Encoding::new(py, &recipe)?,
            recipe,
            sink,
            failure: None,
            gathered: Vec::new(),
            unwritten: Vec::new(),
            has_output: false,
            len: 0,
            flushed_len: 0,
            permit: Permit::default(),
        })
    }

    pub fn len(&self) -> u64 {
        self.len
    }

    fn check(&self, py: Python<'_>) -> PyResult<()> {
        self.failure.as_ref().map_or(Ok(()), |failure| Err(failure.clone_ref(py)))
    }

    /// Waits for the last call of the encoder, and keeps its output.
    fn collect(&mut self, py: Python<'_>) -> PyResult<()> {
        self.check(py)?;
        if self.unwritten.is_empty() {
            self.unwritten = self.encoding.collect(py)?;
        }
        if !self.unwritten.is_empty() && !std::mem::replace(&mut self.has_output, true) {
            self.recipe.hide_system(&mut self.unwritten);
        }
        Ok(())
    }

    fn write_output(&mut self, py: Python<'_>) -> PyResult<()> {
        if !self.unwritten.is_empty() {
            self.failure = write_all(self.sink.bind(py), &std::mem::take(&mut self.unwritten)).err();
        }
        self.check(py)
    }

    /// Waits for the last call of the encoder, and writes its output.
    fn deliver(&mut self, py: Python<'_>) -> PyResult<()> {
        self.collect(py)?;
        if !self.unwritten.is_empty() {
            // Raised from within the sink, the signal's exception would count as its failure.
            py.check_signals()?;
        }
        self.write_output(py)
    }

    /// Passes on what has been gathered, and then leaves the encoder free for another call.
    pub fn pass_on_gathered(&mut self, py: Python<'_>) -> PyResult<()> {
        self.deliver(py)?;
        if !self.gathered.is_empty() || !self.has_output {
            self.encoding.begin(py, Call::Write(Piece::Owned(std::mem::take(&mut self.gathered))))?;
        }
        self.deliver(py)
    }

    fn call(&mut self, py: Python<'_>, call: Call) -> PyResult<()> {
        self.pass_on_gathered(py)?;
        self.encoding.begin(py, call)?;
        self.deliver(py)
    }

    /// After a signal, [`len`](Self::len) says how much it has taken.
    pub fn write(&mut self, py: Python<'_>, data: &Data<'_>) -> PyResult<()> {
        self.check(py)?;
        if data.len() < GATHERED {
            self.gathered.extend(data.piece(0..data.len())?.bytes());
            self.len += data.len() as u64;
            if self.gathered.len() < GATHERED {
                return Ok(());
            }
            self.pass_on_gathered(py)?;
        } else {
            self.pass_on_gathered(py)?;
            for start in (0..data.len()).step_by(PIECE) {
                py.check_signals()?;
                let range = start..data.len().min(start + PIECE);
                self.encoding.begin(py, Call::Write(data.piece(range.clone())?))?;
                self.len += range.len() as u64;
                self.deliver(py)?;
            }
        }
        let may_have_blocks_in_flight = self.len - self.flushed_len > PIECE as u64;
        if may_have_blocks_in_flight && !self.permit.renew(py) { self.call(py, Call::Drain) } else { Ok(()) }
    }

    pub fn flush(&mut self, py: Python<'_>) -> PyResult<()> {
        self.call(py, Call::Flush)?;
        self.flushed_len = self.len;
        self.permit.release(py);
        Ok(())
    }

    pub fn finish(mut self, py: Python<'_>) -> PyResult<()> {
        self.pass_on_gathered(py)?;
        self.encoding.begin(py, Call::Finish)?;
        // No later call could write the end, so it is written even if a signal has come.
        self.collect(py)?;
        self.write_output(py)?;
        self.permit.release(py);
        Ok(())
    }
}
