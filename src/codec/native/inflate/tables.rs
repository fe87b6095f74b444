//! Decoding tables, indexed by the next bits of the stream.
//!
//! A table is built by doubling. With all codes of up to n bits entered in a table of 2^n entries,
//! a copy of it after itself is right for n + 1 bits, and each code of that length is then written
//! once. Codes longer than the root lie in subtables after it.

use super::entry::Entry;
use crate::codec::native::format::{
    DISTANCES, END_OF_BLOCK, FIRST_LENGTH, FIXED_DISTANCE_SYMBOLS, FIXED_LENS, FIXED_LITLEN_SYMBOLS, LENGTHS,
    MAX_CODE_LEN, MAX_PRECODE_LEN, PRECODE_ORDER, REPEATS, Span, reversed,
};
use crate::codec::{Alphabet, DecodeError};
use std::sync::LazyLock;

/// A root of `ROOT_BITS` and its subtables. `SIZE` is a power of two, so a mask is its bounds check.
pub struct Table<const ROOT_BITS: usize, const SIZE: usize>([Entry; SIZE]);

// In a complete code a subtable holds at least two symbols, and it has at most 2^(15 - ROOT_BITS)
// entries: 2048 + 144 * 16 and 256 + 16 * 128 in all. A wider root would take longer to build.
pub type LitlenTable = Table<11, 8192>;
pub type DistanceTable = Table<8, 4096>;
pub type PrecodeTable = Table<MAX_PRECODE_LEN, 128>;

const fn meanings<const N: usize>(first_span: usize, spans: &[Span]) -> [Entry; N] {
    let (mut entries, mut symbol) = ([Entry::RESERVED; N], 0);
    while symbol < first_span + spans.len() {
        entries[symbol] = match symbol {
            _ if symbol >= first_span => Entry::span(spans[symbol - first_span]),
            END_OF_BLOCK => Entry::END_OF_BLOCK,
            _ => Entry::literal(symbol as u8),
        };
        symbol += 1;
    }
    entries
}

static LITLEN_MEANINGS: [Entry; FIXED_LITLEN_SYMBOLS] = meanings(FIRST_LENGTH, &LENGTHS);
static DISTANCE_MEANINGS: [Entry; FIXED_DISTANCE_SYMBOLS] = meanings(0, &DISTANCES);
/// Lengths are literals. A repeat is a span, with bit 8 of its base set if it repeats zeros.
static PRECODE_MEANINGS: [Entry; PRECODE_ORDER.len()] = {
    let [previous, mut few_zeros, mut many_zeros] = REPEATS;
    few_zeros.base |= 1 << 8;
    many_zeros.base |= 1 << 8;
    meanings(16, &[previous, few_zeros, many_zeros])
};

impl<const ROOT_BITS: usize, const SIZE: usize> Table<ROOT_BITS, SIZE> {
    pub const fn new() -> Self {
        Self([Entry(0); SIZE])
    }

    #[inline(always)]
    pub fn root(&self, stream: u64) -> Entry {
        self.0[stream as usize % (1 << ROOT_BITS)]
    }

    /// `stream` starts after the root's bits.
    #[inline(always)]
    pub fn below(&self, subtable: Entry, stream: u64) -> Entry {
        self.0[subtable.subtable_index(stream) % SIZE]
    }

    /// The entry for `stream`, and how many bits of it lie before that entry's own.
    pub fn find(&self, stream: u64) -> (Entry, u32) {
        match self.root(stream) {
            entry if entry.is_subtable() => (self.below(entry, stream >> ROOT_BITS), ROOT_BITS as u32),
            entry => (entry, 0),
        }
    }

