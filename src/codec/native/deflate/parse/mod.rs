//! The parsers, which turn input into tokens a stretch at a time.

pub mod greedy;
pub mod hopping;
pub mod runs;

use super::ring::View;
use super::tokens::{LITERAL_STEP, Recorder};
use crate::codec::native::cpu::Cpu;
use crate::codec::native::format::MAX_MATCH;

/// A parser may use positions this far past its limit: the reach of a longest match that starts two
/// bytes late.
pub const OVERRUN: usize = MAX_MATCH + 2;

/// Records a parser's matches as tokens, and fills in the literals between them.
pub struct Emitter<'a, C> {
    pub ring: View<'a, C>,
    pub out: Recorder<'a>,
    /// The first byte that has no token yet.
    pub position: usize,
    pub input_len: usize,
}

impl<C: Cpu> Emitter<'_, C> {
    #[inline(always)]
    fn literals_until(&mut self, end: usize) {
        while end - self.position > LITERAL_STEP {
            std::hint::cold_path();
            self.out.literals(self.ring.bytes(self.position), LITERAL_STEP);
            self.position += LITERAL_STEP;
        }
        self.out.literals(self.ring.bytes(self.position), end - self.position);
        self.position = end;
    }

    /// Records the literals before `start`, and a match there.
    #[inline(always)]
    fn copy(&mut self, start: usize, len: usize, distance: usize) {
        debug_assert!(distance <= start && start + len <= self.input_len);
        self.literals_until(start);
        self.out.copy(len, distance);
        self.position += len;
    }

    /// Forgets the match of `len` bytes that was recorded last.
    #[inline(always)]
    fn take_back(&mut self, len: usize) {
        self.out.len -= 2;
        self.position -= len;
    }

    /// Records the literals that are left before `limit`, and returns the position reached and the
    /// number of tokens.
    #[inline(always)]
    fn finish(mut self, limit: usize) -> (usize, usize) {
        self.literals_until(limit.max(self.position));
        (self.position, self.out.len)
    }
}
