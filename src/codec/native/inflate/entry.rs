//! One entry of a decoding table: all that the next bits of the stream mean.

use super::table_sizes::{DISTANCE_SIZE, LITLEN_SIZE, MAX_ROOT_BITS};
use crate::codec::native::cpu::Cpu;
use crate::codec::native::format::Span;
use crate::codec::{Alphabet, DecodeError};

/// | byte | one or two literals | whole match | span | subtable | other |
/// |---|---|---|---|---|---|
/// | 0 | bits, `LITERAL` | bits | bits, `SLOW` | bits, `SLOW`, `RARE` | bits, `SLOW`, `RARE` |
/// | 1 | how many | length | | `SUBTABLE` | the kind |
/// | 2, 3 | as bytes | | | | |
/// | 4 | the first as a cell | | | | |
/// | 5 | 0 for cells | bits of the codes | bits of the code | bits of its index | |
/// | 6, 7 | the second as a cell | least distance | least value | its start | |
///
/// A span is a length, a distance or a repeat. A whole match is a length and a distance code.
/// "Bits" are all that it consumes, and those past the codes are added to the least value.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
#[repr(transparent)]
pub struct Entry(u64);

const SLOW: u8 = 0x80;
const RARE: u8 = 0x40;
const LITERAL: u8 = 0x40;
const SUBTABLE: u8 = 1;

impl Entry {
    pub const END_OF_BLOCK: Self = Self::rare(2);
    pub const RESERVED: Self = Self::rare(3);
    pub const UNASSIGNED: Self = Self::rare(4);

    const fn rare(kind: u8) -> Self {
        Self::of_word(u64::from_le_bytes([SLOW | RARE, kind, 0, 0, 0, 0, 0, 0]))
    }

    pub const fn literal(byte: u8) -> Self {
        Self::of_word(u64::from_le_bytes([LITERAL, 1, byte, 0, byte, 0, 0, 0]))
    }

    /// The same for a table that serves items of type `T`. Bytes have no need of the fields for
    /// cells, so their literals get a [`whole_distance`](Self::whole_distance) that is nearly
    /// always in reach, and the fast loop need not ask what they are.
    #[inline(always)]
    pub fn serving<T>(self) -> Self {
        self.plus(Self::of_word(u64::from(size_of::<T>() == 1 && self.is_literal()) * (63 << 40)))
    }

    pub const fn span(span: Span) -> Self {
        let [low, high] = span.base.to_le_bytes();
        Self::of_word(u64::from_le_bytes([SLOW | span.extra_bits, 0, 0, 0, 0, 0, low, high]))
    }

    pub fn subtable(start: usize, index_bits: usize, root_bits: usize) -> Self {
        Self::rare(SUBTABLE)
            .plus(Self::of_word((start as u64) << 48 | (index_bits as u64) << 40 | root_bits as u64))
    }

    #[inline(always)]
    const fn of_word(word: u64) -> Self {
        Self(word.to_le())
    }

    #[inline(always)]
    fn word(self) -> u64 {
        u64::from_le(self.0)
    }

    #[inline(always)]
    fn byte(self, index: u32) -> u8 {
        (self.word() >> (8 * index)) as u8
    }

    #[inline(always)]
    pub fn head(self) -> Head {
        Head(self.byte(0))
    }

