//! Chooses points within ordinary DEFLATE data as it is decoded, and keeps them in bounded memory.

use crate::codec::WINDOW;
use crate::pipeline::boundary::{Boundary, BoundaryKind};

/// A point within DEFLATE data.
pub struct InnerPoint {
    /// Where a block starts in the input, in bits.
    pub block_bit: u64,
    /// If the point lies within that block: where its symbol starts.
    pub symbol_bit: Option<u64>,
    pub raw_offset: u64,
    /// The content before it, to which the data after it may refer.
    pub window: Vec<u8>,
}

/// Which points are wanted. `spacing` is the least content between two.
#[derive(Clone, Copy)]
pub enum Recording {
    /// Keeps the first DEFLATE block and one after each spacing, without their windows.
    ForIndex { spacing: u64 },
    /// Keeps points that are far from any header or mark. When their windows would take more than
    /// `memory`, every other point is dropped and the spacing is doubled.
    ForSeeking { spacing: u64, memory: u64 },
}

pub struct Recorder {
    recording: Recording,
    pub points: Vec<InnerPoint>,
    /// The offset in the content of the last place from which decoding can start.
    last_start: Option<u64>,
    /// Where the block that is being decoded starts, if that has been seen.
    block_bit: Option<u64>,
}

impl Recorder {
    pub fn new(recording: Recording) -> Self {
        Self { recording, points: Vec::new(), last_start: None, block_bit: None }
    }

    /// Makes a point of `boundary` if one is due. `window` gives the content before it, as far as that
    /// has been decoded.
    pub fn observe(&mut self, boundary: Boundary, window: impl FnOnce() -> Vec<u8>) {
        let Boundary { kind, bit, raw_offset } = boundary;
        let gap = self.last_start.map_or(u64::MAX, |last| raw_offset - last);
        match kind {
            BoundaryKind::Block => self.block_bit = Some(bit),
            BoundaryKind::Symbol => {}
            _ => self.block_bit = None,
        }
        match (self.recording, self.block_bit) {
            (Recording::ForIndex { spacing }, _) if kind == BoundaryKind::Block && gap >= spacing => {
                self.add(InnerPoint { block_bit: bit, symbol_bit: None, raw_offset, window: Vec::new() });
            }
            (Recording::ForIndex { .. }, _) => {}
            (_, None) if kind != BoundaryKind::Symbol => self.last_start = Some(raw_offset),
            (_, None) => {}
            (Recording::ForSeeking { spacing, memory }, Some(block_bit)) => {
                // Only the start of a block can go into an index, so a point within a block is taken
                // only after twice the spacing.
                let symbol_bit = (kind == BoundaryKind::Symbol).then_some(bit);
                if gap >= spacing.saturating_mul(if symbol_bit.is_some() { 2 } else { 1 }) {
                    self.add(InnerPoint { block_bit, symbol_bit, raw_offset, window: window() });
                    self.thin_out(spacing, memory);
                }
            }
        }
    }

    fn add(&mut self, point: InnerPoint) {
        self.last_start = Some(point.raw_offset);
        self.points.push(point);
    }

    /// Drops every other point and doubles the spacing, if the windows take more than `memory`.
    fn thin_out(&mut self, spacing: u64, memory: u64) {
        if self.points.len() as u64 * WINDOW as u64 > memory {
            let mut is_kept = true;
            self.points.retain(|_| {
                is_kept = !is_kept;
                is_kept
            });
            self.recording = Recording::ForSeeking { spacing: spacing.saturating_mul(2), memory };
        }
    }
}

#[cfg(test)]
#[test]
fn points_stay_within_their_memory_and_spread_over_all_the_content() {
    let mut recorder = Recorder::new(Recording::ForSeeking { spacing: 100, memory: 16 * WINDOW as u64 });
    recorder.observe(Boundary::at_byte(BoundaryKind::Header, 0, 0), Vec::new);
    for offset in 0..100_000 {
        recorder.observe(Boundary::at_byte(BoundaryKind::Block, offset, 10 * offset), Vec::new);
        assert!(recorder.points.len() <= 16);
    }
    let offsets: Vec<u64> = [0]
        .into_iter()
        .chain(recorder.points.iter().map(|point| point.raw_offset))
        .chain([1_000_000])
        .collect();
    assert!(offsets.array_windows().all(|[first, next]| next - first <= 1_000_000 / 5), "{offsets:?}");
}
