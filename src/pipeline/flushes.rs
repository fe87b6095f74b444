//! When input is flushed, and what that does to the stream.
//!
//! A flush ends a block, and a block costs a mark and the history before it. So once flushes prove
//! frequent, the rest of the stream is ordinary DEFLATE, in which short pieces keep their history.

use crate::container::Format;
use crate::io::{Input, Readiness};
use std::time::{Duration, Instant};

/// Flushes count as rare while there is at least this much content for each.
const CONTENT_PER_FLUSH: usize = 64 << 10;
/// How many flushes may come before any content has paid for them.
const FIRST_FLUSHES: usize = 3;
/// The most flushes for which credit can be saved up.
const MOST_SAVED_FLUSHES: usize = 16;

/// How a stream treats flushes, which depends on how often they have come.
pub enum Flushes {
    /// Each flush ends a block like any other. `credit` is content that no flush has used up.
    Rare { credit: usize },
    /// Short blocks are pieces, which share their history.
    Frequent,
    /// The format has no way to share history.
    AlwaysApart,
}

impl Flushes {
    pub fn new(format: Format) -> Self {
        match format {
            Format::Gzip => Self::Rare { credit: FIRST_FLUSHES * CONTENT_PER_FLUSH },
            Format::Bgzf => Self::AlwaysApart,
            Format::Zlib | Format::Zip | Format::Raw => Self::Rare { credit: 0 },
        }
    }

    pub fn are_frequent(&self) -> bool {
        matches!(self, Self::Frequent)
    }

    /// Counts a flush that ends a block of `len` bytes.
    pub fn count_flush(&mut self, len: usize) {
        if let Self::Rare { credit } = self {
            if *credit + len < CONTENT_PER_FLUSH {
                *self = Self::Frequent;
            } else {
                *credit = credit.saturating_sub(CONTENT_PER_FLUSH);
            }
        }
    }

    /// Counts a block that was compressed by itself.
    pub fn count_block(&mut self, len: usize) {
        if let Self::Rare { credit } = self {
            *credit = (*credit + len).min(MOST_SAVED_FLUSHES * CONTENT_PER_FLUSH);
        }
    }
}

/// Tracks how long input has been waiting to be written, to tell when a flush is due.
pub struct FlushTimer {
    /// The longest that a byte may wait. With `None`, it may wait for ever.
    pub limit: Option<Duration>,
    /// When the oldest byte came that is in no block yet.
    held_since: Option<Instant>,
    /// When the oldest byte came that is in a block which may still be unwritten.
    pushed_since: Option<Instant>,
}

impl FlushTimer {
    pub fn new(limit: Option<Duration>) -> Self {
        Self { limit, held_since: None, pushed_since: None }
    }

    /// Notes that there is input which is in no block yet.
    pub fn note_input(&mut self) {
        self.held_since = self.held_since.or_else(|| self.limit.map(|_| Instant::now()));
    }

    /// Notes that a block has been made of the input that was held.
    pub fn note_cut(&mut self) {
        self.pushed_since = self.pushed_since.or(self.held_since);
        self.held_since = None;
    }

    /// Notes that all blocks are written.
    pub fn note_written(&mut self) {
        self.pushed_since = None;
    }

    pub fn has_unwritten_blocks(&self) -> bool {
        self.pushed_since.is_some()
    }

    /// Waits for more input until the oldest byte is due, and says whether none came. Input that
    /// is ready is always taken first, as it fills a block at once.
    pub fn is_due_before(&self, input: &Input) -> bool {
        let oldest = self.limit.zip(self.pushed_since.or(self.held_since));
        oldest.is_some_and(|(limit, since)| {
            input.source.readiness(limit.saturating_sub(since.elapsed())) == Readiness::Silent
        })
    }
}
