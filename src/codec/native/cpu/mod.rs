//! The one place that detects the processor and uses its vector instructions.
//!
//! A hot loop is written once, generic over [`Cpu`], and [`Cpu::run`] compiles it for that
//! processor. All implementations give the same results, so the bytes written never depend on it.

pub mod loops;
#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
mod neon;
#[cfg(target_arch = "x86_64")]
mod x86;

#[cfg(all(target_arch = "aarch64", target_endian = "little"))]
pub use neon::Neon as Vector;
#[cfg(target_arch = "x86_64")]
pub use x86::Avx2 as Vector;

use loops::Loop;

/// The bytes that one comparison covers.
pub const LANES: usize = 32;

/// An array for which 16 bits are their own bounds check.
pub type Table<T> = [T; 1 << 16];

/// The bytes of the words that start at each of eight places.
#[cfg(any(target_arch = "x86_64", all(target_arch = "aarch64", target_endian = "little")))]
const WORD_PICKS: [u8; LANES] =
    [0, 1, 2, 3, 1, 2, 3, 4, 2, 3, 4, 5, 3, 4, 5, 6, 4, 5, 6, 7, 5, 6, 7, 8, 6, 7, 8, 9, 7, 8, 9, 10];

/// The numbers in a [`Cpu::Costs`].
pub const COST_LANES: usize = 16;

pub trait Cpu: Copy {
    /// A vector of 16-bit numbers, whose sums wrap.
    type Costs: Copy;

    fn costs(self, numbers: &[u16; COST_LANES]) -> Self::Costs;

    fn plus(self, a: Self::Costs, b: Self::Costs) -> Self::Costs;

    /// In each lane the lesser of `least` and `other | ruled_out`.
    fn lesser(self, least: Self::Costs, other: Self::Costs, ruled_out: Self::Costs) -> Self::Costs;

    fn least(self, costs: Self::Costs) -> u16;

    fn same_cost(self, number: u16) -> Self::Costs;

    /// Calls `work`, which should be marked `#[inline(always)]`, in the loop's function, which
    /// may use all of this processor's instructions.
    fn run<L: Loop, T>(self, _: L, work: impl FnOnce() -> T) -> T;

    /// A bit for each place where the bytes differ.
    fn differences(self, a: &[u8; LANES], b: &[u8; LANES]) -> u32;

    /// A bit for each place where `a`'s byte is at most `b`'s.
    #[inline(always)]
    fn at_most(self, a: &[u8; LANES], b: &[u8; LANES]) -> u32 {
        self.gather_bits(&std::array::from_fn(|i| if a[i] <= b[i] { 0xff } else { 0 }))
    }

    /// For each of the first eight bytes, the two little-endian words from there on, each times its
    /// factor, and summed.
    fn hashes(self, bytes: &[u8; 16], factors: [u32; 2]) -> [u32; 8];

    /// Puts each of `values` into both tables in turn, and returns what stood there. The low half
    /// of its slot is the place in `wide`, and the high half the place in `narrow`.
    #[inline(always)]
    fn exchange(
        self,
        wide: &mut Table<u32>,
        mut narrow: Option<&mut Table<u16>>,
        slots: &[u32; 8],
        values: &[u32; 8],
    ) -> ([u32; 8], [u16; 8]) {
        let mut before = ([0; 8], [0; 8]);
        for (i, (&slot, &value)) in slots.iter().zip(values).enumerate() {
            before.0[i] = std::mem::replace(&mut wide[slot as usize & 0xffff], value);
            if let Some(narrow) = &mut narrow {
                before.1[i] = std::mem::replace(&mut narrow[slot as usize >> 16], value as u16);
            }
        }
        before
    }

    /// A bit for each of `flags`, which are all 0 or 0xff.
    fn gather_bits(self, flags: &[u8; LANES]) -> u32;

    /// The low `count % 256` bits of `word`. If those are 64 or more, it is any number.
    fn low_bits(self, word: u64, count: u32) -> u64;

    /// A field of `word`. The low byte of `place` is its first bit, which is under 64, and the next
    /// byte its width. `mask` has as many low bits set.
    #[inline(always)]
    fn bit_field(self, word: u64, place: u32, mask: u64) -> u64 {
        word.wrapping_shr(place) & mask
    }
}

#[derive(Clone, Copy)]
pub struct Portable;

impl Cpu for Portable {
    type Costs = [u16; COST_LANES];

    #[inline(always)]
    fn costs(self, numbers: &[u16; COST_LANES]) -> Self::Costs {
        *numbers
    }

    #[inline(always)]
    fn plus(self, a: Self::Costs, b: Self::Costs) -> Self::Costs {
        std::array::from_fn(|i| a[i].wrapping_add(b[i]))
    }

    #[inline(always)]
    fn lesser(self, least: Self::Costs, other: Self::Costs, ruled_out: Self::Costs) -> Self::Costs {
        std::array::from_fn(|i| least[i].min(other[i] | ruled_out[i]))
    }

    #[inline(always)]
    fn least(self, costs: Self::Costs) -> u16 {
        costs.into_iter().fold(u16::MAX, u16::min)
    }

    #[inline(always)]
    fn same_cost(self, number: u16) -> Self::Costs {
        [number; _]
    }

