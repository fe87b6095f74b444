//! The receiving end of decompression: counts the content and passes on the part that is wanted.

use super::request::EVERYTHING;
use crate::engine::{Consumer, JobSummary};
use crate::error::Result;
use crate::io::{Region, Sink};
use crate::pipeline::boundary::Boundary;
use crate::pipeline::map::Tracker;
use std::ops::Range;

#[derive(Default)]
pub struct Output {
    pub wanted: Range<u64>,
    /// The offset in the content of the next byte appended.
    position: u64,
    /// Bytes of content that have been delivered or passed over.
    pub done: u64,
    /// Jobs whose output has yet to arrive.
    pub in_flight: usize,
    /// Bytes of input that are done, of which the caller has not been told.
    pub unreported_input: u64,
    pub tracker: Tracker,
}

impl Output {
    pub fn new(wanted: Range<u64>) -> Self {
        Self { wanted, ..Self::default() }
    }

    /// Whether all content goes to the sink, and nothing here needs to see it on the way.
    fn passes_unseen(&self) -> bool {
        self.wanted == EVERYTHING && !self.tracker.is_active()
    }

    pub fn count_input(&mut self, len: u64) {
        self.unreported_input += len;
    }

    /// Accounts for content that was not decoded.
    pub fn pass_over(&mut self, len: u64) {
        self.done += len;
        self.position += len;
        self.tracker.interrupt();
    }

    /// Reports a place from which decoding could start. Fails if that shows the index to be wrong.
    pub fn note(&mut self, boundary: Boundary) -> Result<()> {
        self.tracker.expect(boundary);
        self.tracker.follow(self.position, &[])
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

    /// Lets `work` put content that no engine made into this sink, and counts that as delivered.
    pub fn count<T>(&mut self, work: impl FnOnce(&mut dyn Sink) -> Result<T>) -> Result<T> {
        let before = self.output.position;
        let result = work(self);
        self.output.done += self.output.position - before;
        result
    }
}

impl Sink for Delivery<'_> {
    fn append(&mut self, bytes: &[u8]) -> Result<()> {
        let Output { wanted, position, tracker, .. } = self.output;
        tracker.follow(*position, bytes)?;
        let within = |offset: u64| offset.saturating_sub(*position).min(bytes.len() as u64) as usize;
        let kept = &bytes[within(wanted.start)..within(wanted.end)];
        if !kept.is_empty() {
            self.sink.append(kept)?;
        }
        *position += bytes.len() as u64;
        Ok(())
    }

    fn append_parts(&mut self, parts: &[&[u8]]) -> Result<bool> {
        let is_taken = self.output.passes_unseen() && self.sink.append_parts(parts)?;
        if is_taken {
            self.output.position += parts.iter().map(|part| part.len() as u64).sum::<u64>();
        }
        Ok(is_taken)
    }

    fn reserve(&mut self, len: usize) -> Result<Option<Box<dyn Region>>> {
        if self.output.passes_unseen() { self.sink.reserve(len) } else { Ok(None) }
    }

    fn lend(&mut self, history: usize, len: usize, fill: &mut dyn FnMut(&mut [u8]) -> usize) -> Result<()> {
        let Output { wanted, position, tracker, .. } = self.output;
        if *position < wanted.start || wanted.end != EVERYTHING.end {
            return Ok(());
        }
        let mut followed = Ok(());
        self.sink.lend(history, len, &mut |memory| {
            let made = fill(memory);
            followed = tracker.follow(*position, &memory[history..][..made]);
            *position += made as u64;
            made
        })?;
        followed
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
