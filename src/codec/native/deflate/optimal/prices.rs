//! What each literal, length and distance is taken to cost, with its extra bits.

use super::step::NO_DISTANCE;
use crate::codec::native::deflate::entropy::{count_bytes, has_few_letters, log2};
use crate::codec::native::deflate::tokens::{
    Counts, EXTRA_BITS, FIRST_DISTANCE, SYMBOLS, length_token, symbol,
};
use crate::codec::native::format::{
    END_OF_BLOCK, FIXED_DISTANCE_SYMBOLS, MAX_CODE_LEN, MAX_MATCH, MIN_MATCH,
};

/// Prices are in 32nds of a bit, so that a thousand bits either way fit 16 bits.
const UNIT: f32 = 32.0;

/// The bits of each symbol's code.
pub type Bits = [f32; SYMBOLS];

pub struct Prices {
    pub literals: [u16; END_OF_BLOCK],
    pub lengths: [u16; MAX_MATCH + 1],
    pub distances: [u16; FIXED_DISTANCE_SYMBOLS],
}

impl Prices {
    #[inline(always)]
    pub fn of(bits: &Bits) -> Self {
        let all: [u16; SYMBOLS] = std::array::from_fn(|symbol| {
            (UNIT * (bits[symbol] + f32::from(EXTRA_BITS[symbol])) + 0.5) as u16
        });
        Self {
            literals: std::array::from_fn(|byte| all[byte]),
            lengths: std::array::from_fn(|len| all[symbol(length_token(len.max(MIN_MATCH)))]),
            distances: std::array::from_fn(|symbol| all[FIRST_DISTANCE + symbol]),
        }
    }
}

/// The bits of each symbol under an ideal code for `counts`, as far as a Huffman code can follow it.
#[inline(always)]
pub fn ideal(counts: &Counts) -> Bits {
    let mut bits = [0.0; SYMBOLS];
    for symbols in [0..FIRST_DISTANCE, FIRST_DISTANCE..SYMBOLS] {
        let whole = log2(counts[symbols.clone()].iter().sum::<u32>() as f32 + 8.0);
        for symbol in symbols {
            // An unused symbol counts as half an occurrence.
            bits[symbol] =
                (whole + 1.0 - log2((2.0 * counts[symbol] as f32).max(1.0))).clamp(1.0, MAX_CODE_LEN as f32);
        }
    }
    bits[NO_DISTANCE] = 0.0;
    bits
}

/// The bits of each symbol under the code with these lengths. An unused symbol gets one more than the
/// longest.
pub fn coded(lens: &[u8; SYMBOLS]) -> Bits {
    let mut bits = [0.0; SYMBOLS];
    for symbols in [0..FIRST_DISTANCE, FIRST_DISTANCE..SYMBOLS] {
        let unused = lens[symbols.clone()].iter().max().map_or(0, |longest| longest + 1);
        symbols.for_each(|symbol| {
            bits[symbol] = f32::from(if lens[symbol] > 0 { lens[symbol] } else { unused })
        });
    }
    bits
}

/// Guesses the bits of each symbol before any path is known. A literal goes by how common it is in
/// `bytes`, and a length and a distance take `match_bits` together.
#[inline(always)]
pub fn guessed(bytes: &[u8], literal_extra: f32, match_bits: f32) -> Bits {
    let counts = count_bytes(bytes);
    let mut bits =
        ideal(&counts).map(|bits| bits + if has_few_letters(&counts) { 0.0 } else { literal_extra });
    bits[END_OF_BLOCK..].fill(match_bits / 2.0);
    bits
}
