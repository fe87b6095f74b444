//! NEON, on little-endian aarch64.
#![allow(unsafe_code)]

use super::{COST_LANES, Cpu, LANES, Loop, Portable};
use std::arch::aarch64::*;

/// Proof that the processor has NEON: only `detect` makes one.
#[derive(Clone, Copy)]
pub struct Neon(());

impl Neon {
    pub fn detect() -> Option<Self> {
        std::arch::is_aarch64_feature_detected!("neon").then_some(Self(()))
    }

    #[cfg(test)]
    pub fn all() -> impl Iterator<Item = Self> {
        Self::detect().into_iter()
    }

    #[inline(always)]
    fn load(self, bytes: &[u8; LANES]) -> [uint8x16_t; 2] {
        // SAFETY: `self` proves NEON, and each load reads one half of the array.
        unsafe { [vld1q_u8(bytes.as_ptr()), vld1q_u8(bytes[16..].as_ptr())] }
    }

    /// NEON has no instruction for this. Each flag keeps the bit of its place, and three rounds of
    /// adding neighbours sum every eight.
    #[inline(always)]
    fn bits(self, [low, high]: [uint8x16_t; 2]) -> u32 {
        // SAFETY: `self` proves NEON, and no memory is touched.
        unsafe {
            let places = vreinterpretq_u8_u64(vdupq_n_u64(0x8040_2010_0804_0201));
            let pairs = vpaddq_u8(vandq_u8(low, places), vandq_u8(high, places));
            let fours = vpaddq_u8(pairs, pairs);
            vgetq_lane_u32::<0>(vreinterpretq_u32_u8(vpaddq_u8(fours, fours)))
        }
    }
}

impl Cpu for Neon {
    type Costs = [uint16x8_t; 2];

    #[inline(always)]
    fn costs(self, numbers: &[u16; COST_LANES]) -> Self::Costs {
        // SAFETY: `self` proves NEON, and each load reads one half of the array.
        unsafe { [vld1q_u16(numbers.as_ptr()), vld1q_u16(numbers[8..].as_ptr())] }
    }

    #[inline(always)]
    fn plus(self, a: Self::Costs, b: Self::Costs) -> Self::Costs {
        // SAFETY: `self` proves NEON.
        unsafe { [vaddq_u16(a[0], b[0]), vaddq_u16(a[1], b[1])] }
    }

    #[inline(always)]
    fn lesser(self, least: Self::Costs, other: Self::Costs, ruled_out: Self::Costs) -> Self::Costs {
        // SAFETY: `self` proves NEON.
        unsafe {
            [
                vminq_u16(least[0], vorrq_u16(other[0], ruled_out[0])),
                vminq_u16(least[1], vorrq_u16(other[1], ruled_out[1])),
            ]
        }
    }

    #[inline(always)]
    fn least(self, [low, high]: Self::Costs) -> u16 {
        // SAFETY: `self` proves NEON.
        unsafe { vminvq_u16(vminq_u16(low, high)) }
    }

    #[inline(always)]
    fn same_cost(self, number: u16) -> Self::Costs {
        // SAFETY: `self` proves NEON.
        unsafe { [vdupq_n_u16(number); 2] }
    }

    #[inline(always)]
    fn run<L: Loop, T>(self, _: L, work: impl FnOnce() -> T) -> T {
        L::portable(work)
    }

    #[inline(always)]
    fn differences(self, a: &[u8; LANES], b: &[u8; LANES]) -> u32 {
        let a = self.load(a);
        let b = self.load(b);
        // SAFETY: `self` proves NEON.
        !self.bits(unsafe { [vceqq_u8(a[0], b[0]), vceqq_u8(a[1], b[1])] })
    }

    #[inline(always)]
    fn at_most(self, a: &[u8; LANES], b: &[u8; LANES]) -> u32 {
        let a = self.load(a);
        let b = self.load(b);
        // SAFETY: `self` proves NEON.
        self.bits(unsafe { [vcleq_u8(a[0], b[0]), vcleq_u8(a[1], b[1])] })
    }

    #[inline(always)]
    fn hashes(self, bytes: &[u8; 16], [first, second]: [u32; 2]) -> [u32; 8] {
        let picks = self.load(&super::WORD_PICKS);
        // SAFETY: `self` proves NEON, the load reads exactly the array, and any 32 bytes are eight words.
        unsafe {
            let bytes = vld1q_u8(bytes.as_ptr());
            let [front, middle, back] = [picks[0], picks[1], vaddq_u8(picks[1], vdupq_n_u8(4))]
                .map(|picks| vreinterpretq_u32_u8(vqtbl1q_u8(bytes, picks)));
            std::mem::transmute([
                vmlaq_n_u32(vmulq_n_u32(front, first), middle, second),
                vmlaq_n_u32(vmulq_n_u32(middle, first), back, second),
            ])
        }
    }

    #[inline(always)]
    fn gather_bits(self, flags: &[u8; LANES]) -> u32 {
        self.bits(self.load(flags))
    }

    #[inline(always)]
    fn low_bits(self, word: u64, count: u32) -> u64 {
        Portable.low_bits(word, count)
    }
}
