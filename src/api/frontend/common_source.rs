//! One source that two decoders read, each at its own offset.

use crate::error::Result;
use crate::io::{ReadAt, Readiness, Source};
use crate::sync::lock;
use std::sync::{Arc, Mutex};
use std::time::Duration;

/// A clone is a handle to the same source.
#[derive(Clone)]
pub struct CommonSource {
    source: Arc<Mutex<dyn Source + Send>>,
    for_workers: Option<Arc<dyn ReadAt>>,
}

impl CommonSource {
    pub fn new(source: impl Source + Send + 'static) -> Self {
        Self { for_workers: source.shared().cloned(), source: Arc::new(Mutex::new(source)) }
    }
}

impl Source for CommonSource {
    fn read(&mut self, offset: u64, into: &mut [u8]) -> Result<usize> {
        lock(&self.source).read(offset, into)
    }

    fn known_len(&self) -> Option<u64> {
        lock(&self.source).known_len()
    }

    fn look_for_growth(&mut self, end: u64) -> Result<()> {
        lock(&self.source).look_for_growth(end)
    }

    fn shared(&self) -> Option<&Arc<dyn ReadAt>> {
        self.for_workers.as_ref()
    }

    fn readiness(&self, timeout: Duration) -> Readiness {
        lock(&self.source).readiness(timeout)
    }
}
