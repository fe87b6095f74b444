//! What to get out of a file, and the map of it that can be had on the way.

use crate::codec::Codec;
use crate::container::Format;
use crate::pipeline::scan::{Block, Unmarked};
use crate::pipeline::{Index, Limits, MemoryBudget, ProgressFn};
use std::ops::Range;
use std::sync::Arc;

pub const EVERYTHING: Range<u64> = 0..u64::MAX;

/// What the input may be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Accepts {
    /// Whatever can be recognised, but zlib and zip only at the start or after their own kind.
    All,
    /// The same in any order.
    Mixed,
    /// No zlib, and an old format is refused even after a member.
    LikeGzip,
    Raw,
}

impl From<Format> for Accepts {
    fn from(format: Format) -> Self {
        if format == Format::Raw { Self::Raw } else { Self::All }
    }
}

#[derive(Clone)]
pub struct Request {
    pub codec: Codec,
    pub accepts: Accepts,
    /// The bytes of content to deliver.
    pub wanted: Range<u64>,
    pub single_member: bool,
    /// For an input of known length.
    pub index: Option<Arc<Index>>,
    pub budget: Option<MemoryBudget>,
    /// For ordinary gzip. `None` is what suits the workers.
    pub limits: Option<Limits>,
    /// Copy what is not compressed instead of refusing it.
    pub pass_through: bool,
    /// Record the [`Extent`]s that are passed over.
    pub keeps_extents: bool,
    pub progress: Option<ProgressFn>,
}

impl Request {
    pub fn everything(codec: Codec) -> Self {
        Self {
            codec,
            accepts: Accepts::All,
            wanted: EVERYTHING,
            single_member: false,
            index: None,
            budget: None,
            limits: None,
            pass_through: false,
            keeps_extents: false,
            progress: None,
        }
    }

    /// Only the sizes, with as little decoding as the file allows.
    pub fn sizes(self, keeps_extents: bool) -> Self {
        Self { wanted: u64::MAX..u64::MAX, keeps_extents, ..self }
    }
}

/// A part of a file that can be decoded by itself.
#[derive(Clone, Copy, Debug)]
pub struct Extent {
    pub kind: ExtentKind,
    /// Of the mark or the member's header.
    pub offset: u64,
    /// Without the mark; with a member's header and trailer.
    pub packed_len: u64,
    pub raw_offset: u64,
    pub raw_len: u64,
}

#[derive(Clone, Copy, Debug)]
pub enum ExtentKind {
    Block(Block),
    Member,
    /// All of one in another format than gzip.
    Stream,
    /// What follows the blocks before it without marks, up to the end of their member's trailer.
    Continuation(Unmarked),
}
