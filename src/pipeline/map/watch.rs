//! Checks that decoding arrives at the points of an index, to the bit.

use super::index::{Index, stale};
use crate::container::index::Point;
use crate::error::Result;
use crate::pipeline::boundary::{Boundary, BoundaryKind};
use std::sync::Arc;

/// Compares the boundaries that a decoder passes with the points of an index.
pub struct Watch {
    index: Arc<Index>,
    /// The number of the next point to arrive at.
    next: usize,
    /// Whether that point is the only one to check.
    has_one_target: bool,
    previous: Option<Boundary>,
    /// Whether the decoder is in a stretch whose DEFLATE blocks it does not report.
    hides_blocks: bool,
    /// The content before the one target, once decoding has arrived there.
    pub window_at_target: Option<Vec<u8>>,
    /// The last header on the way to the one target.
    pub last_header: Option<Boundary>,
    /// The first place on the way to the one target where a mark stands, or could stand.
    pub first_mark: Option<Boundary>,
}

impl Watch {
    /// Checks every point after `raw_offset`.
    pub fn all_after(raw_offset: u64, index: Arc<Index>) -> Self {
        Self {
            next: index.count_until(raw_offset),
            index,
            has_one_target: false,
            previous: None,
            hides_blocks: false,
            window_at_target: None,
            last_header: None,
            first_mark: None,
        }
    }

    /// Checks only `target`, for a decoder that starts at `from`. Both are points of `index`.
    pub fn between(from: Point, target: Point, index: Arc<Index>) -> Self {
        let start = Boundary { kind: BoundaryKind::Block, bit: from.bit, raw_offset: from.raw_offset };
        Self { has_one_target: true, previous: Some(start), ..Self::all_after(target.raw_offset - 1, index) }
    }

    /// Takes the next boundary, and fails if decoding has missed a point before it. `window` gives the
    /// content before `boundary`.
    pub fn observe(&mut self, boundary: Boundary, window: impl FnOnce() -> Vec<u8>) -> Result<()> {
        if self.window_at_target.is_some() {
            return Ok(());
        }
        self.note_starts(boundary);
        while let Some(&point) = self.index.points().get(self.next)
            && (point.bit <= boundary.bit || point.raw_offset < boundary.raw_offset)
        {
            let has_arrived = (point.bit, point.raw_offset) == (boundary.bit, boundary.raw_offset);
            let was_out_of_sight = self.hides_blocks && !self.has_one_target && point.bit < boundary.bit;
            if !has_arrived && !was_out_of_sight {
                return Err(stale(&format!("decoding misses its point at byte {}", point.bit / 8)));
            } else if self.has_one_target {
                self.window_at_target = Some(window());
                break;
            }
            self.next += 1;
        }
        if boundary.kind != BoundaryKind::Symbol {
            self.hides_blocks = matches!(boundary.kind, BoundaryKind::Mark | BoundaryKind::SizedMember);
        }
        Ok(())
    }

    fn note_starts(&mut self, boundary: Boundary) {
        // Each of our blocks ends in an empty stored block, and the next mark follows that.
        let previous = self.previous.replace(boundary);
        let follows_flush = boundary.bit.is_multiple_of(8)
            && previous.is_some_and(|last| last.raw_offset == boundary.raw_offset);
        match boundary.kind {
            BoundaryKind::Header | BoundaryKind::SizedMember => self.last_header = Some(boundary),
            BoundaryKind::Mark => _ = self.first_mark.get_or_insert(boundary),
            BoundaryKind::Block if follows_flush => _ = self.first_mark.get_or_insert(boundary),
            BoundaryKind::Block | BoundaryKind::Symbol => {}
        }
    }
}