    /// Accepts the codes that zlib does: complete ones and, but for the precode, one that is
    /// empty or has a lone one-bit code.
    #[inline(always)]
    pub fn build(&mut self, alphabet: Alphabet, lens: &[u8]) -> Result<(), DecodeError> {
        let meanings: &[Entry] = match alphabet {
            Alphabet::Precode => &PRECODE_MEANINGS,
            Alphabet::Litlen => &LITLEN_MEANINGS,
            Alphabet::Distance => &DISTANCE_MEANINGS,
        };
        // Unused symbols are dropped first, without a branch: counting them would be most of the work.
        let (mut used, mut used_count) = ([0u16; 512], 0);
        for (symbol, &len) in lens.iter().enumerate() {
            used[used_count % 512] = (symbol as u16) << 4 | u16::from(len);
            used_count += usize::from(len > 0);
        }
        let used = &used[..used_count];
        let mut counts = [0usize; MAX_CODE_LEN + 1];
        used.iter().for_each(|&key| counts[usize::from(key) % 16] += 1);
        let longest = counts.iter().rposition(|&count| count > 0).unwrap_or(0);
        let space: usize = (1..=MAX_CODE_LEN).map(|len| counts[len] << (MAX_CODE_LEN - len)).sum();
        if space > 1 << MAX_CODE_LEN {
            return Err(DecodeError::OverSubscribed(alphabet));
        } else if space < 1 << MAX_CODE_LEN && (longest > 1 || alphabet == Alphabet::Precode) {
            return Err(DecodeError::Incomplete(alphabet));
        }

        let (mut sorted, mut starts) = ([Entry(0); 512], [0; MAX_CODE_LEN + 1]);
        (2..=MAX_CODE_LEN).for_each(|len| starts[len] = starts[len - 1] + counts[len - 1]);
        for &key in used {
            let start = &mut starts[usize::from(key) % 16];
            sorted[*start % 512] = meanings[usize::from(key) >> 4];
            *start += 1;
        }

        self.0[0] = Entry::UNASSIGNED.coded(1);
        let (mut rest, mut code): (&[Entry], u16) = (&sorted, 0);
        for (len, &count) in counts.iter().enumerate().take(ROOT_BITS + 1).skip(1) {
            self.0.copy_within(..1 << (len - 1), 1 << (len - 1));
            for meaning in rest.split_off(..count).unwrap_or_default() {
                self.0[usize::from(reversed(code, len)) % SIZE] = meaning.coded(len);
                code += 1;
            }
            code <<= 1;
        }

        // Canonical codes that share their first bits come one after another.
        let (index_bits, mut prefix, mut end) =
            (longest.saturating_sub(ROOT_BITS), usize::MAX, 1 << ROOT_BITS);
        for (len, &count) in counts.iter().enumerate().take(longest + 1).skip(ROOT_BITS + 1) {
            for meaning in rest.split_off(..count).unwrap_or_default() {
                let bits = usize::from(reversed(code, len));
                if bits % (1 << ROOT_BITS) != prefix {
                    prefix = bits % (1 << ROOT_BITS);
                    self.0[prefix] = Entry::subtable(end, index_bits, ROOT_BITS);
                    end += 1 << index_bits;
                }
                let mut index = end - (1 << index_bits) + (bits >> ROOT_BITS);
                while index < end {
                    self.0[index % SIZE] = meaning.coded(len - ROOT_BITS);
                    index += 1 << (len - ROOT_BITS);
                }
                code += 1;
            }
            code = code.wrapping_shl(1);
        }
        Ok(())
    }

    /// Lets a root entry hold two literals where both codes fit its bits.
    #[inline(always)]
    fn pair_literals(&mut self) {
        // Downwards, so that the second entry, whose index is lower, is still single.
        for index in (0..1 << ROOT_BITS).rev() {
            let first = self.0[index];
            let second = self.root((index as u64).wrapping_shr(first.0));
            let fits =
                first.is_literal() & second.is_literal() & (first.bits() + second.bits() <= ROOT_BITS as u32);
            self.0[index] = std::hint::select_unpredictable(fits, first.then(second), first);
        }
    }
}

/// The two codes of a block.
pub struct Codes {
    pub litlen: LitlenTable,
    pub distance: DistanceTable,
}

impl Codes {
    pub fn new() -> Box<Self> {
        Box::new(Self { litlen: Table::new(), distance: Table::new() })
    }

    pub fn fixed() -> &'static Self {
        static FIXED: LazyLock<Box<Codes>> = LazyLock::new(|| {
            let (mut codes, (litlen_lens, distance_lens)) =
                (Codes::new(), FIXED_LENS.split_at(FIXED_LITLEN_SYMBOLS));
            codes.build(litlen_lens, distance_lens).expect("the fixed codes are complete");
            codes
        });
        &FIXED
    }

    #[inline(always)]
    pub fn build(&mut self, litlen_lens: &[u8], distance_lens: &[u8]) -> Result<(), DecodeError> {
        if litlen_lens[END_OF_BLOCK] == 0 {
            return Err(DecodeError::NoEndOfBlock);
        }
        self.litlen.build(Alphabet::Litlen, litlen_lens)?;
        self.distance.build(Alphabet::Distance, distance_lens)?;
        // Pairing takes as long as decoding a few thousand bytes. It pays where short literal codes
        // take a good share of the code, and a long end-of-block code shows that the block is long.
        let short_share: u32 = litlen_lens[..END_OF_BLOCK]
            .iter()
            .map(|&len| if (1..=5).contains(&len) { 32 >> len } else { 0 })
            .sum();
        if short_share >= 8 && litlen_lens[END_OF_BLOCK] >= 12 {
            self.litlen.pair_literals();
        }
        Ok(())
    }
}
