//! Counts the symbols in a sample of a lane's steps or bytes, which is cheaper than counting them all.

use super::step::{self, PARTS, Parts, Steps};
use crate::codec::native::cpu::{Cpu, loops};
use crate::codec::native::deflate::entropy::ideal_bits;
use crate::codec::native::deflate::tokens::{Counts, EXTRA_BITS, FIRST_DISTANCE, SYMBOLS};
use crate::codec::native::format::END_OF_BLOCK;

/// A sample consists of evenly spread rows, each of this many steps or bytes.
const ROW: usize = 32;
/// A sample looks more orderly than it is, by this many bits for each symbol that occurs in it.
const BIAS_BITS: f32 = 0.72;

/// About how many steps or bytes a sample has.
#[derive(Clone, Copy)]
pub enum Size {
    /// Enough to judge a code by.
    Small = 1 << 10,
    /// Enough to build a code from.
    Large = 4 << 10,
}

pub struct Sample {
    pub counts: Counts,
    /// How many steps or bytes were counted.
    len: f32,
    /// How many steps or bytes the sample was drawn from.
    pub whole_len: f32,
    /// The bits per step or byte under an ideal code, without extra bits.
    pub ideal_bits: f32,
}

/// Where the rows of a sample of `whole_len` items start.
#[inline(always)]
fn rows(whole_len: usize, size: Size) -> impl ExactSizeIterator<Item = usize> {
    (0..whole_len / ROW * ROW).step_by(ROW * (whole_len / size as usize).max(1))
}

impl Sample {
    #[inline(always)]
    fn new(counts: Counts, whole_len: usize, size: Size) -> Self {
        let (litlens, distances) = counts.split_at(FIRST_DISTANCE);
        let len = (ROW * rows(whole_len, size).len()).max(1) as f32;
        let ideal_bits = (ideal_bits(litlens, BIAS_BITS) + ideal_bits(distances, BIAS_BITS)) as f32 / len;
        Self { counts, len, whole_len: whole_len as f32, ideal_bits }
    }

    /// Samples the first `count` of `steps`.
    pub fn of_steps<C: Cpu>(cpu: C, steps: &Steps, count: usize, size: Size) -> Self {
        cpu.run(
            loops::CountSymbols,
            #[inline(always)]
            || {
                let mut by_part = [0; PARTS];
                let mut parts = Parts::<ROW>::EMPTY;
                for first in rows(count, size) {
                    parts.fill(steps, first);
                    parts.count(&mut by_part);
                }
                let mut counts = [0; SYMBOLS];
                (0..END_OF_BLOCK).for_each(|byte| counts[byte] = by_part[byte].into());
                for (symbol, range) in step::symbols() {
                    counts[symbol] = by_part[range].iter().sum::<u16>().into();
                }
                Self::new(counts, count, size)
            },
        )
    }

    pub fn of_bytes<C: Cpu>(cpu: C, bytes: &[u8], size: Size) -> Self {
        cpu.run(
            loops::CountSymbols,
            #[inline(always)]
            || {
                let mut counts = [0; SYMBOLS];
                for first in rows(bytes.len(), size) {
                    bytes[first..][..ROW].iter().for_each(|&byte| counts[usize::from(byte)] += 1);
                }
                Self::new(counts, bytes.len(), size)
            },
        )
    }

    /// The bits that each step or byte takes under a code with these lengths.
    pub fn bits_under(&self, lens: &[u8; SYMBOLS]) -> f32 {
        self.counts.iter().zip(lens).map(|(&count, &len)| count * u32::from(len)).sum::<u32>() as f32
            / self.len
    }

    /// Estimates the fewest bits for all the steps or bytes that the sample was drawn from.
    pub fn whole_bits(&self) -> f32 {
        (self.ideal_bits + self.bits_under(&EXTRA_BITS)) * self.whole_len
    }

    /// Whether this sample takes as many bits for each byte as `other`, but for what chance explains.
    pub fn is_like(&self, other: &Self) -> bool {
        (self.ideal_bits - other.ideal_bits).abs() < 0.1 + 0.03 * other.ideal_bits
    }
}