    /// The sum of each field.
    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        Self::of_word(self.word() + other.word())
    }

    /// This meaning under a code of `len` bits.
    #[inline(always)]
    pub fn coded(self, len: usize) -> Self {
        self.plus(Self::of_word(len as u64 * (1 + (u64::from(self.is_slow()) << 40))))
    }

    /// What makes a pair of a single literal.
    #[inline(always)]
    pub fn second_literal(byte: u8, code_len: usize) -> Self {
        Self::of_word(u64::from(byte) * (1 << 48 | 1 << 24) + (1 << 8) + code_len as u64)
    }

    /// `code_bits` are all but the distance's extra bits.
    #[inline(always)]
    pub fn whole_match(len: usize, distance: Span, code_bits: usize) -> Self {
        let word = u64::from(distance.base) << 48 | (len as u64) << 8 | u64::from(distance.extra_bits);
        Self::of_word(word + code_bits as u64 * (1 << 40 | 1))
    }

    /// [`bits`](Self::bits) in the low six, where a shift takes them without a mask.
    #[inline(always)]
    pub fn raw_bits(self) -> u32 {
        self.word() as u32
    }

    #[inline(always)]
    pub fn bits(self) -> u32 {
        self.raw_bits() % 64
    }

    /// Whether it is neither literals nor a whole match.
    #[inline(always)]
    pub fn is_slow(self) -> bool {
        self.head().is_slow()
    }

    /// Whether it is not a span either.
    #[inline(always)]
    pub fn is_rare(self) -> bool {
        self.byte(0) >= SLOW | RARE
    }

    #[inline(always)]
    pub fn is_literal(self) -> bool {
        self.head().is_literal()
    }

    /// Of an entry that is not slow: how much output it stands for.
    #[inline(always)]
    pub fn len(self) -> usize {
        self.byte(1).into()
    }

    #[inline(always)]
    pub fn first_literal(self) -> u8 {
        self.byte(2)
    }

    /// Where the literals stand in an entry, as items of `width` bytes.
    pub const fn literals_offset(width: usize) -> usize {
        2 * width
    }

    /// Whether this entry is the rare `kind`, whatever its code.
    #[inline(always)]
    pub fn is(self, kind: Self) -> bool {
        self.is_rare() && self.byte(1) == kind.byte(1)
    }

    #[inline(always)]
    pub fn is_subtable(self) -> bool {
        self.is(Self::rare(SUBTABLE))
    }

    /// What is wrong with a rare entry that is neither a subtable nor the end of the block.
    pub fn error(self, alphabet: Alphabet) -> DecodeError {
        if self.is(Self::RESERVED) {
            DecodeError::ReservedSymbol(alphabet)
        } else {
            DecodeError::UnassignedCode(alphabet)
        }
    }

    #[inline(always)]
    pub fn base(self) -> usize {
        (self.word() >> 48) as usize
    }

    /// `stream` starts after the bits that chose this subtable.
    #[inline(always)]
    pub fn subtable_index(self, stream: u64) -> usize {
        self.base() + (stream as usize & ((1 << self.byte(5)) - 1))
    }

    /// The span's value, or the whole match's distance. `stream` starts at the code.
    #[inline(always)]
    pub fn value(self, stream: u64) -> usize {
        self.base() + (stream & ((1 << self.bits()) - 1)).wrapping_shr(self.byte(5).into()) as usize
    }

    /// Like [`value`](Self::value) for a whole match. For literals it is any number.
    #[inline(always)]
    pub fn whole_distance(self, cpu: impl Cpu, stream: u64) -> usize {
        self.base().wrapping_add(
            cpu.low_bits(stream, self.raw_bits()).wrapping_shr((self.word() >> 40) as u32) as usize,
        )
    }
}

/// The first byte of an entry: all that it takes to find the next one.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Head(u8);

impl Head {
    /// The bits that the entry consumes in the low six, where a shift takes them without a mask.
    #[inline(always)]
    pub fn raw_bits(self) -> u32 {
        self.0.into()
    }

    /// Whether the entry is neither literals nor a whole match.
    #[inline(always)]
    pub fn is_slow(self) -> bool {
        self.0 & SLOW != 0
    }

    #[inline(always)]
    pub fn is_literal(self) -> bool {
        self.0 as i8 >= LITERAL as i8
    }
}

/// An entry cut down to what a block of nearly all literals needs. Its four bytes are the bits that
/// it consumes, or `SLOW` if it is no literal; the width of the root; and one or two literals.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Literals(u32);

impl Literals {
    #[inline(always)]
    pub fn of(entry: Entry, root_bits: usize) -> Self {
        let bits = if entry.is_literal() { entry.bits() } else { SLOW.into() };
        Self(entry.raw_bits() & 0xffff_0000 | (root_bits as u32) << 8 | bits)
    }

    #[inline(always)]
    pub fn is_literal(self) -> bool {
        self.0 as u8 & SLOW == 0
    }

    /// The bits that it consumes in the low byte, and in the next how many index the next entry.
    /// That is how [`Cpu::bit_field`] takes them, which finds that index in one step.
    #[inline(always)]
    pub fn raw_bits(self) -> u32 {
        self.0
    }

    #[inline(always)]
    pub fn bytes(self) -> [u8; 2] {
        ((self.0 >> 16) as u16).to_le_bytes()
    }
}

/// The tables of a block. They lie in one allocation, so that one register finds them all.
#[repr(C)]
pub struct TableMemory {
    /// The head of each entry in the root of `litlen`. Each lookup waits for the one before, and
    /// this table is small enough to stay in the L1 cache, which `litlen` is not.
    pub heads: [Head; 1 << MAX_ROOT_BITS],
    /// The root again, and how many literals each entry has. Only blocks of nearly all literals have these.
    pub literals: [Literals; 1 << MAX_ROOT_BITS],
    pub literal_counts: [u8; 1 << MAX_ROOT_BITS],
    pub litlen: [Entry; LITLEN_SIZE],
    pub distance: [Entry; DISTANCE_SIZE],
}

impl TableMemory {
    /// Unlike vectors of entries, this takes no memory until it is written. A short stream uses little.
    #[allow(unsafe_code)]
    pub fn blank() -> Box<Self> {
        // SAFETY: it is all integers, for which zero is a valid value.
        unsafe { Box::new_zeroed().assume_init() }
    }
}
