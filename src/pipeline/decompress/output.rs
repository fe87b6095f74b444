//! The receiving end of decompression: counts the content and passes on the part that is wanted.

use super::request::{EVERYTHING, Request};
use crate::engine::{Consumer, JobSummary};
use crate::error::Result;
use crate::io::{Region, Sink};
use crate::pipeline::ProgressFn;
use std::ops::Range;

pub struct Output {
    wanted: Range<u64>,
    /// The offset in the content of the next byte appended.
    position: u64,
    /// Bytes of content that have been delivered or passed over.
    pub done: u64,
    /// Jobs whose output has yet to arrive.
    pub in_flight: usize,
    progress: Option<ProgressFn>,
}

impl Output {
    pub fn new(request: &Request) -> Self {
        let (wanted, progress) = (request.wanted.clone(), request.progress.clone());
        Self { wanted, position: 0, done: 0, in_flight: 0, progress }
    }

    pub fn count_input(&self, len: u64) {
        if let Some(progress) = &self.progress {
            progress(len);
        }
    }

    /// Accounts for content that was not decoded.
    pub fn pass_over(&mut self, len: u64) {
        self.done += len;
        self.position += len;
    }
}

/// An [`Output`] with its sink. What lies outside the wanted range is dropped.
pub struct Delivery<'a> {
    pub output: &'a mut Output,
    pub sink: &'a mut dyn Sink,
}

impl Delivery<'_> {
    /// Delivers content that no engine made.
    pub fn deliver(&mut self, content: &[u8]) -> Result<()> {
        self.append(content)?;
        self.output.done += content.len() as u64;
        Ok(())
    }
}

impl Sink for Delivery<'_> {
    fn append(&mut self, bytes: &[u8]) -> Result<()> {
        let Output { wanted, position, .. } = self.output;
        let within = |offset: u64| offset.saturating_sub(*position).min(bytes.len() as u64) as usize;
        let kept = &bytes[within(wanted.start)..within(wanted.end)];
        *position += bytes.len() as u64;
        if kept.is_empty() { Ok(()) } else { self.sink.append(kept) }
    }

    fn reserve(&mut self, len: usize) -> Result<Option<Box<dyn Region>>> {
        if self.output.wanted == EVERYTHING { self.sink.reserve(len) } else { Ok(None) }
    }
}

impl Consumer for Delivery<'_> {
    fn sink(&mut self) -> &mut dyn Sink {
        self
    }

    fn accept(&mut self, summary: JobSummary) {
        self.output.done += summary.produced as u64;
        self.output.in_flight -= 1;
        self.output.count_input(summary.consumed as u64);
    }
}
