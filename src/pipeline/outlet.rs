//! The receiving end of decompression: counts the content and passes on the part that is wanted.

use super::Meter;
use crate::engine::{Receipt, Receiver};
use crate::error::Result;
use crate::storage::{Chunk, Region, Sink};
use std::collections::VecDeque;
use std::ops::Range;

pub const EVERYTHING: Range<u64> = 0..u64::MAX;

/// A sink that drops what lies outside `wanted`.
pub struct Clip<S> {
    pub inner: S,
    pub wanted: Range<u64>,
    /// The offset in the content of the next byte appended.
    position: u64,
}

impl<S: Sink> Sink for Clip<S> {
    fn append(&mut self, bytes: &[u8]) -> Result<()> {
        let within = |offset: u64| offset.saturating_sub(self.position).min(bytes.len() as u64) as usize;
        let kept = &bytes[within(self.wanted.start)..within(self.wanted.end)];
        self.position += bytes.len() as u64;
        if kept.is_empty() { Ok(()) } else { self.inner.append(kept) }
    }

    fn reserve(&mut self, len: usize) -> Result<Option<Region>> {
        if self.wanted == EVERYTHING { self.inner.reserve(len) } else { Ok(None) }
    }
}

pub struct Outlet<S> {
    pub clip: Clip<S>,
    /// Bytes of content that have been delivered or passed over.
    pub done: u64,
    /// Input that was cut by stated sizes and has not yet proved them right.
    pub unproven: VecDeque<Chunk>,
    meter: Option<Meter>,
}

impl<S: Sink> Outlet<S> {
    pub fn new(sink: S, wanted: Range<u64>, meter: Option<Meter>) -> Self {
        Self { clip: Clip { inner: sink, wanted, position: 0 }, done: 0, unproven: VecDeque::new(), meter }
    }

    pub fn count(&self, input_len: u64) {
        if let Some(meter) = &self.meter {
            meter(input_len);
        }
    }

    /// Delivers content that no engine made.
    pub fn deliver(&mut self, content: &[u8]) -> Result<()> {
        self.clip.append(content)?;
        self.done += content.len() as u64;
        Ok(())
    }

    /// Accounts for content that was not decoded.
    pub fn pass_over(&mut self, len: u64) {
        self.done += len;
        self.clip.position += len;
    }

    /// Gives up the space of blocks that were never delivered.
    pub fn roll_back(&mut self) {
        self.clip.inner.release(self.done);
    }
}

impl<S: Sink> Receiver for Outlet<S> {
    fn sink(&mut self) -> &mut dyn Sink {
        &mut self.clip
    }

    fn accept(&mut self, receipt: Receipt) {
        self.done += receipt.produced as u64;
        self.unproven.pop_front();
        self.count(receipt.consumed as u64);
    }
}
