//! The hot loops by name. Each gets functions of its own, so that a profile tells them apart.
#![allow(unsafe_code)]

pub trait Loop {
    /// Whether AVX-512 has been measured to speed it up.
    #[cfg(target_arch = "x86_64")]
    const GAINS_FROM_AVX512: bool;

    fn portable<T>(work: impl FnOnce() -> T) -> T;

    /// # Safety
    /// The processor has AVX2, BMI1, BMI2, LZCNT and POPCNT.
    #[cfg(target_arch = "x86_64")]
    unsafe fn avx2<T>(work: impl FnOnce() -> T) -> T;

    /// # Safety
    /// It also has AVX-512 F, BW, DQ, VL and VBMI.
    #[cfg(target_arch = "x86_64")]
    unsafe fn avx512<T>(work: impl FnOnce() -> T) -> T;
}

macro_rules! loops {
    ($gains:literal: $($name:ident),*) => {$(
        pub struct $name;

        impl Loop for $name {
            #[cfg(target_arch = "x86_64")]
            const GAINS_FROM_AVX512: bool = $gains;

            #[inline(never)]
            fn portable<T>(work: impl FnOnce() -> T) -> T {
                work()
            }

            #[cfg(target_arch = "x86_64")]
            #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
            unsafe fn avx2<T>(work: impl FnOnce() -> T) -> T {
                work()
            }

            #[cfg(target_arch = "x86_64")]
            #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt,avx512f,avx512bw,avx512dq,avx512vl,avx512vbmi")]
            unsafe fn avx512<T>(work: impl FnOnce() -> T) -> T {
                work()
            }
        }
    )*};
}

loops!(true: LinkPositions, CountSymbols, SplitBlocks, ResolveCells);
loops!(false: Parse, StepLanes, WriteTokens, FindMatches, CheapestPath, BuildTables, DecodeSymbols, CopyStored, FindBlockStart);
