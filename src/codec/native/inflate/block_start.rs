//! Finds where a block may start, in DEFLATE data that has not been decoded up to there.
//!
//! A dynamic header that is not final and has complete codes is nearly always real. Most bit
//! positions fail on their first 17 bits, tested 48 at a time, and most others on the precode.
//! A stored block shows by its length and complement, and by what follows it. A fixed one has no
//! header to know it by.

use super::bits::{BitBuffer, BitReader};
use super::{Decoder, State};
use crate::codec::Stop;
use std::ops::Range;

/// How a decoder stands at a byte of the input where a block has just begun. One that has been fed
/// the stream up to that byte stands just so if, and only if, the block is real.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct BlockStart {
    state: State,
    held: BitBuffer,
}

impl BlockStart {
    /// At the first byte of a stream.
    pub const START: Self = Self { state: State::BlockHeader, held: BitBuffer { bits: 0, count: 0 } };
    const STORED: Self = Self { state: State::StoredHeader, ..Self::START };

    /// The offset at which a decoder stands once a dynamic block at `bit` has begun.
    pub fn offset_of_dynamic(bit: usize) -> usize {
        (bit + 3).div_ceil(8)
    }
}

/// Bytes whose bits are tested together. The rest of a word holds the 16 bits after them.
const STRIDE: usize = 6;

/// The share of a code, in 128ths, that four lengths of 3 bits take.
static SPACE: [u16; 1 << 12] = {
    let mut space = [0; 1 << 12];
    let mut lens = 1;
    while lens < space.len() {
        space[lens] = space[lens >> 3] + (128 >> (lens & 7)) % 128;
        lens += 1;
    }
    space
};

/// At least 57 bits from `bit` on, with zeros past the end.
#[inline(always)]
fn bits_at(input: &[u8], bit: usize) -> u64 {
    let word = input.get(bit / 8..).and_then(<[u8]>::first_chunk).map_or(0, |word| u64::from_le_bytes(*word));
    word >> (bit % 8)
}

/// `count` is the field that says how many lengths of the precode there are, and `lens` follow it.
#[inline(always)]
fn is_complete_precode(count: u64, lens: u64) -> bool {
    let lens = lens & ((1 << (3 * (count % 16 + 4))) - 1);
    let space = |group: u32| SPACE[(lens >> (12 * group)) as usize % SPACE.len()];
    space(0) + space(1) + space(2) + space(3) + space(4) == 128
}

fn stored_len(input: &[u8], at: usize) -> Option<usize> {
    let lens = u32::from_le_bytes(*input.get(at..)?.first_chunk()?);
    (lens as u16 == !(lens >> 16) as u16).then_some(usize::from(lens as u16))
}

impl Decoder {
    pub fn move_to(&mut self, block_start: BlockStart) {
        self.state = block_start.state;
        self.held = block_start.held;
        self.is_final = false;
        self.is_fixed = false;
        self.stops_at_blocks = false;
    }

    /// Moves to a block that starts after the first `used_bits` of `byte`.
    pub fn start_within(&mut self, byte: u8, used_bits: u32) {
        self.move_to(BlockStart {
            held: BitBuffer { bits: u64::from(byte >> used_bits), count: 8 - used_bits },
            ..BlockStart::START
        });
    }

    /// Having read the header of a block, moves to a symbol of that block which starts after the
    /// first `used_bits` of `byte`. False if it does not stand among the symbols of a block.
    pub fn skip_to_symbol(&mut self, byte: u8, used_bits: u32) -> bool {
        let has_codes = matches!(self.state, State::Symbols | State::Copy { .. });
        self.state = State::Symbols;
        self.held = BitBuffer { bits: u64::from(byte >> used_bits), count: 8 - used_bits };
        has_codes
    }

    /// Bits of input that count as consumed, but lie after the point that it has reached.
    pub fn held_bits(&self) -> u64 {
        self.held.count.into()
    }

