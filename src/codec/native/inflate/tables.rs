//! The decoding tables of a block.
//!
//! Where the bits allow it, an entry of the litlen table holds two literals, or a length with its
//! extra bits and the distance code after it. Most of a stream is then one lookup for each step.

use super::canonical::Canonical;
use super::combine::Combiner;
use super::entry::{Entry, Head, Literals, TableMemory};
use super::table_sizes::{DISTANCE_ROOT_BITS, DISTANCE_SIZE, LITLEN_SIZE, MAX_ROOT_BITS, MAX_WHOLE_MATCH};
use crate::codec::cells::Cell;
use crate::codec::native::format::{
    DISTANCES, END_OF_BLOCK, FIRST_LENGTH, FIXED_DISTANCE_SYMBOLS, FIXED_LENS, FIXED_LITLEN_SYMBOLS, LENGTHS,
    MAX_PRECODE_LEN, PRECODE_ORDER, REPEATS, Span,
};
use crate::codec::{Alphabet, DecodeError};
use std::sync::LazyLock;

const MIN_ROOT_BITS: usize = 7;
/// The narrowest root that is worth entries for two symbols.
const COMBINE_FROM: usize = 9;

/// The width of the litlen root. A wider one has more entries that stand for two symbols, but takes
/// longer to build, which a short block does not earn back.
///
/// `expected_len` is the bytes of input that the block probably has, or 0. Failing that, a block has
/// about 2^n symbols if its `longest` code has n bits.
fn root_bits(longest: usize, expected_len: usize) -> usize {
    match expected_len {
        8000.. => MAX_ROOT_BITS,
        2000.. => MAX_ROOT_BITS - 1,
        _ => longest.clamp(MIN_ROOT_BITS, MAX_ROOT_BITS - 1),
    }
}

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
    tables: Box<TableMemory>,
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
            tables: TableMemory::blank(),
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
            codes.build::<Cell>(litlen_lens, distance_lens, 0).expect("the fixed codes are complete");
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
        let TableMemory { heads, literals, literal_counts, litlen, distance } = &*self.tables;
        Tables { heads, literals, literal_counts, litlen, root_bits: self.root_bits, distance }
    }

    #[inline(always)]
    pub fn build_precode(&mut self, lens: &[u8]) -> Result<(), DecodeError> {
        self.distances.assign(Alphabet::Precode, lens)?;
        let entry = |symbol: usize, len: usize| PRECODE_MEANINGS[symbol].coded(len);
        self.distances.fill_root(&mut self.precode, MAX_PRECODE_LEN, entry, |_, _| {});
        Ok(())
    }

    /// The tables serve for items of type `T`, and for narrower ones. `expected_len` is the bytes of
    /// input that the block probably has, or 0.
    #[inline(always)]
    pub fn build<T>(
        &mut self,
        litlen_lens: &[u8],
        distance_lens: &[u8],
        expected_len: usize,
    ) -> Result<(), DecodeError> {
        if litlen_lens[END_OF_BLOCK] == 0 {
            return Err(DecodeError::NoEndOfBlock);
        }
        let Self { litlens, distances, tables, .. } = self;
        let TableMemory { heads, literals, literal_counts, litlen, distance } = &mut **tables;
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

        let root_bits = root_bits(litlens.longest, expected_len);
        let combiner = (root_bits >= COMBINE_FROM).then(
            #[inline(always)]
            || Combiner::new(litlens, MAX_WHOLE_MATCH / size_of::<T>()),
        );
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
        let root = &litlen[..1 << root_bits];
        heads.iter_mut().zip(root).for_each(|(head, entry)| *head = entry.head());
        if self.is_mostly_literals {
            literals.iter_mut().zip(root).for_each(|(slot, &entry)| *slot = Literals::of(entry, root_bits));
            literal_counts.iter_mut().zip(root).for_each(|(count, entry)| *count = entry.len() as u8);
        }
        Ok(())
    }
}

/// The tables of a block, as the decoding loops read them.
#[derive(Clone, Copy)]
pub struct Tables<'a> {
    pub heads: &'a [Head; 1 << MAX_ROOT_BITS],
    pub literals: &'a [Literals; 1 << MAX_ROOT_BITS],
    pub literal_counts: &'a [u8; 1 << MAX_ROOT_BITS],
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
