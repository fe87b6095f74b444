//! One step of a path: a literal or a match.

use crate::codec::native::deflate::tokens::{Counts, SYMBOLS, Token, distance_token, length_token, symbol};

/// The distance symbol of a literal. DEFLATE reserves it, so its count is dropped.
pub const NO_DISTANCE: usize = SYMBOLS - 1;

#[derive(Clone, Copy)]
pub struct Step {
    symbols: [u16; 2],
    len: u16,
    distance: u16,
}

impl Step {
    #[inline(always)]
    pub fn literal(byte: u8) -> Self {
        Self { symbols: [byte.into(), NO_DISTANCE as u16], len: 1, distance: 0 }
    }

    #[inline(always)]
    pub fn copy(len: usize, distance: usize) -> Self {
        let symbols = [length_token(len), distance_token(distance)].map(|token| symbol(token) as u16);
        Self { symbols, len: len as u16, distance: distance as u16 }
    }

    #[inline(always)]
    pub fn len(self) -> usize {
        self.len.into()
    }

    #[inline(always)]
    pub fn symbols(self) -> [usize; 2] {
        self.symbols.map(usize::from)
    }

    pub fn tokens(self) -> impl Iterator<Item = Token> {
        match self.len() {
            1 => [self.symbols[0].into(), 0].into_iter().take(1),
            len => [length_token(len), distance_token(self.distance.into())].into_iter().take(2),
        }
    }
}

#[inline(always)]
pub fn count(steps: &[Step]) -> Counts {
    let mut counts = [0; SYMBOLS];
    steps.iter().flat_map(|step| step.symbols()).for_each(|symbol| counts[symbol] += 1);
    counts[NO_DISTANCE] = 0;
    counts
}

#[inline(always)]
pub fn sum(first: &Counts, second: &Counts) -> Counts {
    std::array::from_fn(|symbol| first[symbol] + second[symbol])
}