    #[inline(always)]
    fn run<L: Loop, T>(self, _: L, work: impl FnOnce() -> T) -> T {
        L::portable(work)
    }

    #[inline(always)]
    fn differences(self, a: &[u8; LANES], b: &[u8; LANES]) -> u32 {
        self.gather_bits(&std::array::from_fn(|i| if a[i] == b[i] { 0 } else { 0xff }))
    }

    #[inline(always)]
    fn hashes(self, bytes: &[u8; 16], [first, second]: [u32; 2]) -> [u32; 8] {
        let word = |i: usize| u32::from_le_bytes([bytes[i], bytes[i + 1], bytes[i + 2], bytes[i + 3]]);
        std::array::from_fn(|i| word(i).wrapping_mul(first).wrapping_add(word(i + 4).wrapping_mul(second)))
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

/// No vector code is written for this architecture.
#[cfg(not(any(target_arch = "x86_64", all(target_arch = "aarch64", target_endian = "little"))))]
pub type Vector = Portable;

#[cfg(not(any(target_arch = "x86_64", all(target_arch = "aarch64", target_endian = "little"))))]
impl Portable {
    pub fn detect() -> Option<Self> {
        None
    }

    #[cfg(test)]
    pub fn all() -> impl Iterator<Item = Self> {
        std::iter::empty()
    }
}

/// A zeroed table, made on the heap.
pub fn table<T: Copy + Default, const N: usize>() -> Box<[T; N]> {
    vec![T::default(); N]
        .into_boxed_slice()
        .try_into()
        .unwrap_or_else(|_| unreachable!("the vector has N items"))
}

/// Says, once for each test, which vector code this processor cannot run.
#[cfg(test)]
fn say_what_is_skipped() {
    use std::io::Write;
    thread_local!(static HAS_SAID: std::cell::Cell<bool> = const { std::cell::Cell::new(false) });
    let lacking = match Vector::all().count() {
        0 => "vector",
        1 if cfg!(target_arch = "x86_64") => "AVX-512",
        _ => return,
    };
    if !HAS_SAID.replace(true) {
        let test = std::thread::current().name().unwrap_or_default().to_owned();
        // Not `eprintln!`, whose text the harness hides when a test passes.
        let line = format!("SKIPPED the {lacking} part of {test}: this processor cannot run it\n");
        std::io::stderr().write_all(line.as_bytes()).unwrap();
    }
}

/// Every kind of vector code that this processor can run.
#[cfg(test)]
pub fn vector_cpus() -> impl Iterator<Item = Vector> {
    say_what_is_skipped();
    Vector::all()
}

#[cfg(test)]
#[test]
fn the_vector_code_agrees_with_the_portable_code() {
    fn results<C: Cpu>(cpu: C, a: &[u8; LANES], b: &[u8; LANES]) -> ([u32; 3], [u32; 8], u64, u16) {
        let costs = |bytes: &[u8; LANES]| {
            cpu.costs(&std::array::from_fn(|i| u16::from_le_bytes([bytes[i], bytes[i + 16]])))
        };
        let flags = a.map(|byte| 0xff * (byte % 2));
        let word = u64::from_le_bytes(*b.first_chunk().unwrap());
        let lesser = cpu.lesser(cpu.same_cost(60_000), cpu.plus(costs(a), costs(b)), costs(&flags));
        let masks = [cpu.differences(a, b), cpu.at_most(a, b), cpu.gather_bits(&flags)];
        (
            masks,
            cpu.hashes(a.first_chunk().unwrap(), [word as u32, (word >> 32) as u32]),
            cpu.low_bits(word, 256 + u32::from(a[0] % 64))
                ^ cpu.bit_field(word, 0x7_0c00 + u32::from(a[1] % 16), 0xfff),
            cpu.least(lesser),
        )
    }
    let Some(cpu) = vector_cpus().next() else { return };
    for seed in 0..2000usize {
        let [a, b] = [3, 5].map(|modulus| {
            std::array::from_fn(|i| ((seed * seed + i * i * seed) / 7 % modulus * 61 + seed / 9) as u8)
        });
        assert_eq!(results(cpu, &a, &b), results(Portable, &a, &b));
    }
}

#[cfg(test)]
#[test]
fn an_exchange_sees_the_earlier_ones_of_its_own_eight() {
    fn check<C: Cpu>(cpu: C) {
        let mut wide = table();
        let mut narrow = table();
        let slots = [0x9_0007, 0x8_0007, 0x9_0006, 0xffff_ffff, 0x8_0006, 0x7_0009, 0xffff_0007, 0x7_ffff];
        let values = [0x5_0001, 2, 3, 4, 5, 6, 7, 8];
        let before = cpu.exchange(&mut wide, Some(&mut narrow), &slots, &values);
        assert_eq!(before, ([0, 0x5_0001, 0, 0, 3, 0, 2, 4], [0, 0, 1, 0, 2, 0, 4, 6]));
        assert_eq!(cpu.exchange(&mut wide, None, &slots, &values).0, [7, 0x5_0001, 5, 8, 3, 6, 2, 4]);
    }
    check(Portable);
    vector_cpus().for_each(check);
}