    /// Whether a whole symbol comes next, so that [`skip_to_symbol`](Self::skip_to_symbol) can lead here.
    pub fn is_at_symbol(&self) -> bool {
        self.state == State::Symbols
    }

    /// The bytes that are left of the stored block which it is in, or 0.
    pub fn stored_len(&self) -> usize {
        if let State::Stored { left } = self.state { left } else { 0 }
    }

    /// Passes over up to `most` bytes of that block, and returns how many.
    pub fn skip_stored(&mut self, most: usize) -> usize {
        let State::Stored { left } = &mut self.state else { return 0 };
        let len = most.min(*left);
        *left -= len;
        len
    }

    /// How far back the match reaches that it is in the middle of, or 0.
    pub fn pending_distance(&self) -> usize {
        if let State::Copy { distance, .. } = self.state { distance } else { 0 }
    }

    pub fn is_at(&self, block_start: BlockStart) -> bool {
        (self.state, self.held) == (block_start.state, block_start.held)
            && (block_start == BlockStart::START || !self.is_final)
    }

    /// The start of a dynamic block at `bit`, if its header is sound.
    #[inline(never)]
    fn try_dynamic(&mut self, input: &[u8], bit: usize) -> Option<(usize, BlockStart)> {
        let position = BlockStart::offset_of_dynamic(bit);
        let count = (8 * position - (bit + 3)) as u32;
        let held = BitBuffer { bits: u64::from(*input.get(position - 1)?) >> (8 - count), count };
        let reader = &mut BitReader { input, position, held };
        let Self { header, codes, .. } = self;
        let mut read = || -> Result<(), Stop> {
            header.read_counts(reader)?;
            header.read_precode(reader, codes)?;
            header.read_lens::<true>(reader, codes)?;
            header.build::<u8>(codes, 0)
        };
        read().ok().map(|()| (position, BlockStart { state: State::Counts, held }))
    }

    /// Whether a stored block has its lengths at `at`, and a stored or dynamic one follows it.
    fn is_stored(&mut self, input: &[u8], at: usize) -> bool {
        let Some(end) = stored_len(input, at).map(|len| at + 4 + len) else { return false };
        input[at - 1] >> 5 == 0
            && match input.get(end) {
                Some(0 | 1) => stored_len(input, end + 1).is_some(),
                Some(header) => header & 6 == 4 && self.try_dynamic(input, 8 * end).is_some(),
                None => false,
            }
    }

    /// The offset and state of what seems to be the start of a block, about within `range`. Afterwards the
    /// decoder has to be moved to such a start.
    #[inline(always)]
    pub(super) fn search(&mut self, input: &[u8], range: Range<usize>) -> Option<(usize, BlockStart)> {
        for at in range.step_by(STRIDE) {
            let word = bits_at(input, 8 * at);
            // Not final, dynamic, and neither count of codes over 29. A precode with fewer than 12
            // lengths is allowed, but so rare that it is not worth half of the search.
            let ones = word & word >> 1 & word >> 2 & word >> 3;
            let mut starts = !(word | word >> 1 | ones >> 4 | ones >> 9)
                & word >> 2
                & word >> 16
                & ((1 << (8 * STRIDE)) - 1);
            while starts != 0 {
                let bit = starts.trailing_zeros() as usize;
                let count = word >> (bit + 13);
                let lens = bits_at(input, 8 * at + bit + 17);
                if is_complete_precode(count, lens)
                    && let Some(found) = self.try_dynamic(input, 8 * at + bit)
                {
                    return Some(found);
                }
                starts &= starts - 1;
            }
            // A byte of all ones, wherever one is the complement of the byte after the next.
            let others = !(word ^ word >> 16);
            if others.wrapping_sub(0x0101_0101_0101) & !others & 0x8080_8080_8080 != 0
                && let Some(at) = (at.max(1)..at + STRIDE).find(|&at| self.is_stored(input, at))
            {
                return Some((at, BlockStart::STORED));
            }
        }
        None
    }
}
