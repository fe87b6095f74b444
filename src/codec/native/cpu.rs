//! The one place that detects the processor and uses its vector instructions.
//!
//! A hot loop is written once, generic over [`Cpu`], and [`Cpu::run`] compiles it for that
//! processor. Both implementations give the same results, so the bytes written never depend on it.
#![allow(unsafe_code)]

/// The bytes that one comparison covers.
pub const LANES: usize = 32;

pub trait Cpu: Copy {
    /// Calls `work`, which should be marked `#[inline(always)]`, in a function of its own that may
    /// use all of this processor's instructions.
    fn run<T>(self, work: impl FnOnce() -> T) -> T;

    /// A bit for each place where the bytes differ.
    fn differences(self, a: &[u8; LANES], b: &[u8; LANES]) -> u32;

    /// The little-endian words that start at each of the first eight bytes.
    fn words(self, bytes: &[u8; 16]) -> [u32; 8];

    /// A bit for each of `flags`, which are all 0 or 0xff.
    fn gather_bits(self, flags: &[u8; LANES]) -> u32;

    /// The low `count % 256` bits of `word`. If those are 64 or more, it is any number.
    fn low_bits(self, word: u64, count: u32) -> u64;

    /// Asks for the cache line of `byte`, which will be needed soon.
    #[inline(always)]
    fn prefetch(self, _byte: &u8) {}
}

#[derive(Clone, Copy)]
pub struct Portable;

impl Cpu for Portable {
    #[inline(never)]
    fn run<T>(self, work: impl FnOnce() -> T) -> T {
        work()
    }

    #[inline(always)]
    fn differences(self, a: &[u8; LANES], b: &[u8; LANES]) -> u32 {
        self.gather_bits(&std::array::from_fn(|i| if a[i] == b[i] { 0 } else { 0xff }))
    }

    #[inline(always)]
    fn words(self, bytes: &[u8; 16]) -> [u32; 8] {
        std::array::from_fn(|i| u32::from_le_bytes([bytes[i], bytes[i + 1], bytes[i + 2], bytes[i + 3]]))
    }

    #[inline(always)]
    fn gather_bits(self, flags: &[u8; LANES]) -> u32 {
        // Each byte keeps the bit of its place, and the multiplication sums them in the top byte.
        let byte = |eight: [u8; 8]| {
            ((u64::from_le_bytes(eight) & 0x8040_2010_0804_0201).wrapping_mul(0x0101_0101_0101_0101) >> 56)
                as u8
        };
        u32::from_le_bytes([0, 1, 2, 3].map(|index| byte(flags.as_chunks().0[index])))
    }

    #[inline(always)]
    fn low_bits(self, word: u64, count: u32) -> u64 {
        word & !u64::MAX.wrapping_shl(count)
    }
}

#[cfg(target_arch = "x86_64")]
pub use x86::Avx2 as Vector;

/// No vector code is written for this architecture.
#[cfg(not(target_arch = "x86_64"))]
pub type Vector = Portable;

#[cfg(not(target_arch = "x86_64"))]
impl Portable {
    pub fn detect() -> Option<Self> {
        None
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    use super::{Cpu, LANES};
    use std::arch::x86_64::{
        _MM_HINT_T0, _bzhi_u64, _mm_loadu_si128, _mm_prefetch, _mm256_broadcastsi128_si256,
        _mm256_cmpeq_epi8, _mm256_loadu_si256, _mm256_movemask_epi8, _mm256_shuffle_epi8,
    };

    /// Proof that the processor has AVX2, BMI1, BMI2, LZCNT and POPCNT: only `detect` makes one.
    #[derive(Clone, Copy)]
    pub struct Avx2(());

    impl Avx2 {
        pub fn detect() -> Option<Self> {
            let has_bit_tricks = is_x86_feature_detected!("bmi1")
                && is_x86_feature_detected!("bmi2")
                && is_x86_feature_detected!("lzcnt")
                && is_x86_feature_detected!("popcnt");
            (has_bit_tricks && is_x86_feature_detected!("avx2")).then_some(Self(()))
        }
    }

    impl Cpu for Avx2 {
        #[inline(always)]
        fn run<T>(self, work: impl FnOnce() -> T) -> T {
            #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
            fn with_features<T>(work: impl FnOnce() -> T) -> T {
                work()
            }
            // SAFETY: `self` proves that the processor has these features.
            unsafe { with_features(work) }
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
        fn words(self, bytes: &[u8; 16]) -> [u32; 8] {
            const PICKS: [u8; 32] = [
                0, 1, 2, 3, 1, 2, 3, 4, 2, 3, 4, 5, 3, 4, 5, 6, 4, 5, 6, 7, 5, 6, 7, 8, 6, 7, 8, 9, 7, 8, 9,
                10,
            ];
            // SAFETY: `self` proves AVX2, each unaligned load reads exactly its array, and any 32
            // bytes are eight words.
            unsafe {
                let twice = _mm256_broadcastsi128_si256(_mm_loadu_si128(bytes.as_ptr().cast()));
                std::mem::transmute(_mm256_shuffle_epi8(twice, _mm256_loadu_si256(PICKS.as_ptr().cast())))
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
        fn prefetch(self, byte: &u8) {
            // SAFETY: every x86-64 has it, and it changes nothing.
            unsafe { _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(byte).cast()) }
        }
    }
}

/// A zeroed table, made on the heap.
pub fn table<T: Copy + Default, const N: usize>() -> Box<[T; N]> {
    vec![T::default(); N]
        .into_boxed_slice()
        .try_into()
        .unwrap_or_else(|_| unreachable!("the vector has N items"))
}
