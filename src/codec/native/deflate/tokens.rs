//! What the parser makes and the block writer takes: a flat list of symbols.
//!
//! A literal is one token and a match is two, all of one shape. Counting and writing them are
//! then loops without a branch that depends on the data.

use crate::codec::native::cpu::table;
use crate::codec::native::format::{
    DISTANCES, FIRST_LENGTH, FIXED_DISTANCE_SYMBOLS, FIXED_LITLEN_SYMBOLS, LENGTHS, MAX_MATCH, MIN_MATCH,
};

/// Litlen and distance symbols share one numbering, with the distances last.
pub const FIRST_DISTANCE: usize = FIXED_LITLEN_SYMBOLS;
pub const SYMBOLS: usize = FIRST_DISTANCE + FIXED_DISTANCE_SYMBOLS;
/// Tables by symbol have this size, so that a mask is their bounds check.
pub const SYMBOL_SLOTS: usize = 512;

/// The symbol in the low half, and the value of its extra bits in the high half.
pub type Token = u32;

pub type Counts = [u32; SYMBOLS];

pub const EXTRA_BITS: [u8; SYMBOLS] = {
    let mut bits = [0; SYMBOLS];
    let mut index = 0;
    while index < DISTANCES.len() {
        if index < LENGTHS.len() {
            bits[FIRST_LENGTH + index] = LENGTHS[index].extra_bits;
        }
        bits[FIRST_DISTANCE + index] = DISTANCES[index].extra_bits;
        index += 1;
    }
    bits
};

#[inline(always)]
pub fn symbol(token: Token) -> usize {
    token as usize % SYMBOL_SLOTS
}

#[inline(always)]
pub fn length_token(len: usize) -> Token {
    static TOKENS: [Token; 512] = {
        let mut tokens = [0; 512];
        let mut len = MIN_MATCH;
        let mut index = 0;
        while len <= MAX_MATCH {
            if len == LENGTHS[index + 1].base as usize {
                index += 1;
            }
            tokens[len] = (FIRST_LENGTH + index) as u32 | (len as u32 - LENGTHS[index].base as u32) << 16;
            len += 1;
        }
        tokens
    };
    TOKENS[len % TOKENS.len()]
}

/// Two symbols share each power of two: the top two bits of `distance - 1` pick one.
#[inline(always)]
pub fn distance_token(distance: usize) -> Token {
    let offset = distance as u32 - 1;
    let extra_bits = (offset | 2).ilog2() - 1;
    (FIRST_DISTANCE as u32 + 2 * extra_bits + (offset >> extra_bits))
        | (offset & ((1 << extra_bits) - 1)) << 16
}

/// Literals are widened to tokens this many at a time, whether or not the run is that long.
pub const LITERAL_STEP: usize = 16;
/// The most tokens that are held. With this size, an index cut to 16 bits needs no bounds check.
pub const CAPACITY: usize = 1 << 16;

pub struct Tokens {
    slots: Box<[Token; CAPACITY + LITERAL_STEP]>,
    pub len: usize,
}

/// Appends to [`Tokens`]. The caller must make sure that they stay within [`CAPACITY`].
pub struct Recorder<'a> {
    slots: &'a mut [Token; CAPACITY + LITERAL_STEP],
    pub len: usize,
}

impl Tokens {
    pub fn new() -> Self {
        Self { slots: table(), len: 0 }
    }

    pub fn as_slice(&self) -> &[Token] {
        &self.slots[..self.len]
    }

    pub fn remove_first(&mut self, count: usize) {
        self.slots.copy_within(count..self.len, 0);
        self.len -= count;
    }

    #[inline(always)]
    pub fn recorder(&mut self) -> Recorder<'_> {
        Recorder { slots: &mut self.slots, len: self.len }
    }
}

impl Recorder<'_> {
    /// Records the first `count` of `bytes`.
    #[inline(always)]
    pub fn literals(&mut self, bytes: &[u8; LITERAL_STEP], count: usize) {
        self.slots[self.len % CAPACITY..][..LITERAL_STEP].copy_from_slice(&bytes.map(Token::from));
        self.len += count;
    }

    #[inline(always)]
    pub fn copy(&mut self, len: usize, distance: usize) {
        self.slots[self.len % CAPACITY..][..2]
            .copy_from_slice(&[length_token(len), distance_token(distance)]);
        self.len += 2;
    }
}

#[inline(always)]
pub fn count(tokens: &[Token]) -> Counts {
    // Neighbours go to different tables, or a run of one symbol would wait on its own counter.
    let mut tables = [[0u16; SYMBOL_SLOTS]; 4];
    let (fours, rest) = tokens.as_chunks::<4>();
    for four in fours {
        (0..4).for_each(|lane| tables[lane][symbol(four[lane])] += 1);
    }
    rest.iter().for_each(|&token| tables[0][symbol(token)] += 1);
    let mut counts = [0; SYMBOLS];
    for (symbol, count) in counts.iter_mut().enumerate() {
        *count = tables.iter().map(|table| u32::from(table[symbol])).sum();
    }
    counts
}
