//! The decoding tables of a block.
//!
//! Where the bits allow it, an entry of the litlen table holds two literals, or a length with its
//! extra bits and the distance code after it. Most of a stream is then one lookup for each step.

use super::canonical::Canonical;
use super::combine::Combiner;
use super::entry::Entry;
use super::table_sizes::{DISTANCE_ROOT_BITS, DISTANCE_SIZE, LITLEN_SIZE, MAX_ROOT_BITS, MAX_WHOLE_MATCH};
use crate::codec::cells::Cell;
use crate::codec::native::format::{
    DISTANCES, END_OF_BLOCK, FIRST_LENGTH, FIXED_DISTANCE_SYMBOLS, FIXED_LENS, FIXED_LITLEN_SYMBOLS, LENGTHS,
    MAX_PRECODE_LEN, PRECODE_ORDER, REPEATS, Span,
};
use crate::codec::{Alphabet, DecodeError};
use std::sync::LazyLock;

/// The widest root fills the L1 cache, so it is used only where its last bit brings so many more
/// pairs of literals, of its 4096 entries.
const PAIRS_FOR_WIDEST_ROOT: usize = 320;
const MIN_ROOT_BITS: usize = 7;
/// The longest litlen code from which a block is worth entries for two symbols.
const COMBINE_FROM: usize = 9;

const fn meanings<const N: usize>(first_span: usize, spans: &[Span]) -> [Entry; N] {
    let mut entries = [Entry::RESERVED; N];
    let mut symbol = 0;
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

static LITLEN_MEANINGS: [Entry; 512] = meanings(FIRST_LENGTH, &LENGTHS);
static DISTANCE_MEANINGS: [Entry; FIXED_DISTANCE_SYMBOLS] = meanings(0, &DISTANCES);
/// Lengths are literals. A repeat is a span, with bit 8 of its base set if it repeats zeros.
static PRECODE_MEANINGS: [Entry; PRECODE_ORDER.len()] = {
    let [previous, mut few_zeros, mut many_zeros] = REPEATS;
    few_zeros.base |= 1 << 8;
    many_zeros.base |= 1 << 8;
    meanings(16, &[previous, few_zeros, many_zeros])
};

pub struct Codes {
    tables: Box<[Entry; LITLEN_SIZE + DISTANCE_SIZE]>,
    /// At most [`MAX_ROOT_BITS`].
    pub root_bits: usize,
    /// Whether a guess that a literal comes next will nearly always be right.
    pub is_mostly_literals: bool,
    precode: [Entry; 1 << MAX_PRECODE_LEN],
    /// To take the first literal of a pair alone.
    pub literal_lens: [u8; END_OF_BLOCK],
    litlens: Canonical,
    distances: Canonical,
}

impl Codes {
    pub fn new() -> Self {
        Self {
            tables: Entry::blank_table(),
            root_bits: 0,
            is_mostly_literals: false,
            precode: [Entry::default(); _],
            literal_lens: [0; _],
            litlens: Canonical::new(),
            distances: Canonical::new(),
        }
    }

    pub fn fixed() -> &'static Self {
        static FIXED: LazyLock<Codes> = LazyLock::new(|| {
            let mut codes = Codes::new();
            let (litlen_lens, distance_lens) = FIXED_LENS.split_at(FIXED_LITLEN_SYMBOLS);
            codes.build::<Cell>(litlen_lens, distance_lens).expect("the fixed codes are complete");
            codes
        });
        &FIXED
    }

    #[inline(always)]
    pub fn precode(&self, stream: u64) -> Entry {
        self.precode[stream as usize % self.precode.len()]
    }

    #[inline(always)]
    pub fn tables(&self) -> Tables<'_> {
        let (litlen, distance) = self.tables.split_first_chunk().expect("the sizes add up");
        Tables { litlen, root_bits: self.root_bits, distance: distance.try_into().expect("the sizes add up") }
    }

    #[inline(always)]
    pub fn build_precode(&mut self, lens: &[u8]) -> Result<(), DecodeError> {
        self.distances.assign(Alphabet::Precode, lens)?;
        let entry = |symbol: usize, len: usize| PRECODE_MEANINGS[symbol].coded(len);
        self.distances.fill_root(&mut self.precode, MAX_PRECODE_LEN, entry, |_, _| {});
        Ok(())
    }

    /// The tables serve for items of type `T`, and for narrower ones.
    #[inline(always)]
    pub fn build<T>(&mut self, litlen_lens: &[u8], distance_lens: &[u8]) -> Result<(), DecodeError> {
        if litlen_lens[END_OF_BLOCK] == 0 {
            return Err(DecodeError::NoEndOfBlock);
        }
        let Self { litlens, distances, tables, .. } = self;
        let (litlen, distance) = tables.split_first_chunk_mut::<LITLEN_SIZE>().expect("the sizes add up");
        let distance: &mut [Entry; DISTANCE_SIZE] = distance.try_into().expect("the sizes add up");
        litlens.assign(Alphabet::Litlen, litlen_lens)?;
        distances.assign(Alphabet::Distance, distance_lens)?;
        self.literal_lens.copy_from_slice(&litlen_lens[..END_OF_BLOCK]);
        // A code of n bits is used about once in 2^n symbols. An unused one has length 0.
        let mut match_share: u32 = 0;
        for &len in &litlen_lens[END_OF_BLOCK..] {
            match_share += (1 << 16 >> len) & 0xffff;
        }
        self.is_mostly_literals = match_share < (1 << 16) / 7;

        let entry = |symbol: usize, len: usize| DISTANCE_MEANINGS[symbol % FIXED_DISTANCE_SYMBOLS].coded(len);
        distance[0] = Entry::UNASSIGNED.coded(1);
        distances.fill_root(distance, DISTANCE_ROOT_BITS, entry, |_, _| {});
        distances.fill_subtables(distance, DISTANCE_ROOT_BITS, entry, |start, bits| {
            Entry::subtable(start, bits, DISTANCE_ROOT_BITS)
        });

        // A block has about 2^n symbols if its rarest takes n bits, and a short block does not
        // earn back a large table.
        let combiner = if litlens.longest >= COMBINE_FROM {
            Some(Combiner::new(litlens, MAX_WHOLE_MATCH / size_of::<T>()))
        } else {
            None
        };
        let is_widest =
            combiner.as_ref().is_some_and(|combiner| combiner.pairs(MAX_ROOT_BITS) >= PAIRS_FOR_WIDEST_ROOT);
        let root_bits = litlens.longest.clamp(MIN_ROOT_BITS, MAX_ROOT_BITS - usize::from(!is_widest));
        let entry = |symbol: usize, len: usize| {
            LITLEN_MEANINGS[symbol % LITLEN_MEANINGS.len()].serving::<T>().coded(len)
        };
        self.root_bits = root_bits;
        litlen[0] = Entry::UNASSIGNED.coded(1);
        litlens.fill_root(
            litlen,
            root_bits,
            entry,
            #[inline(always)]
            |table, bits| {
                if let Some(combiner) = &combiner {
                    combiner.enter::<T>(table, bits, distances);
                }
            },
        );
        litlens
            .fill_subtables(litlen, root_bits, entry, |start, bits| Entry::subtable(start, bits, root_bits));
        Ok(())
    }
}

