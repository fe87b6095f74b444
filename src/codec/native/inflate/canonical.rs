//! From code lengths to the symbols in the order of their codes, and from those to a table.
//!
//! A table is indexed by the next bits of the stream, and built by doubling. With all codes of up
//! to n bits entered in a table of 2^n entries, a copy of it after itself is right for n + 1 bits,
//! and each code of that length is then written once. Longer codes lie in subtables after the root.

use crate::codec::native::format::{MAX_CODE_LEN, reversed};
use crate::codec::{Alphabet, DecodeError};

/// A power of two, so that a mask is the bounds check.
const SLOTS: usize = 512;

#[derive(Clone, Copy, Default)]
pub struct Coded {
    pub symbol: u16,
    /// As the stream has it, with its first bit lowest.
    pub code: u16,
}

/// The symbols that have a code, by its length and then by their number.
pub struct Canonical {
    sorted: [Coded; SLOTS],
    /// Where the codes of each length end in `sorted`.
    ends: [usize; MAX_CODE_LEN + 1],
    pub longest: usize,
}

impl Canonical {
    pub const fn new() -> Self {
        Self { sorted: [Coded { symbol: 0, code: 0 }; SLOTS], ends: [0; _], longest: 0 }
    }

    /// Accepts the codes that zlib does: complete ones and, but for the precode, one that is
    /// empty or has a lone one-bit code.
    #[inline(always)]
    pub fn assign(&mut self, alphabet: Alphabet, lens: &[u8]) -> Result<(), DecodeError> {
        // Unused symbols are dropped first, without a branch: counting them would be most of the work.
        let mut used = [0u16; SLOTS];
        let mut used_count = 0;
        for (symbol, &len) in lens.iter().enumerate() {
            used[used_count % SLOTS] = (symbol as u16) << 4 | u16::from(len);
            used_count += usize::from(len > 0);
        }
        let used = &used[..used_count];
        let mut counts = [0usize; MAX_CODE_LEN + 1];
        used.iter().for_each(|&key| counts[usize::from(key) % 16] += 1);
        self.longest = counts.iter().rposition(|&count| count > 0).unwrap_or(0);
        let space: usize = (1..=MAX_CODE_LEN).map(|len| counts[len] << (MAX_CODE_LEN - len)).sum();
        if space > 1 << MAX_CODE_LEN {
            return Err(DecodeError::OverSubscribed(alphabet));
        } else if space < 1 << MAX_CODE_LEN && (self.longest > 1 || alphabet == Alphabet::Precode) {
            return Err(DecodeError::Incomplete(alphabet));
        }

        // A symbol's code is its place in `sorted` plus the offset of its length.
        let mut offsets = [0usize; MAX_CODE_LEN + 1];
        let mut first_code = 0usize;
        for len in 1..=MAX_CODE_LEN {
            first_code = (first_code + counts[len - 1]) << 1;
            self.ends[len] = if len == 1 { 0 } else { self.ends[len - 1] + counts[len - 1] };
            offsets[len] = first_code.wrapping_sub(self.ends[len]);
        }
        for &key in used {
            let len = usize::from(key) % 16;
            let place = self.ends[len];
            self.sorted[place % SLOTS] =
                Coded { symbol: key >> 4, code: reversed(place.wrapping_add(offsets[len]) as u16, len) };
            self.ends[len] += 1;
        }
        Ok(())
    }

    /// The symbols whose codes have `len` bits, which is at least 1.
    #[inline(always)]
    pub fn of_len(&self, len: usize) -> &[Coded] {
        &self.sorted[self.ends[len - 1]..self.ends[len]]
    }

    /// Fills the root of `table`, whose first entry is the one for bits without a meaning.
    /// `entry` gets a symbol and the length of its code. `also` may add entries to each level.
    #[inline(always)]
    pub fn fill_root<E: Copy, const SIZE: usize>(
        &self,
        table: &mut [E; SIZE],
        root_bits: usize,
        entry: impl Fn(usize, usize) -> E,
        mut also: impl FnMut(&mut [E; SIZE], usize),
    ) {
        for len in 1..=root_bits {
            table.copy_within(..1 << (len - 1), 1 << (len - 1));
            for coded in self.of_len(len) {
                table[usize::from(coded.code) % SIZE] = entry(coded.symbol.into(), len);
            }
            also(table, len);
        }
    }

    /// `subtable` makes a root's entry from the start of a subtable and the bits of its index.
    #[inline(always)]
    pub fn fill_subtables<E: Copy, const SIZE: usize>(
        &self,
        table: &mut [E; SIZE],
        root_bits: usize,
        entry: impl Fn(usize, usize) -> E,
        subtable: impl Fn(usize, usize) -> E,
    ) {
        // Canonical codes that share their first bits come one after another.
        let index_bits = self.longest.saturating_sub(root_bits);
        let mut prefix = usize::MAX;
        let mut end = 1 << root_bits;
        for len in root_bits + 1..=self.longest {
            for coded in self.of_len(len) {
                let bits = usize::from(coded.code);
                if bits % (1 << root_bits) != prefix {
                    prefix = bits % (1 << root_bits);
                    table[prefix] = subtable(end, index_bits);
                    end += 1 << index_bits;
                }
                let mut index = end - (1 << index_bits) + (bits >> root_bits);
                while index < end {
                    table[index % SIZE] = entry(coded.symbol.into(), len - root_bits);
                    index += 1 << (len - root_bits);
                }
            }
        }
    }
}
