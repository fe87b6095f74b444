//! The entries that stand for two symbols: pairs of literals, and whole matches.

use super::canonical::{Canonical, Coded};
use super::entry::Entry;
use super::table_sizes::{LITLEN_SIZE, MAX_ROOT_BITS, MAX_WHOLE_MATCH};
use crate::codec::native::format::{DISTANCES, END_OF_BLOCK, FIRST_LENGTH, LENGTHS};

/// A length with its extra bits.
#[derive(Clone, Copy, Default)]
struct Length {
    code: u16,
    bits: u8,
    len: u8,
}

/// The symbols that are short enough to be the first of two.
pub struct Combiner<'a> {
    /// By the length of their codes.
    literals: [&'a [Coded]; MAX_ROOT_BITS],
    shortest_literal: usize,
    lengths: [Length; MAX_WHOLE_MATCH],
    length_count: usize,
}

impl<'a> Combiner<'a> {
    #[inline(always)]
    pub fn new(litlens: &'a Canonical, longest_match: usize) -> Self {
        let mut this = Self {
            literals: [&[]; _],
            shortest_literal: MAX_ROOT_BITS,
            lengths: [Length::default(); _],
            length_count: 0,
        };
        for code_len in (1..MAX_ROOT_BITS).rev() {
            let all = litlens.of_len(code_len);
            let others =
                all.iter().rev().take_while(|coded| usize::from(coded.symbol) >= END_OF_BLOCK).count();
            let (literals, others) = all.split_at(all.len() - others);
            this.literals[code_len] = literals;
            if !literals.is_empty() {
                this.shortest_literal = code_len;
            }
            for coded in others {
                let Some(span) = LENGTHS.get(usize::from(coded.symbol).wrapping_sub(FIRST_LENGTH)) else {
                    continue;
                };
                let bits = code_len as u8 + span.extra_bits;
                let count = if usize::from(bits) < MAX_ROOT_BITS {
                    (longest_match as u16 + 1).saturating_sub(span.base)
                } else {
                    0
                };
                for extra in 0..count.min(1 << span.extra_bits) {
                    this.lengths[this.length_count] =
                        Length { code: coded.code | extra << code_len, bits, len: (span.base + extra) as u8 };
                    this.length_count += 1;
                }
            }
        }
        this
    }

    /// Enters the combinations that take exactly `bits` bits, without a distance's extra bits.
    #[inline(always)]
    pub fn enter<T>(&self, table: &mut [Entry; LITLEN_SIZE], bits: usize, distances: &Canonical) {
        for first_len in self.shortest_literal..(bits + 1).saturating_sub(self.shortest_literal) {
            for second in self.literals[bits - first_len] {
                let addend = Entry::second_literal(second.symbol as u8, bits);
                let high = usize::from(second.code) << first_len;
                for first in self.literals[first_len] {
                    table[(high | usize::from(first.code)) % LITLEN_SIZE] =
                        Entry::literal(first.symbol as u8).serving::<T>().plus(addend);
                }
            }
        }
        for length in &self.lengths[..self.length_count] {
            let length_bits = usize::from(length.bits);
            let len = usize::from(length.len);
            if length_bits >= bits {
                continue;
            }
            for second in distances.of_len(bits - length_bits) {
                // One that may overlap itself cannot be copied in one move.
                if let Some(&distance) = DISTANCES.get(usize::from(second.symbol))
                    && usize::from(distance.base) >= len
                {
                    table[(usize::from(second.code) << length_bits | usize::from(length.code))
                        % LITLEN_SIZE] = Entry::whole_match(len, distance, bits);
                }
            }
        }
    }
}
