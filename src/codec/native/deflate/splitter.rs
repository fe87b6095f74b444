//! Decides where DEFLATE blocks end. Tokens come in segments, and each either joins the open block
//! or starts a new one, whichever an ideal code would make smaller.

use super::entropy::block_bits;
use super::tokens::{Counts, SYMBOLS, Token, count};

/// The totals of some consecutive tokens: their number, the bytes of input that they cover, and their
/// symbol counts.
#[derive(Clone)]
pub struct Segment {
    pub tokens: usize,
    pub bytes: usize,
    pub counts: Counts,
    /// The estimated size of these tokens as a block of their own.
    bits: u32,
}

impl Segment {
    pub const EMPTY: Self = Self { tokens: 0, bytes: 0, counts: [0; SYMBOLS], bits: 0 };

    #[inline(always)]
    pub fn of(tokens: &[Token], bytes: usize) -> Self {
        let counts = count(tokens);
        Self { tokens: tokens.len(), bytes, bits: block_bits(&counts), counts }
    }

    /// Adds `next` to this open block, or makes it the open block and returns the one it ends.
    #[inline(always)]
    pub fn absorb(&mut self, next: Self, most_tokens: usize) -> Option<Self> {
        if self.tokens == 0 {
            *self = next;
            return None;
        }
        let mut counts = self.counts;
        counts.iter_mut().zip(&next.counts).for_each(|(count, more)| *count += more);
        let joined = Self {
            tokens: self.tokens + next.tokens,
            bytes: self.bytes + next.bytes,
            bits: block_bits(&counts),
            counts,
        };
        if self.bits + next.bits < joined.bits || joined.tokens > most_tokens {
            return Some(std::mem::replace(self, next));
        }
        *self = joined;
        None
    }
}
