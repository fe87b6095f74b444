//! Calls the library's encoder without the GIL.
//!
//! The encoder writes only to memory, so a slow call can be left to a thread of its own while the
//! caller heeds signals. After a signal it goes on, and the next call waits for it.

use crate::data::Piece;
use crate::errors::OrRaise;
use crate::process::{SlowEncoder, pool_may_be_clogged};
use crate::settings::Recipe;
use pargz::{Encoder, Error, ErrorKind};
use pyo3::prelude::*;
use std::io::Write;
use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

const HEED_SIGNALS_EVERY: Duration = Duration::from_millis(50);

pub enum Call {
    Write(Piece),
    Flush,
    /// Waits for the blocks in flight.
    Drain,
    Finish,
}

/// The encoder unless it has finished, and the bytes that it has written.
type Outcome = Result<(Option<Box<Encoder<Vec<u8>>>>, Vec<u8>), Error>;

fn make_call(mut encoder: Box<Encoder<Vec<u8>>>, call: Call) -> Outcome {
    let cause = |error: std::io::Error| error.downcast::<Error>().unwrap_or_else(Error::write);
    match call {
        // Even a write of nothing starts the stream.
        Call::Write(piece) => {
            encoder.write(&[]).and_then(|_| encoder.write_all(piece.bytes())).map_err(cause)?
        }
        Call::Flush => encoder.flush().map_err(cause)?,
        Call::Drain => encoder.write_finished_blocks()?,
        Call::Finish => return Ok((None, encoder.finish()?)),
    }
    let output = std::mem::take(encoder.get_mut());
    Ok((Some(encoder), output))
}

fn broken() -> Error {
    Error::new(ErrorKind::Worker, "the stream is broken by an earlier error")
}

pub struct Encoding {
    /// `None` while a call has it, and after its end or failure.
    encoder: Option<Box<Encoder<Vec<u8>>>>,
    running: Option<Receiver<Outcome>>,
    is_slow: bool,
    /// Shared with each thread that has the encoder.
    announcement: Option<Arc<SlowEncoder>>,
}

impl Encoding {
    pub fn new(py: Python<'_>, recipe: &Recipe) -> PyResult<Self> {
        let encoder = Encoder::new(Vec::new(), &recipe.options).or_raise(py)?;
        let announcement = recipe.has_slow_blocks.then(|| SlowEncoder::announce().into());
        Ok(Self { encoder: Some(encoder.into()), running: None, is_slow: recipe.is_slow, announcement })
    }

    /// Makes `call`, after the one before has been collected.
    pub fn begin(&mut self, py: Python<'_>, call: Call) -> PyResult<()> {
        let encoder = self.encoder.take().ok_or_else(broken).or_raise(py)?;
        let (done, outcome) = channel();
        let announcement = self.announcement.clone();
        let work = move || {
            _ = done.send(make_call(encoder, call));
            drop(announcement);
        };
        self.running = Some(outcome);
        if self.is_slow || pool_may_be_clogged() {
            std::thread::Builder::new().name("pargz-encoder".into()).spawn(work)?;
        } else {
            py.detach(work);
        }
        Ok(())
    }

    /// Waits for the last call, and returns its output unless that has been collected.
    pub fn collect(&mut self, py: Python<'_>) -> PyResult<Vec<u8>> {
        let outcome = loop {
            let Some(running) = &mut self.running else { return Ok(Vec::new()) };
            match running.try_recv().or_else(|_| py.detach(move || running.recv_timeout(HEED_SIGNALS_EVERY)))
            {
                Ok(outcome) => break outcome,
                Err(RecvTimeoutError::Timeout) => py.check_signals()?,
                Err(RecvTimeoutError::Disconnected) => break Err(broken()),
            }
        };
        self.running = None;
        let output;
        (self.encoder, output) = outcome.or_raise(py)?;
        Ok(output)
    }
}

impl Drop for Encoding {
    /// An unfinished encoder waits for its blocks in flight when it is dropped, which Ctrl-C must not.
    fn drop(&mut self) {
        let unfinished = (self.encoder.take(), self.running.take(), self.announcement.take());
        if !matches!(unfinished, (None, None, _)) {
            _ = std::thread::Builder::new().name("encoder-drop".into()).spawn(move || drop(unfinished));
        }
    }
}
