//! Estimates from symbol counts: what a block would cost, and what each symbol does.
//!
//! The arithmetic is IEEE single precision with no sum of floats, so vector and scalar code agree.

use super::tokens::{Counts, EXTRA_BITS, FIRST_DISTANCE, SYMBOL_SLOTS, SYMBOLS};
use crate::codec::native::format::{END_OF_BLOCK, FIRST_LENGTH};
use std::ops::Range;

/// Approximates the logarithm to within 0.0002, for `x` of at least 1.
#[inline(always)]
pub fn log2(x: f32) -> f32 {
    let exponent = (x.to_bits() >> 23) as i32 - 127;
    let fraction = f32::from_bits(x.to_bits() & 0x007f_ffff | 1f32.to_bits()) - 1.0;
    exponent as f32
        + fraction * (1.438_547 + fraction * (-0.678_081 + fraction * (0.323_630 - fraction * 0.084_285)))
}

/// The nearest integer to `x`, which is from 0 to 2^22. Unlike a cast, this vectorises.
#[inline(always)]
fn round(x: f32) -> u32 {
    const ONES_IN_LAST_PLACE: f32 = 12_582_912.0;
    (x + ONES_IN_LAST_PLACE).to_bits().wrapping_sub(ONES_IN_LAST_PLACE.to_bits())
}

/// The bits of an ideal code for these counts, plus `per_symbol` for each symbol that occurs.
#[inline(always)]
pub fn ideal_bits(counts: &[u32], per_symbol: f32) -> u32 {
    let whole = log2(counts.iter().sum::<u32>().max(1) as f32);
    let mut bits: u32 = 0;
    for &count in counts {
        let count = count as i32 as f32;
        let ideal = count * (whole - log2(count)).max(0.0) + per_symbol;
        bits = bits.wrapping_add(round(if count > 0.0 { ideal } else { 0.0 }));
    }
    bits
}

/// Estimates the bits of a dynamic block with these symbols, without their extra bits.
#[inline(always)]
pub fn block_bits(counts: &Counts) -> u32 {
    // About what a header takes. Larger values would give fewer blocks, which are quicker to decode.
    const HEADER_BITS: u32 = 150;
    const HEADER_BITS_PER_SYMBOL: f32 = 3.0;
    let (litlens, distances) = counts.split_at(FIRST_DISTANCE);
    HEADER_BITS + ideal_bits(litlens, HEADER_BITS_PER_SYMBOL) + ideal_bits(distances, HEADER_BITS_PER_SYMBOL)
}

/// Whether these counts of bytes are of a few letters that are all common, as in DNA. Short matches
/// are then everywhere and none of them pays, so prices must not be learned from a parse that took them.
#[inline(always)]
pub fn has_few_letters(counts: &[u32]) -> bool {
    /// The entropy per byte that allows for four letters, a line break, and the odd other byte.
    const MOST_TENTHS_OF_BITS: u32 = 25;
    let sum = counts.iter().sum::<u32>();
    let most = counts.iter().copied().max().unwrap_or(0);
    sum >= 64 && 2 * most < sum && 10 * ideal_bits(counts, 0.0) <= MOST_TENTHS_OF_BITS * sum
}

/// How often each byte occurs in `bytes`.
#[inline(always)]
pub fn count_bytes(bytes: &[u8]) -> Counts {
    let mut counts = [0; SYMBOLS];
    bytes.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
    counts
}

/// What each symbol is expected to cost, with its extra bits, in quarters of a bit.
pub struct Prices([u8; SYMBOL_SLOTS]);

impl Prices {
    /// The prices before anything is known: 6 bits for a literal, and 4 for a length or distance symbol.
    pub fn guess() -> Self {
        let mut this = Self([4 * 6; SYMBOL_SLOTS]);
        this.set_matches(4, 4);
        this
    }

    /// Gives all length symbols one price and all distance symbols another, in whole bits.
    #[inline(always)]
    fn set_matches(&mut self, length_bits: u8, distance_bits: u8) {
        for (symbols, bits) in
            [(FIRST_LENGTH..FIRST_DISTANCE, length_bits), (FIRST_DISTANCE..SYMBOLS, distance_bits)]
        {
            symbols.for_each(|symbol| self.0[symbol] = 4 * (bits + EXTRA_BITS[symbol]));
        }
    }

    #[inline(always)]
    pub fn of(&self, symbol: usize) -> usize {
        self.0[symbol].into()
    }

    /// Sets the prices from the symbol counts of what has been parsed.
    #[inline(always)]
    pub fn learn(&mut self, counts: &Counts) {
        let sum = |symbols: Range<usize>| counts[symbols].iter().sum::<u32>() as f32;
        let literals = sum(0..END_OF_BLOCK);
        let litlens = sum(0..FIRST_DISTANCE);
        let distances = sum(FIRST_DISTANCE..SYMBOLS);
        let is_few_letters = has_few_letters(&counts[..END_OF_BLOCK]);
        // Literals are priced as if they were at least half of their alphabet's use. Otherwise poor
        // matches make them rare and dear, which makes those matches look good. On DNA, that costs 11%.
        let groups = [
            (
                0..END_OF_BLOCK,
                if is_few_letters { literals } else { litlens.min(2.0 * literals) },
                litlens / 2000.0,
            ),
            (END_OF_BLOCK..FIRST_DISTANCE, litlens, litlens / 2000.0),
            (FIRST_DISTANCE..SYMBOLS, distances, distances / 100.0),
        ];
        // Every symbol counts as somewhat common, so that none is priced out for good.
        for (symbols, total, least) in groups {
            let whole = log2(total + 32.0);
            for symbol in symbols {
                let bits = (whole - log2(counts[symbol] as i32 as f32 + least + 1.0)).max(0.0)
                    + f32::from(EXTRA_BITS[symbol]);
                self.0[symbol] = round(4.0 * bits) as u8;
            }
        }
        if is_few_letters {
            self.set_matches(7, 3);
        }
    }
}