/// Both lie in one allocation, so that one register finds them.
#[derive(Clone, Copy)]
pub struct Tables<'a> {
    pub litlen: &'a [Entry; LITLEN_SIZE],
    pub root_bits: usize,
    distance: &'a [Entry; DISTANCE_SIZE],
}

impl Tables<'_> {
    /// The entry for `stream`, and how many bits of it lie before that entry's own.
    #[inline(always)]
    pub fn find_litlen(self, stream: u64) -> (Entry, u32) {
        find(self.litlen, self.root_bits, stream)
    }

    #[inline(always)]
    pub fn find_distance(self, stream: u64) -> (Entry, u32) {
        find(self.distance, DISTANCE_ROOT_BITS, stream)
    }

    #[inline(always)]
    pub fn distance_root(self, stream: u64) -> Entry {
        self.distance[stream as usize % (1 << DISTANCE_ROOT_BITS)]
    }
}

#[inline(always)]
fn find<const SIZE: usize>(table: &[Entry; SIZE], root_bits: usize, stream: u64) -> (Entry, u32) {
    let entry = table[(stream as usize & ((1 << root_bits) - 1)) % SIZE];
    if entry.is_rare() {
        std::hint::cold_path();
        if entry.is_subtable() {
            return (table[entry.subtable_index(stream >> root_bits) % SIZE], root_bits as u32);
        }
    }
    (entry, 0)
}
