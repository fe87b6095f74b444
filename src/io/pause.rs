//! When a read must give way to work that is finished but not delivered.
//!
//! The writer of a live stream may be waiting for a reply to what it has flushed, and then a read
//! would never return. A source that can be polled tells. Of any other only the bytes tell.

use super::{Readiness, Source};
use std::time::Duration;

/// How long a pipe may be silent before the work in hand is finished and written. A shorter time
/// would drain the workers at every hiccup of a busy producer.
const LONGEST_SILENCE: Duration = Duration::from_millis(200);
/// So much input without a pause is a bulk transfer, not an exchange of messages.
const BULK: u64 = 128 << 10;
/// Pipes fill by pages.
const PAGE: usize = 4 << 10;

/// How likely it is that the writer has stopped where the input in hand ends. It matters for a
/// source that cannot be polled.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum PauseRisk {
    /// It is taken not to have stopped.
    Low,
    /// The input ends within a block, so more is on its way if a bulk transfer is going on.
    WithinBlock,
    /// The input ends where a writer would stop.
    AtBoundary,
}

impl PauseRisk {
    /// For input that is cut into blocks of known length.
    pub fn after_blocks(is_at_boundary: bool) -> Self {
        if is_at_boundary { Self::AtBoundary } else { Self::WithinBlock }
    }
}

/// What the reads so far suggest about the writer.
#[derive(Default)]
pub struct PauseDetector {
    since_pause: u64,
    total: u64,
    /// Whether the last read was cut by a buffer, ours or a pipe's, and so hardly by the writer.
    pub was_bulk: bool,
    pub last_bytes: [u8; 4],
}

impl PauseDetector {
    /// `capacity` is how much the read could have given.
    pub fn record(&mut self, received: &[u8], capacity: usize) {
        self.since_pause += received.len() as u64;
        self.total += received.len() as u64;
        self.was_bulk = received.len() == capacity
            || received.len().is_multiple_of(PAGE)
            || self.total.is_multiple_of(PAGE as u64);
        for &byte in &received[received.len().saturating_sub(self.last_bytes.len())..] {
            self.last_bytes.rotate_left(1);
            self.last_bytes[3] = byte;
        }
    }

    /// Whether the next read of `source` might wait for the writer.
    pub fn may_wait(&mut self, source: &(impl Source + ?Sized), risk: PauseRisk) -> bool {
        match source.readiness(LONGEST_SILENCE) {
            Readiness::Ready => false,
            Readiness::Silent => true,
            Readiness::Unknown => {
                if risk == PauseRisk::AtBoundary {
                    self.since_pause = 0;
                }
                risk != PauseRisk::Low && self.since_pause < BULK
            }
        }
    }
}
