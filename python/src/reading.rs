//! One stream that is being read: steps the library's reader without the GIL, and decides how far the
//! workers decode ahead.

use crate::errors::{UnsupportedOperation, to_exception_about};
use crate::interpreter::detach;
use crate::process::{Permit, pool_may_be_clogged};
use crate::source::PythonSource;
use pargz::frontend::SteppingReader;
use pargz::{Error, ErrorKind, Options};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyBytes;
use std::time::{Duration, Instant};

const HEED_SIGNALS_EVERY: Duration = Duration::from_millis(50);
/// The workers start once so much has been read in order, or is asked for in one call. They then go as
/// far ahead as has been read, so a file of which little is read holds little memory.
const WORKERS_FROM: u64 = 4 << 20;

pub struct Reading {
    reader: SteppingReader,
    source: PythonSource,
    has_index: bool,
    /// Where the reading in order began.
    run_start: u64,
    /// Content that a call had decoded when it failed, and its offset.
    undelivered: Option<(PyBackedBytes, u64)>,
    permit: Permit,
}

impl Reading {
    pub fn new(
        py: Python<'_>,
        source: PythonSource,
        index: Option<PythonSource>,
        options: &Options,
    ) -> PyResult<Self> {
        let has_index = index.is_some();
        let reader = match index {
            Some(index) => SteppingReader::with_index(source.clone(), index, options),
            None => SteppingReader::new(source.clone(), options),
        };
        let reader = reader.map_err(|error| to_exception_about(py, &error, source.name()))?;
        Ok(Self { reader, source, has_index, run_start: 0, undelivered: None, permit: Permit::default() })
    }

    pub fn source(&self) -> &PythonSource {
        &self.source
    }

    pub fn position(&self) -> u64 {
        self.reader.position()
    }

    pub fn mtime(&self) -> Option<u32> {
        self.reader.header().map(pargz::Header::mtime)
    }

    fn undelivered(&self) -> Option<&[u8]> {
        let (bytes, offset) = self.undelivered.as_ref()?;
        let skipped = usize::try_from(self.position().checked_sub(*offset)?).ok()?;
        bytes.get(skipped..).filter(|rest| !rest.is_empty())
    }

    /// The content at the position that can be had with no work.
    #[inline]
    pub fn held(&self) -> &[u8] {
        self.undelivered().unwrap_or_else(|| self.reader.held())
    }

    pub fn consume(&mut self, len: usize) {
        self.reader.seek(self.position() + len as u64);
    }

    /// Steps back over `content`, the last that was consumed, since the call that wanted it has failed.
    pub fn put_back(&mut self, content: Bound<'_, PyBytes>) {
        let offset = self.position() - content.as_bytes().len() as u64;
        self.reader.seek(offset);
        if self.undelivered().is_none_or(|kept| kept.len() < content.as_bytes().len()) {
            self.undelivered = Some((content.into(), offset));
        }
    }

    /// Prepares for a call that wants `len` bytes from the position on.
    pub fn plan(&mut self, py: Python<'_>, len: u64) -> PyResult<()> {
        let position = self.position();
        let ahead = len.max(position.saturating_sub(self.run_start));
        let end = position.saturating_add(ahead);
        let uses_workers = ahead >= WORKERS_FROM && !pool_may_be_clogged() && self.permit.renew(py);
        self.reader.read_ahead_until(if uses_workers { end } else { 0 });
        if self.has_index { self.source.expect(py, self.reader.packed_range(position..end)) } else { Ok(()) }
    }

    /// Repeats `step` for as long as it returns `Some(false)`. `None` from it means the end of the content.
    /// Returns whether it has met that end.
    fn work(
        &mut self,
        py: Python<'_>,
        mut step: impl FnMut(&mut SteppingReader) -> Result<Option<bool>, Error> + Send,
    ) -> PyResult<bool> {
        self.undelivered = None;
        loop {
            let reader = &mut self.reader;
            let outcome = detach(py, || {
                let start = Instant::now();
                loop {
                    match step(reader) {
                        Ok(Some(false)) if start.elapsed() < HEED_SIGNALS_EVERY => {}
                        outcome => break outcome,
                    }
                }
            });
            match outcome {
                Ok(Some(false)) => py.check_signals()?,
                Ok(Some(true)) => return Ok(false),
                Ok(None) => break,
                // To `gzip`, an empty file has empty content.
                Err(error) if error.kind() == ErrorKind::Truncated && !self.source.has_given_bytes() => break,
                Err(error) => return Err(to_exception_about(py, &error, self.source.name())),
            }
        }
        self.permit.release(py);
        Ok(true)
    }

    /// Some content at the position. It is empty only at the end.
    pub fn fill_held(&mut self, py: Python<'_>) -> PyResult<&[u8]> {
        if self.held().is_empty() {
            self.plan(py, 1)?;
            self.work(py, |reader| Ok(reader.step(&mut [])?.map(|_| !reader.held().is_empty())))?;
        }
        Ok(self.held())
    }

    /// Fills `into` unless the content ends first. `filled` counts the bytes, after an error too.
    pub fn read_into(&mut self, py: Python<'_>, into: &mut [u8], filled: &mut usize) -> PyResult<()> {
        if let Some(undelivered) = self.undelivered() {
            *filled = undelivered.len().min(into.len());
            into[..*filled].copy_from_slice(&undelivered[..*filled]);
            self.consume(*filled);
        }
        if *filled < into.len() {
            self.work(py, |reader| {
                let step = reader.step(&mut into[*filled..])?;
                *filled += step.unwrap_or(0);
                Ok(step.map(|_| *filled == into.len()))
            })?;
        }
        Ok(())
    }

    /// Moves to `target`, or to the end if that comes first.
    pub fn seek(&mut self, py: Python<'_>, target: u64) -> PyResult<u64> {
        let before = self.position();
        self.reader.seek(target);
        if target != before && self.held().is_empty() {
            self.go_to_position(py, before).inspect_err(|_| self.reader.seek(before))?;
        }
        Ok(self.position())
    }

    /// Makes sure that the position, which has been moved from `before`, can be read from.
    fn go_to_position(&mut self, py: Python<'_>, before: u64) -> PyResult<()> {
        let target = self.position();
        let is_short_hop = target.checked_sub(before).is_some_and(|hop| hop <= 1 << 20);
        if !is_short_hop {
            self.run_start = target;
        }
        let is_behind = target < self.reader.len_so_far();
        // With its length known, blocks are passed over without being read.
        if is_behind || !is_short_hop {
            let can_seek = self.source.measure(py)?.is_some();
            if is_behind && !can_seek {
                return Err(UnsupportedOperation::new_err(
                    "cannot seek back, since the compressed file cannot seek",
                ));
            }
        }
        if target > self.reader.len_so_far() {
            self.plan(py, 1)?;
            if self.work(py, |reader| Ok(reader.step(&mut [])?.map(|_| reader.len_so_far() >= target)))? {
                self.reader.seek(self.reader.len_so_far());
            }
        }
        Ok(())
    }

    pub fn close(self, py: Python<'_>) {
        let Self { reader, mut permit, .. } = self;
        py.detach(|| drop(reader));
        permit.release(py);
    }
}
