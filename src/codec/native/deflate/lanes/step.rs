//! What a lane's search leaves for its writer: steps, each a match or two literals.
//!
//! The search stores what it has at hand and decides nothing, as every choice costs it as much for
//! one step as it costs vector code for sixteen. That code is here. After two literals, the next
//! step may find that its match begins a byte earlier, and the second literal is then dropped.
#![allow(unsafe_code)]

use super::STEPS;
use crate::codec::native::deflate::tokens::FIRST_DISTANCE;
use crate::codec::native::format::{self, END_OF_BLOCK, FIRST_LENGTH, MAX_MATCH, MIN_MATCH};
use std::ops::Range;

pub const SHORTEST_MATCH: usize = 4;
/// The bytes of a step that is not a match.
pub const LITERALS: usize = 2;
/// The length of the arrays in [`Steps`]. It allows for a border at each end, and for slack that keeps
/// the arrays from sharing sets of the cache.
const CAPACITY: usize = STEPS + 160;

/// The steps of one lane, with an array for each field. Step `n` stands at index `n + 1` of each.
#[derive(Clone)]
pub struct Steps {
    /// The first two bytes at the step's position.
    pub literals: [u16; CAPACITY],
    /// The distance of the place that was tried, as a negative number.
    pub back_offsets: [i16; CAPACITY],
    /// How many bytes matched there, plus one.
    pub reaches: [u16; CAPACITY],
    /// The lowest bit is set if the byte before matched too.
    pub front_matches: [u16; CAPACITY],
}

impl Steps {
    pub const EMPTY: Self =
        Self { literals: [0; _], back_offsets: [0; _], reaches: [0; _], front_matches: [0; _] };

    /// Puts a border before the first step and after the last of `count`. A step depends on its
    /// neighbours, and these borders are neighbours that have no effect.
    pub fn close(&mut self, count: usize) {
        self.reaches[0] = SHORTEST_MATCH as u16 + 1;
        self.front_matches[count + 1] = 0;
    }
}

/// Every step is written as two *parts*, a head and a tail, which index one table of codes. The table
/// starts with the literals. A match's head is this constant plus its length.
const LENGTHS: usize = END_OF_BLOCK - MIN_MATCH;
/// A match's tail is this constant plus its offset (the distance less one), if the offset is below 256.
const NEAR_OFFSETS: usize = 512;
/// For a larger offset the tail is this constant plus the offset divided by 128, as each 128 of those
/// offsets share a symbol.
const FAR_OFFSETS: usize = 768;
/// The tail of a step whose second literal is dropped. No far offset is so small.
const NO_TAIL: usize = FAR_OFFSETS;
/// The size of the table that heads and tails index.
pub const PARTS: usize = 1024;

/// Each symbol of a length or distance, with the parts that are written as it.
#[inline(always)]
pub fn symbols() -> impl Iterator<Item = (usize, Range<usize>)> {
    let lengths = format::LENGTHS.iter().enumerate().map(|(index, span)| {
        let end = format::LENGTHS.get(index + 1).map_or(MAX_MATCH + 1, |next| next.base.into());
        (FIRST_LENGTH + index, LENGTHS + usize::from(span.base)..LENGTHS + end)
    });
    let distances = format::DISTANCES.iter().enumerate().map(|(index, span)| {
        let offset = usize::from(span.base) - 1;
        let count = 1 << span.extra_bits;
        let (first, count) = if offset < 256 {
            (NEAR_OFFSETS + offset, count)
        } else {
            (FAR_OFFSETS + (offset >> 7), count >> 7)
        };
        (FIRST_DISTANCE + index, first..first + count)
    });
    lengths.chain(distances)
}

/// The heads and tails of `N` consecutive steps. All heads and tails are below [`PARTS`].
pub struct Parts<const N: usize> {
    heads: [u16; N],
    tails: [u16; N],
}

impl<const N: usize> Parts<N> {
    pub const EMPTY: Self = Self { heads: [0; N], tails: [0; N] };

    /// Computes the parts of the steps from number `first` on. Each condition is a mask of 16 equal
    /// bits, so that the loop has no branch and becomes vector code.
    #[inline(always)]
    pub fn fill(&mut self, steps: &Steps, first: usize) {
        let mask = |condition: bool| u16::from(condition).wrapping_neg();
        let choose = |mask: u16, yes: u16, no: u16| yes & mask | no & !mask;
        let literals = &steps.literals[first + 1..][..N];
        let back_offsets = &steps.back_offsets[first + 1..][..N];
        let reaches = &steps.reaches[first..][..N + 2];
        let front_matches = &steps.front_matches[first..][..N + 2];
        let is_match = |index: usize| mask(reaches[index] as i16 > SHORTEST_MATCH as i16);
        let may_begin_earlier = |index: usize| is_match(index) & mask(front_matches[index] & 1 == 1);
        for i in 0..N {
            let before = i;
            let own = i + 1;
            let after = i + 2;
            let length = reaches[own]
                .wrapping_add(LENGTHS as u16 - 1)
                .wrapping_sub(may_begin_earlier(own) & !is_match(before));
            let offset = !back_offsets[i] as u16;
            let distance = choose(
                mask((offset as i16) < 256),
                offset | NEAR_OFFSETS as u16,
                offset >> 7 | FAR_OFFSETS as u16,
            );
            let second = choose(may_begin_earlier(after), NO_TAIL as u16, literals[i] >> 8);
            self.heads[i] = choose(is_match(own), length, literals[i] & 0xff) % PARTS as u16;
            self.tails[i] = choose(is_match(own), distance, second) % PARTS as u16;
        }
    }

    /// Adds one to the count of each head and tail.
    #[inline(always)]
    pub fn count(&self, counts: &mut [u16; PARTS]) {
        for i in 0..N {
            counts[usize::from(self.heads[i]) % PARTS] += 1;
            counts[usize::from(self.tails[i]) % PARTS] += 1;
        }
    }

    /// Gives the entries of `table` for the heads and for the tails.
    #[inline(always)]
    pub fn look_up(&self, table: &[u32; PARTS], heads: &mut [u32; N], tails: &mut [u32; N]) {
        // SAFETY: only `fill` writes parts, and it keeps them below `PARTS`.
        let entry = |part: u16| unsafe { *table.get_unchecked(usize::from(part)) };
        for i in 0..N {
            heads[i] = entry(self.heads[i]);
            tails[i] = entry(self.tails[i]);
        }
    }
}
