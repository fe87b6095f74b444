//! What to get out of a file.

use super::sizing::ParallelLimits;
use crate::allowance::{Allowance, BlockBudget};
use crate::codec::Codec;
use crate::container::zip::TimeZone;
use crate::container::{Accept, Format};
use crate::options::Options;
use crate::pipeline::map::Index;
use crate::progress::Progress;
use std::ops::Range;
use std::sync::Arc;

pub const EVERYTHING: Range<u64> = 0..u64::MAX;
/// The range that all content lies before. It gives the sizes, with as little decoding as the file allows.
pub const NOTHING: Range<u64> = u64::MAX..u64::MAX;

/// A member that ends within so much content after the range is decoded to its trailer, which
/// vouches for the range too.
const CHECKED_PAST_RANGE: u64 = 256 << 10;

#[derive(Clone)]
pub struct Request {
    pub codec: Codec,
    pub accept: Accept,
    /// The format that the caller has named. Raw DEFLATE is then assumed, and zlib needs no trial.
    pub format: Format,
    /// The zone of the MS-DOS time in a zip.
    pub time_zone: TimeZone,
    /// Content past this length will be refused, so no memory is claimed for it.
    pub max_len: u64,
    /// The bytes of content to deliver.
    pub wanted: Range<u64>,
    /// Content past this offset may not be needed after all, so no job is started for it early.
    pub read_ahead_until: u64,
    /// Ordinary DEFLATE is decoded at least this far, to reach a point of the index after the range.
    pub next_point: u64,
    pub single_member: bool,
    /// For an input of known length.
    pub index: Option<Arc<Index>>,
    pub block_budget: Option<BlockBudget>,
    pub limits: ParallelLimits,
    /// Copy what is not compressed instead of refusing it.
    pub pass_through: bool,
    /// Read members with marks or stated sizes as ordinary gzip, so that every boundary in them is seen.
    pub ignores_shortcuts: bool,
    /// The sizes that members state have gone into a map, so a member that belies its size is damaged.
    pub relies_on_sizes: bool,
    /// List the extents. Members that are decoded as one job count as one.
    pub keeps_extents: bool,
    pub progress: Progress,
}

impl Request {
    /// For all of the content.
    pub fn new(options: &Options, allowance: &Allowance) -> Self {
        // An aligned segment takes over twice its size in address space, on which the limit may be.
        let has_spare_space =
            allowance.blocks.is_none_or(|budget| budget.bytes / 3 > allowance.parallel_memory);
        Self {
            codec: options.codec,
            accept: options.accept,
            format: options.format,
            time_zone: options.time_zone,
            max_len: u64::MAX,
            wanted: EVERYTHING,
            read_ahead_until: u64::MAX,
            next_point: 0,
            single_member: options.single_member,
            index: None,
            block_budget: allowance.blocks,
            limits: ParallelLimits::within(allowance.parallel_memory, has_spare_space),
            pass_through: false,
            ignores_shortcuts: false,
            relies_on_sizes: false,
            keeps_extents: false,
            progress: options.progress.clone(),
        }
    }

    /// The offset in the content past which ordinary DEFLATE is not worth decoding to check the range.
    pub fn check_until(&self) -> u64 {
        self.wanted.end.saturating_add(CHECKED_PAST_RANGE).max(self.next_point)
    }

    /// The offset in the content up to which jobs are started ahead of need.
    pub fn horizon(&self) -> u64 {
        self.wanted.end.min(self.read_ahead_until)
    }
}
