//! AVX2 with BMI2. Some loops are compiled once more for AVX-512, with the same operations.
#![allow(unsafe_code)]

use super::{COST_LANES, Cpu, LANES, Loop, Table, WORD_PICKS};
use std::arch::x86_64::*;

/// Proof that the processor has AVX2, BMI1, BMI2, LZCNT and POPCNT: only `detect` makes one.
#[derive(Clone, Copy)]
pub struct Avx2 {
    has_avx512: bool,
}

/// Two `u32` as one number.
#[derive(Clone, Copy)]
#[repr(C, packed(4))]
struct Unaligned(u64);

impl Avx2 {
    pub fn detect() -> Option<Self> {
        let has_bit_tricks = is_x86_feature_detected!("bmi1")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("lzcnt")
            && is_x86_feature_detected!("popcnt");
        // VBMI marks the processors that do not slow down for wide vectors.
        let has_avx512 = is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512bw")
            && is_x86_feature_detected!("avx512dq")
            && is_x86_feature_detected!("avx512vl")
            && is_x86_feature_detected!("avx512vbmi");
        (has_bit_tricks && is_x86_feature_detected!("avx2")).then_some(Self { has_avx512 })
    }

    /// This processor without AVX-512 and, if it has that, with it.
    #[cfg(test)]
    pub fn all() -> impl Iterator<Item = Self> {
        Self::detect()
            .into_iter()
            .flat_map(|cpu| [Some(Self { has_avx512: false }), cpu.has_avx512.then_some(cpu)])
            .flatten()
    }
}

impl Cpu for Avx2 {
    type Costs = __m256i;

    #[inline(always)]
    fn costs(self, numbers: &[u16; COST_LANES]) -> __m256i {
        // SAFETY: `self` proves AVX2, and the unaligned load reads exactly the array.
        unsafe { _mm256_loadu_si256(numbers.as_ptr().cast()) }
    }

    #[inline(always)]
    fn plus(self, a: __m256i, b: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_add_epi16(a, b) }
    }

    #[inline(always)]
    fn lesser(self, least: __m256i, other: __m256i, ruled_out: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_min_epu16(least, _mm256_or_si256(other, ruled_out)) }
    }

    #[inline(always)]
    fn least(self, costs: __m256i) -> u16 {
        // SAFETY: `self` proves AVX2.
        unsafe {
            let half = _mm_min_epu16(_mm256_castsi256_si128(costs), _mm256_extracti128_si256::<1>(costs));
            _mm_cvtsi128_si32(_mm_minpos_epu16(half)) as u16
        }
    }

    #[inline(always)]
    fn same_cost(self, number: u16) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_set1_epi16(number as i16) }
    }

    #[inline(always)]
    fn at_most(self, a: &[u8; LANES], b: &[u8; LANES]) -> u32 {
        // SAFETY: `self` proves AVX2, and each unaligned load reads exactly its array.
        unsafe {
            let a = _mm256_loadu_si256(a.as_ptr().cast());
            let b = _mm256_loadu_si256(b.as_ptr().cast());
            _mm256_movemask_epi8(_mm256_cmpeq_epi8(_mm256_min_epu8(a, b), a)) as u32
        }
    }

    #[inline(always)]
    fn run<L: Loop, T>(self, _: L, work: impl FnOnce() -> T) -> T {
        // SAFETY: `self` proves that the processor has these features.
        unsafe { if L::GAINS_FROM_AVX512 && self.has_avx512 { L::avx512(work) } else { L::avx2(work) } }
    }

    #[inline(always)]
    fn differences(self, a: &[u8; LANES], b: &[u8; LANES]) -> u32 {
        // SAFETY: `self` proves AVX2, and each unaligned load reads exactly its array.
        let equal = unsafe {
            _mm256_movemask_epi8(_mm256_cmpeq_epi8(
                _mm256_loadu_si256(a.as_ptr().cast()),
                _mm256_loadu_si256(b.as_ptr().cast()),
            ))
        };
        !equal as u32
    }

    #[inline(always)]
    fn hashes(self, bytes: &[u8; 16], [first, second]: [u32; 2]) -> [u32; 8] {
        // SAFETY: `self` proves AVX2, each unaligned load reads exactly its array, and any 32
        // bytes are eight words.
        unsafe {
            let twice = _mm256_broadcastsi128_si256(_mm_loadu_si128(bytes.as_ptr().cast()));
            let picks = _mm256_loadu_si256(WORD_PICKS.as_ptr().cast());
            let low = _mm256_shuffle_epi8(twice, picks);
            let high = _mm256_shuffle_epi8(twice, _mm256_add_epi8(picks, _mm256_set1_epi8(4)));
            std::mem::transmute(_mm256_add_epi32(
                _mm256_mullo_epi32(low, _mm256_set1_epi32(first as i32)),
                _mm256_mullo_epi32(high, _mm256_set1_epi32(second as i32)),
            ))
        }
    }

    /// A store costs as much as the rest of an exchange, so what stood there is gathered in vectors.
    #[inline(always)]
    fn exchange(
        self,
        wide: &mut Table<u32>,
        mut narrow: Option<&mut Table<u16>>,
        slots: &[u32; 8],
        values: &[u32; 8],
    ) -> ([u32; 8], [u16; 8]) {
        // SAFETY: `self` proves AVX2, the slots are read from their own array, and any bytes are numbers.
        unsafe {
            // Volatile, so that they are read in pairs, and before the first store can hold them up.
            let pairs: [Unaligned; 4] =
                std::array::from_fn(|pair| slots.as_ptr().cast::<Unaligned>().add(pair).read_volatile());
            let mut wides = [_mm_setzero_si128(); 2];
            let mut narrows = _mm_setzero_si128();
            macro_rules! exchange {
                ($($i:literal)*) => {$(
                    let slot = (pairs[$i / 2].0 >> ($i % 2 * 32)) as u32 as usize;
                    let before = std::mem::replace(&mut wide[slot & 0xffff], values[$i]);
                    wides[$i / 4] = _mm_insert_epi32::<{ $i % 4 }>(wides[$i / 4], before as i32);
                    if let Some(narrow) = &mut narrow {
                        let before = std::mem::replace(&mut narrow[slot >> 16], values[$i] as u16);
                        narrows = _mm_insert_epi16::<$i>(narrows, before.into());
                    }
                )*};
            }
            exchange!(0 1 2 3 4 5 6 7);
            (
                std::mem::transmute::<__m256i, [u32; 8]>(_mm256_set_m128i(wides[1], wides[0])),
                std::mem::transmute::<__m128i, [u16; 8]>(narrows),
            )
        }
    }

    #[inline(always)]
    fn gather_bits(self, flags: &[u8; LANES]) -> u32 {
        // SAFETY: `self` proves AVX2, and the unaligned load reads exactly the array.
        unsafe { _mm256_movemask_epi8(_mm256_loadu_si256(flags.as_ptr().cast())) as u32 }
    }

    #[inline(always)]
    fn low_bits(self, word: u64, count: u32) -> u64 {
        // SAFETY: `self` proves BMI2.
        unsafe { _bzhi_u64(word, count) }
    }

    #[inline(always)]
    fn bit_field(self, word: u64, place: u32, _: u64) -> u64 {
        // SAFETY: `self` proves BMI1.
        unsafe { _bextr2_u64(word, place.into()) }
    }
}
