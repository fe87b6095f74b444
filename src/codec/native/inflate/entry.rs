//! One entry of a decoding table: all that a symbol means, in a word.

use crate::codec::native::format::Span;
use crate::codec::{Alphabet, DecodeError};

/// | bits | literal | length or distance | rare |
/// |---|---|---|---|
/// | 0..8 | bits to consume | bits to consume, extra bits included | bits to consume |
/// | 8..16 | the byte | bits of the code alone | `RARE` and the kind, or a subtable's bits |
/// | 16..31 | a second byte, the count, the first's bits | the base value | a subtable's start |
/// | 31 | set | clear | clear |
///
/// Shift counts lie in the low six bits of a byte, where x86 takes them without a mask.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Entry(pub u32);

const LITERAL: u32 = 1 << 31;
const RARE: u32 = 1 << 15;
const SUBTABLE: u32 = 1 << 14;

impl Entry {
    pub const END_OF_BLOCK: Self = Self(RARE | 1 << 16);
    pub const RESERVED: Self = Self(RARE | 2 << 16);
    pub const UNASSIGNED: Self = Self(RARE | 3 << 16);

    pub const fn literal(byte: u8) -> Self {
        Self(LITERAL | 1 << 24 | (byte as u32) << 8)
    }

    pub const fn span(span: Span) -> Self {
        Self((span.base as u32) << 16 | span.extra_bits as u32)
    }

    pub fn subtable(start: usize, index_bits: usize, root_bits: usize) -> Self {
        Self(RARE | SUBTABLE | (start << 16 | index_bits << 8 | root_bits) as u32)
    }

    /// This meaning under a code of `len` bits.
    #[inline(always)]
    pub fn coded(self, len: usize) -> Self {
        let place = if self.is_literal() { 1 << 26 } else { 1 << 8 };
        Self(self.0 + (place + 1) * len as u32)
    }

    /// This literal, and then the single literal `next`.
    #[inline(always)]
    pub fn then(self, next: Self) -> Self {
        Self(self.0.wrapping_add((1 << 24) + ((next.0 & 0xff00) << 8) + next.bits()))
    }

    #[inline(always)]
    pub fn bits(self) -> u32 {
        self.0 & 0xff
    }

    #[inline(always)]
    pub fn is_literal(self) -> bool {
        self.0 & LITERAL != 0
    }

    /// Two bytes, and how many of them count.
    #[inline(always)]
    pub fn literals(self) -> ([u8; 2], usize) {
        (((self.0 >> 8) as u16).to_le_bytes(), (self.0 >> 24 & 3) as usize)
    }

    pub fn first_literal_bits(self) -> u32 {
        self.0 >> 26 & 15
    }

    /// Of an entry that is not a literal: whether it is not a span either.
    #[inline(always)]
    pub fn is_rare(self) -> bool {
        self.0 & RARE != 0
    }

    #[inline(always)]
    pub fn is_subtable(self) -> bool {
        self.0 & (LITERAL | SUBTABLE) == SUBTABLE
    }

    /// Whether this rare entry is `kind`, whatever its code.
    #[inline(always)]
    pub fn is(self, kind: Self) -> bool {
        self.0 >> 14 == kind.0 >> 14
    }

    /// What is wrong with a rare entry that is neither a subtable nor the end of the block.
    #[inline(always)]
    pub fn error(self, alphabet: Alphabet) -> DecodeError {
        if self.is(Self::RESERVED) {
            DecodeError::ReservedSymbol(alphabet)
        } else {
            DecodeError::UnassignedCode(alphabet)
        }
    }

    /// `stream` starts after the bits that chose this subtable.
    #[inline(always)]
    pub fn subtable_index(self, stream: u64) -> usize {
        (self.0 >> 16) as usize + (stream as usize & ((1 << (self.0 >> 8 & 15)) - 1))
    }

    /// The span's base plus its extra bits. `stream` starts at the code.
    #[inline(always)]
    pub fn value(self, stream: u64) -> usize {
        let own = stream & (1u64.wrapping_shl(self.0) - 1);
        (self.0 >> 16) as usize + own.wrapping_shr(self.0 >> 8) as usize
    }
}
