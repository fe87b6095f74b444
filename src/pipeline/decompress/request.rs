//! What to get out of a file, and the map of it that can be had on the way.

use crate::codec::Codec;
use crate::pipeline::scan::{Block, Unmarked};
use crate::pipeline::{Limits, MemoryBudget, ProgressFn};
use std::ops::Range;

pub const EVERYTHING: Range<u64> = 0..u64::MAX;

#[derive(Clone)]
pub struct Request {
    pub codec: Codec,
    /// The bytes of content to deliver.
    pub wanted: Range<u64>,
    pub single_member: bool,
    pub budget: Option<MemoryBudget>,
    /// For ordinary gzip. `None` is what suits the workers.
    pub limits: Option<Limits>,
    /// Copy what is not gzip data instead of refusing it.
    pub pass_through: bool,
    /// Record the [`Extent`]s that are passed over.
    pub index: bool,
    pub progress: Option<ProgressFn>,
}

impl Request {
    pub fn everything(codec: Codec) -> Self {
        Self {
            codec,
            wanted: EVERYTHING,
            single_member: false,
            budget: None,
            limits: None,
            pass_through: false,
            index: false,
            progress: None,
        }
    }

    /// Only the sizes, with as little decoding as the file allows.
    pub fn sizes(codec: Codec, index: bool) -> Self {
        Self { wanted: u64::MAX..u64::MAX, index, ..Self::everything(codec) }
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
    /// What follows the blocks before it without marks, up to the end of their member's trailer.
    Continuation(Unmarked),
}
