//! Keeps a stream failing once it has failed, so that no later call reports success over a gap.

use crate::error::{Error, ErrorKind, Result};
use std::io;

#[derive(Default)]
pub enum StreamState {
    #[default]
    Sound,
    /// A call is under way. A later call that finds this knows that it ended in a panic.
    Busy,
    Failed(Error),
}

impl StreamState {
    /// Does `work`, unless an earlier call has failed or panicked. Its error is not kept.
    pub fn unless_failed<T>(&mut self, work: impl FnOnce() -> T) -> Result<T> {
        match self {
            Self::Sound => {}
            Self::Busy => {
                return Err(Error::refused("the stream is broken, since an earlier call on it panicked"));
            }
            Self::Failed(error) => return Err(error.clone()),
        }
        *self = Self::Busy;
        let result = work();
        *self = Self::Sound;
        Ok(result)
    }

    /// The same for `work` that cannot be done again: its error is that of every later call too.
    pub fn guard<T>(&mut self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        self.unless_failed(work)?.inspect_err(|error| *self = Self::Failed(for_later_calls(error)))
    }
}

/// Callers try again after some kinds of error, and would do so for ever if those were repeated.
fn for_later_calls(error: &Error) -> Error {
    use io::ErrorKind::{Interrupted, TimedOut, WouldBlock};
    match error.io_error().map(io::Error::kind) {
        Some(WouldBlock | TimedOut | Interrupted) => {
            Error::new(ErrorKind::Write, format!("the stream is broken by an earlier error ({error})"))
        }
        _ => error.clone(),
    }
}
