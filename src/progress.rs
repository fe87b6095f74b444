//! The caller's function that follows the work, and may stop it.

use crate::error::{Error, ErrorKind, Result};
use std::fmt;
use std::ops::ControlFlow;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

type Callback = dyn Fn(u64) -> ControlFlow<()> + Send + Sync;

#[derive(Clone, Default)]
pub struct Progress(Option<Arc<Callback>>);

// A panic in the function ends the stream that called it, so no broken state is used again.
impl UnwindSafe for Progress {}
impl RefUnwindSafe for Progress {}

impl Progress {
    pub fn new(callback: impl Fn(u64) -> ControlFlow<()> + Send + Sync + 'static) -> Self {
        Self(Some(Arc::new(callback)))
    }

    /// Whether the caller wants the work to go on.
    pub fn ask(&self) -> ControlFlow<()> {
        self.0.as_ref().map_or(ControlFlow::Continue(()), |callback| callback(0))
    }

    /// Tells the caller that `len` more bytes of input are done. Fails if the caller cancels.
    pub fn advance(&self, len: u64) -> Result<()> {
        match &self.0 {
            Some(callback) if callback(len).is_break() => Err(Error::new(ErrorKind::Cancelled, "cancelled")),
            _ => Ok(()),
        }
    }
}

impl fmt::Debug for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if self.0.is_some() { "Some(..)" } else { "None" })
    }
}
