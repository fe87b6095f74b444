//! Turns steps and literals into bits, under one block's code.
//!
//! Steps go a batch at a time through short loops: the arithmetic of each becomes vector code, and
//! only the lookups and the final joining of bits are done one by one.

use super::step::{self, PARTS, Parts, Steps};
use crate::codec::native::deflate::bits::BitWriter;
use crate::codec::native::deflate::huffman::assign_codes;
use crate::codec::native::deflate::tokens::{EXTRA_BITS, FIRST_DISTANCE, SYMBOLS};
use crate::codec::native::format::END_OF_BLOCK;
use std::hint::cold_path;

/// The most bits of a step: two codes of 15, and 5 and 13 extra bits.
pub const MOST_STEP_BITS: usize = 48;
const BATCH: usize = 128;
const PAIRS: usize = BATCH / 2;
/// The free bits that the output must have before a batch is written, however few of them it uses.
pub const BATCH_RESERVE_BITS: usize = PAIRS * 64;

/// How one part of a step, its head or its tail, is written.
///
/// | bits | field |
/// |---|---|
/// | 24..32 | how many bits the part takes, with its extra bits |
/// | 20..24 | the length of its code alone |
/// | 0..20 | its code; for a length, with the extra bits |
type Entry = u32;
const BITS: Entry = (1 << 20) - 1;

/// One block's Huffman code, as tables for writing steps and literals.
pub struct Codebook {
    parts: [Entry; PARTS],
    /// The literals and the end of the block, in the form that is quickest where there are no matches.
    codes: [u16; END_OF_BLOCK + 1],
    lens: [u8; END_OF_BLOCK + 1],
}

impl Codebook {
    pub fn new(lens: &[u8; SYMBOLS]) -> Self {
        let mut codes = [0; SYMBOLS];
        assign_codes(&lens[..FIRST_DISTANCE], |symbol, code| codes[symbol] = code);
        assign_codes(&lens[FIRST_DISTANCE..], |symbol, code| codes[FIRST_DISTANCE + symbol] = code);
        let entry = |symbol: usize| {
            Entry::from(codes[symbol])
                | Entry::from(lens[symbol]) << 20
                | Entry::from(lens[symbol] + EXTRA_BITS[symbol]) << 24
        };
        let mut parts = [0; PARTS];
        (0..END_OF_BLOCK).for_each(|byte| parts[byte] = entry(byte));
        for (symbol, range) in step::symbols() {
            if symbol < FIRST_DISTANCE {
                parts[range]
                    .iter_mut()
                    .zip(0..)
                    .for_each(|(part, extra): (_, Entry)| *part = entry(symbol) | extra << lens[symbol]);
            } else {
                parts[range].fill(entry(symbol));
            }
        }
        Self {
            parts,
            codes: std::array::from_fn(|symbol| codes[symbol]),
            lens: std::array::from_fn(|symbol| lens[symbol]),
        }
    }

    pub fn end_block(&self, out: &mut BitWriter<'_>) {
        out.put(self.codes[END_OF_BLOCK].into(), self.lens[END_OF_BLOCK].into());
    }

    #[inline(always)]
    pub fn write_literals(&self, out: &mut BitWriter<'_>, bytes: &[u8]) {
        let bits_of =
            |byte: u8| (u64::from(self.codes[usize::from(byte)]), u32::from(self.lens[usize::from(byte)]));
        let (fours, rest) = bytes.as_chunks::<4>();
        for four in fours {
            out.put_four([bits_of(four[0]), bits_of(four[1]), bits_of(four[2]), bits_of(four[3])]);
        }
        rest.iter().map(|&byte| bits_of(byte)).for_each(|(bits, len)| out.put_word(bits, len));
    }

    /// Writes the first `count` of `steps`.
    #[inline(always)]
    pub fn write_steps(&self, out: &mut BitWriter<'_>, steps: &Steps, count: usize) {
        let mut parts = Parts::<BATCH>::EMPTY;
        let mut batch = Batch { heads: [0; _], tails: [0; _], tail_lens: [0; _] };
        let mut bits = [0u64; PAIRS];
        let mut lens = [0u64; PAIRS];
        for first in (0..count).step_by(BATCH) {
            parts.fill(steps, first);
            parts.look_up(&self.parts, &mut batch.heads, &mut batch.tails);
            batch.add_extra_bits(&steps.back_offsets[first + 1..][..BATCH]);
            batch.keep_first(count - first);

            // Two steps nearly always fit one word. If any pair does not, `spare_bits` becomes negative.
            let mut spare_bits = 0;
            for pair in 0..PAIRS {
                let [first, second] = batch.pair(pair);
                bits[pair] = first.0 | second.0.unbounded_shl(first.1 as u32);
                lens[pair] = first.1 + second.1;
                spare_bits |= i64::from(BitWriter::MOST_BITS) - lens[pair] as i64;
            }
            if spare_bits >= 0 {
                out.put_words(&bits, &lens);
                continue;
            }
            for pair in 0..PAIRS {
                if lens[pair] <= BitWriter::MOST_BITS.into() {
                    out.put_word(bits[pair], lens[pair] as u32);
                } else {
                    cold_path();
                    batch.pair(pair).into_iter().for_each(|(bits, len)| out.put_word(bits, len as u32));
                }
            }
        }
    }
}

/// Consecutive steps, with their heads and tails looked up in the [`Codebook`].
struct Batch {
    heads: [Entry; BATCH],
    /// Each is an [`Entry`] until [`add_extra_bits`](Self::add_extra_bits) leaves only the bits to write.
    tails: [u32; BATCH],
    tail_lens: [u32; BATCH],
}

impl Batch {
    /// Appends to each tail the extra bits of its distance, which are the lowest bits of the distance
    /// less one. A tail that is a literal gets none.
    #[inline(always)]
    fn add_extra_bits(&mut self, back_offsets: &[i16]) {
        for ((tail, len), &back) in self.tails.iter_mut().zip(&mut self.tail_lens).zip(back_offsets) {
            *len = *tail >> 24;
            *tail = (*tail & BITS | (!i32::from(back) as u32) << (*tail >> 20 & 15))
                & !u32::MAX.unbounded_shl(*len);
        }
    }

    /// Empties the steps from number `count` on, so that they write no bits.
    #[inline(always)]
    fn keep_first(&mut self, count: usize) {
        if count < BATCH {
            for all in [&mut self.heads, &mut self.tails, &mut self.tail_lens] {
                all[count..].fill(0);
            }
        }
    }

    /// The bits and the bit count of each of two neighbouring steps. Both steps are read as one word,
    /// so that vector code needs no shuffle.
    #[inline(always)]
    fn pair(&self, pair: usize) -> [(u64, u64); 2] {
        let both = |all: &[u32; BATCH]| {
            let mut bytes = [0; 8];
            bytes[..4].copy_from_slice(&all[2 * pair].to_le_bytes());
            bytes[4..].copy_from_slice(&all[2 * pair + 1].to_le_bytes());
            u64::from_le_bytes(bytes)
        };
        let heads = both(&self.heads);
        let tails = both(&self.tails);
        let tail_lens = both(&self.tail_lens);
        let step = |shift: u32| {
            let half = |word: u64| word >> shift & 0xffff_ffff;
            let head_len = half(heads) >> 24 & 31;
            (half(heads) & u64::from(BITS) | half(tails) << head_len, head_len + half(tail_lens))
        };
        [step(0), step(32)]
    }
}
