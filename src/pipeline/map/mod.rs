//! The map of a file: the points from which its content can be decoded.
//!
//! The points come from four places. Marks and the sizes that members state give [`Extent`]s, with no
//! decoding. A [`Recorder`] adds points within ordinary gzip as that is read. And an [`Index`] has
//! points that another run or program has found, which are checked before they are used.

mod extent;
mod index;
mod recorder;
mod tracker;
mod watch;

pub use extent::{Extent, ExtentKind};
pub use index::{Index, check_codec, doubt_index, stale, tail};
pub use recorder::{InnerPoint, Recorder, Recording};
pub use tracker::Tracker;
pub use watch::Watch;

use super::history::History;
use super::scan::Block;
use std::ops::Range;
use std::sync::Arc;

#[derive(Default)]
pub struct SeekMap {
    /// The parts of the file in order, from its start and with no gap. They may stop short of its end.
    pub extents: Vec<Extent>,
    /// The points within DEFLATE data, in order. Those after the last extent lie in a member whose
    /// end has not been reached.
    pub inner_points: Vec<InnerPoint>,
    pub index: Option<Arc<Index>>,
}

/// A place where decoding can start, with all that the decoder must know there.
pub enum Entrance<'a> {
    /// At the header of a member or stream.
    Header { offset: u64 },
    /// At a mark, with the place of its block in the member and the blocks before it.
    Mark { offset: u64, index: Option<u64>, history: History },
    /// Within DEFLATE data: at a block, or at a later symbol of it.
    Inside { block_bit: u64, symbol_bit: Option<u64>, window: &'a [u8], origin: Origin },
}

/// How a point within DEFLATE data came to be known.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    /// It was found by decoding a gzip member.
    Gzip,
    /// It was found by decoding another format, or a member whose end has not been reached.
    OtherFormat,
    /// It was read from an index file.
    Index,
}

impl SeekMap {
    /// The extents that start at or before `raw_offset`.
    fn extents_until(&self, raw_offset: u64) -> &[Extent] {
        &self.extents[..self.extents.partition_point(|extent| extent.raw_offset <= raw_offset)]
    }

    fn inner_points_until(&self, raw_offset: u64) -> &[InnerPoint] {
        &self.inner_points[..self.inner_points.partition_point(|point| point.raw_offset <= raw_offset)]
    }

    /// How many points of any kind lie at or before `raw_offset`.
    pub fn count_until(&self, raw_offset: u64) -> usize {
        let in_index = self.index.as_ref().filter(|_| !self.has_block_at(raw_offset));
        self.extents_until(raw_offset).len()
            + self.inner_points_until(raw_offset).len()
            + in_index.map_or(0, |index| index.count_until(raw_offset))
    }

    /// Whether `raw_offset` is known to lie in a marked block, which no index leads to more quickly.
    fn has_block_at(&self, raw_offset: u64) -> bool {
        let last = self.extents_until(raw_offset).last();
        last.is_some_and(|last| last.block().is_some() && raw_offset < last.raw_offset + last.raw_len)
    }

    /// The last entrance at or before `raw_offset` that needs no check, and its offset in the content.
    pub fn entrance(&self, raw_offset: u64) -> (Entrance<'_>, u64) {
        let mut extents = self.extents_until(raw_offset);
        let inner = self.inner_points_until(raw_offset).last();
        let last = extents.last();
        if let Some(point) = inner.filter(|point| last.is_none_or(|last| point.raw_offset > last.raw_offset))
        {
            let is_in_gzip = last.is_some_and(|last| {
                last.kind != ExtentKind::Stream && point.raw_offset <= last.raw_offset + last.raw_len
            });
            let origin = if is_in_gzip { Origin::Gzip } else { Origin::OtherFormat };
            let InnerPoint { block_bit, symbol_bit, ref window, .. } = *point;
            return (Entrance::Inside { block_bit, symbol_bit, window, origin }, point.raw_offset);
        }
        let Some(last) = last else { return (Entrance::Header { offset: 0 }, 0) };
        if last.kind == ExtentKind::Continuation {
            // A continuation may refer to the block before it, so decoding starts at that block.
            extents.split_off_last();
        }
        let (last, earlier) = extents.split_last().expect("a continuation follows a block");
        let entrance = match last.block() {
            Some(Block { offset, index, .. }) => {
                // Whoever made the map has seen that no data refers to an earlier member.
                let history = History::in_place(earlier.iter().rev().map_while(Extent::block));
                Entrance::Mark { offset, index, history }
            }
            None => Entrance::Header { offset: last.offset },
        };
        (entrance, last.raw_offset)
    }

    /// The offset from which content has to be decoded in order to get that at `raw_offset`.
    pub fn decoding_starts_at(&self, raw_offset: u64) -> u64 {
        let extent = self.extents_until(raw_offset).last().map(|extent| extent.raw_offset);
        let inner = self.inner_points_until(raw_offset).last().map(|point| point.raw_offset);
        let index = self.index.as_ref().filter(|_| !self.has_block_at(raw_offset));
        let indexed = index.and_then(|index| index.approach(raw_offset)).map(|(from, _)| from.raw_offset);
        extent.max(inner).max(indexed).unwrap_or(0)
    }

    /// The compressed bytes that decoding `range` goes through, by the index. The end is `None` if no
    /// point follows the range.
    pub fn packed_span(&self, range: Range<u64>) -> (u64, Option<u64>) {
        let Some(index) = &self.index else { return (0, None) };
        let first = index.approach(range.start).map(|(from, target)| match target.window {
            Some(_) => from,
            None => target,
        });
        let next = index.points().get(index.count_until(range.end.saturating_sub(1)));
        (first.map_or(0, |point| point.bit / 8), next.map(|point| point.bit.div_ceil(8)))
    }

    /// The most content that lies between two points, in a file that has `raw_len` bytes of it.
    pub fn widest_gap(&self, raw_len: u64) -> u64 {
        let extents = self.extents.iter().map(|extent| extent.raw_offset);
        let inner = self.inner_points.iter().map(|point| point.raw_offset);
        let indexed = self.index.iter().flat_map(|index| index.points()).map(|point| point.raw_offset);
        let mut offsets: Vec<u64> = extents.chain(inner).chain(indexed).chain([0, raw_len]).collect();
        offsets.sort_unstable();
        offsets.array_windows().map(|[first, next]| next - first).max().unwrap_or(0)
    }
}
