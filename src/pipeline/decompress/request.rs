//! What to get out of a file, and the map of it that can be had on the way.

use crate::codec::Codec;
use crate::container::Format;
use crate::container::zip::TimeZone;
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
    /// Raw DEFLATE, if it starts like no other format. Ours never does.
    RawOrAll,
    Raw,
}

#[derive(Clone)]
pub struct Request {
    pub codec: Codec,
    pub accepts: Accepts,
    /// Whether the caller has named zlib, so that its header needs no trial.
    pub expects_zlib: bool,
    /// That of the MS-DOS time in a zip.
    pub time_zone: TimeZone,
    /// Content past this length will be refused, so no memory is claimed for it.
    pub max_len: u64,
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
            expects_zlib: false,
            time_zone: TimeZone::UTC,
            max_len: u64::MAX,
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

    /// For input that is said to have `format`.
    pub fn expecting(self, format: Format) -> Self {
        let accepts = if format == Format::Raw { Accepts::Raw } else { self.accepts };
        Self { accepts, expects_zlib: self.expects_zlib || format == Format::Zlib, ..self }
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
