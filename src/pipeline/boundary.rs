//! The places in a file from which decoding could start, as the decoders come upon them.

use crate::codec::{Decoder, Stop};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Boundary {
    pub kind: BoundaryKind,
    /// The offset in the input, in bits.
    pub bit: u64,
    /// The offset in the content.
    pub raw_offset: u64,
}

/// What starts at a boundary.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BoundaryKind {
    /// The header of a member, or whatever else follows a member.
    Header,
    /// The header of a member that is passed over or decoded whole, by the size that it states.
    SizedMember,
    /// A mark, or whatever else follows a marked block.
    Mark,
    /// A DEFLATE block.
    Block,
    /// A symbol within a DEFLATE block.
    Symbol,
}

impl Boundary {
    pub fn at_byte(kind: BoundaryKind, offset: u64, raw_offset: u64) -> Self {
        Self { kind, bit: 8 * offset, raw_offset }
    }

    /// Where `decoder` stands after `stop`, having consumed the input up to `position`.
    pub fn of_decoder(decoder: &Decoder, stop: Stop, position: u64, raw_offset: u64) -> Option<Self> {
        let kind = match stop {
            Stop::BlockEnd => BoundaryKind::Block,
            _ if decoder.is_at_symbol() => BoundaryKind::Symbol,
            _ => return None,
        };
        Some(Self { kind, bit: 8 * position - decoder.held_bits(), raw_offset })
    }
}
