//! The match finder's tables, built ahead of the parser in loops without branches.
//!
//! Every position is linked to the last one that began with the same few bytes (the short chain)
//! and, at most levels, with the same longer string (the long chain). A bit per position says
//! whether its short link is likely to be a match, so the parser jumps over literals.
//!
//! Positions are stored as their low 16 bits, and nothing is ever evicted: a stale link is just a
//! place that fails to match.

use super::data_kind::{DataKind, landmarks};
use super::ring::{RING, View};
use crate::codec::native::cpu::{Cpu, LANES, table};
use crate::codec::{MAX_INPUT, WINDOW};

/// Positions hashed at a time.
pub const BATCH: usize = 256;
/// With 15 bits, collisions cost 0.4% in size. With more than 16, the tables would not fit the L2 cache.
const MAX_HASH_BITS: u32 = 16;
/// An entry of the short table has a position in these bits, and more of the hash above them.
const POSITION_BITS: u32 = 26;
const _: () = assert!(MAX_INPUT <= 1 << POSITION_BITS);

/// For each position in the ring, the low 16 bits of the previous position with the same hash.
pub type Links = [u16; RING];
type Batch<T> = [T; BATCH];

pub struct Chains {
    /// For each hash, the last position that had it. These entries are made by [`entry`].
    short_heads: Box<[u32; 1 << MAX_HASH_BITS]>,
    long_heads: Box<[u16; 1 << MAX_HASH_BITS]>,
    short_links: Box<Links>,
    long_links: Box<Links>,
    /// A bit for each position in the ring, set if its short link is likely to be a match.
    hits: Box<[u64; RING / 64]>,
    hash_bits: u32,
    has_long_chain: bool,
    /// Positions before this are linked.
    linked: usize,
}

/// The working arrays for linking a batch. For each position they hold its slots in the two tables of
/// heads, its new entry for the short table, and the entry which that replaces.
#[repr(align(64))]
struct Scratch {
    slots: Batch<u32>,
    entries: Batch<u32>,
    previous: Batch<u32>,
}

/// The parts of [`Chains`] that the parser reads.
#[derive(Clone, Copy)]
pub struct ChainView<'a> {
    pub short_links: &'a Links,
    pub long_links: &'a Links,
    hits: &'a [u64; RING / 64],
}

/// The factors with which [`Cpu::hashes`] hashes only the first `len` of eight bytes.
#[inline(always)]
fn factors(len: usize) -> [u32; 2] {
    // A factor shifted left by a byte ignores the word's last byte.
    let factor = |odd: u64, bytes: usize| (odd << (32 - 8 * bytes.min(4))) as u32;
    [factor(0x9e37_79b1, len), factor(0x85eb_ca6b, len.saturating_sub(4))]
}

/// Makes an entry of the short table: `position`, below six hash bits that its slot does not depend on.
#[inline(always)]
fn entry(hash: u32, position: u32) -> u32 {
    (hash >> 10 << POSITION_BITS).wrapping_add(position)
}

/// Whether two entries have the same hash bits and lie within a window of each other. One subtraction
/// tests both, because equal hash bits cancel and leave the distance.
#[inline(always)]
fn is_hit(entry: u32, previous: u32) -> bool {
    entry.wrapping_sub(previous).wrapping_sub(1) < WINDOW as u32
}

/// A bit for each position of a batch that passes `test`.
#[inline(always)]
fn mask<C: Cpu>(cpu: C, test: impl Fn(usize) -> bool) -> [u64; BATCH / 64] {
    let mut flags: Batch<u8> = [0; BATCH];
    for (i, flag) in flags.iter_mut().enumerate() {
        *flag = if test(i) { 0xff } else { 0 };
    }
    let mut words = [0; BATCH / 64];
    for (word, pair) in words.iter_mut().zip(flags.as_chunks::<LANES>().0.as_chunks::<2>().0) {
        *word = u64::from(cpu.gather_bits(&pair[0])) | u64::from(cpu.gather_bits(&pair[1])) << 32;
    }
    words
}

impl Chains {
    pub fn new() -> Self {
        Self {
            short_heads: table(),
            long_heads: table(),
            short_links: table(),
            long_links: table(),
            hits: table(),
            hash_bits: 0,
            has_long_chain: false,
            linked: 0,
        }
    }

    /// Forgets everything, so that linking starts again a window before `position`.
    ///
    /// Only the heads are cleared, and only as many as the input needs. No other entry is read
    /// before this input has written it, so the output does not depend on earlier inputs.
    pub fn restart(&mut self, input_len: usize, position: usize, has_long_chain: bool) {
        // For a few KiB, clearing the heads is much of the work.
        let spare_bits = if input_len < 8 << 10 { 2 } else { 3 };
        self.hash_bits = MAX_HASH_BITS.min(input_len.max(BATCH).ilog2() + spare_bits);
        self.short_heads[..1 << self.hash_bits].fill(0);
        if has_long_chain {
            self.long_heads[..1 << self.hash_bits].fill(0);
        }
        self.has_long_chain = has_long_chain;
        self.linked = position.saturating_sub(WINDOW) / BATCH * BATCH;
    }

    #[inline(always)]
    pub fn view(&self) -> ChainView<'_> {
        ChainView { short_links: &self.short_links, long_links: &self.long_links, hits: &self.hits }
    }

    /// Links all positions before `end`. The ring must be loaded up to two batches past `end`.
    #[inline(always)]
    pub fn extend<C: Cpu>(&mut self, ring: View<'_, C>, end: usize, data_kind: DataKind) {
        let keys = data_kind.keys(self.has_long_chain);
        let factors = [factors(keys.short), factors(keys.long)];
        let mut scratch = Scratch { slots: [0; _], entries: [0; _], previous: [0; _] };
        while self.linked < end {
            let start = self.linked;
            self.linked += BATCH;
            if data_kind == DataKind::Noise {
                self.link_landmarks(ring, start, factors[0]);
            } else if start > 0 && ring.match_len(start, 1, 0, BATCH + LANES) == BATCH + LANES {
                self.link_run(ring, start, factors);
            } else if self.has_long_chain {
                self.link_all::<C, true>(ring, start, factors, &mut scratch);
            } else {
                self.link_all::<C, false>(ring, start, factors, &mut scratch);
            }
        }
    }

    #[inline(always)]
    fn slot(&self, hash: u32) -> usize {
        (hash >> (32 - self.hash_bits)) as usize
    }

    /// Links a batch. Both chains are served in one pass, as the stores to their heads are most of the work.
    #[inline(always)]
    fn link_all<C: Cpu, const HAS_LONG_CHAIN: bool>(
        &mut self,
        ring: View<'_, C>,
        start: usize,
        factors: [[u32; 2]; 2],
        scratch: &mut Scratch,
    ) {
        let cpu = ring.cpu;
        let at = start % RING / BATCH * BATCH;
        let shift = 32 - self.hash_bits;
        let Scratch { slots, entries, previous } = scratch;
        for group in 0..BATCH / 8 {
            let bytes = ring.bytes(at + 8 * group);
            slots.as_chunks_mut().0[group] = cpu.hashes(bytes, factors[0]);
            if HAS_LONG_CHAIN {
                previous.as_chunks_mut().0[group] = cpu.hashes(bytes, factors[1]);
            }
        }
        for i in 0..BATCH {
            let short_hash = slots[i];
            let long_hash = if HAS_LONG_CHAIN { previous[i] } else { 0 };
            slots[i] = short_hash >> shift | long_hash >> shift << 16;
            entries[i] = entry(short_hash, start as u32 + i as u32);
        }
        let short_heads = &mut *self.short_heads;
        let long_heads = &mut *self.long_heads;
        let long_links = self.long_links[at..][..BATCH].as_chunks_mut().0;
        for (group, long_links) in long_links.iter_mut().enumerate() {
            let long_heads = HAS_LONG_CHAIN.then_some(&mut *long_heads);
            let (short, long) = cpu.exchange(
                short_heads,
                long_heads,
                &slots.as_chunks().0[group],
                &entries.as_chunks().0[group],
            );
            previous.as_chunks_mut().0[group] = short;
            if HAS_LONG_CHAIN {
                *long_links = long;
            }
        }
        for (link, &previous) in self.short_links[at..][..BATCH].iter_mut().zip(&*previous) {
            *link = previous as u16;
        }
        self.hits[at / 64..][..BATCH / 64].copy_from_slice(&mask(cpu, |i| is_hit(entries[i], previous[i])));
    }

    /// Links the landmarks of a batch. The other positions lead to position 0, and are not hits.
    #[inline(always)]
    fn link_landmarks<C: Cpu>(&mut self, ring: View<'_, C>, start: usize, [factor, _]: [u32; 2]) {
        let at = start % RING / BATCH * BATCH;
        self.short_links[at..][..BATCH].fill(0);
        self.long_links[at..][..BATCH].fill(0);
        self.hits[at / 64..][..BATCH / 64].fill(0);
        for group in (start..start + BATCH).step_by(LANES) {
            let mut left = landmarks(ring, group);
            while left != 0 {
                let position = group + left.trailing_zeros() as usize;
                let hash = u32::from_le_bytes(*ring.bytes(position)).wrapping_mul(factor);
                let slot = self.slot(hash);
                let entry = entry(hash, position as u32);
                let previous = std::mem::replace(&mut self.short_heads[slot], entry);
                self.short_links[position % RING] = previous as u16;
                self.hits[position % RING / 64] |= u64::from(is_hit(entry, previous)) << (position % 64);
                left &= left - 1;
            }
        }
    }

    /// Links a batch of one byte value. Each position is linked to the one before without hashing,
    /// because all would update one head and so wait for each other. Disk images and databases are full
    /// of zeros.
    #[inline(always)]
    fn link_run<C: Cpu>(&mut self, ring: View<'_, C>, start: usize, factors: [[u32; 2]; 2]) {
        let at = start % RING / BATCH * BATCH;
        let last = start + BATCH - 1;
        for links in [&mut self.short_links, &mut self.long_links] {
            links[at..][..BATCH].iter_mut().zip(start - 1..).for_each(|(link, place)| *link = place as u16);
        }
        self.hits[at / 64..][..BATCH / 64].fill(u64::MAX);
        let short_hash = ring.cpu.hashes(ring.bytes(start), factors[0])[0];
        let long_hash = ring.cpu.hashes(ring.bytes(start), factors[1])[0];
        let short_slot = self.slot(short_hash);
        let long_slot = self.slot(long_hash);
        self.short_heads[short_slot] = entry(short_hash, last as u32);
        self.long_heads[long_slot] = last as u16;
    }
}

impl ChainView<'_> {
    /// The first position from `position` on that is likely to match. If there is none before `limit`,
    /// the result is `limit` or more.
    #[inline(always)]
    pub fn next_hit(&self, mut position: usize, limit: usize) -> usize {
        while position < limit {
            match self.hits[position % RING / 64] >> (position % 64) {
                0 => position = (position | 63) + 1,
                hits => return position + hits.trailing_zeros() as usize,
            }
        }
        position
    }
}

/// The position that `position` is linked to, in 16 bits.
#[inline(always)]
pub fn follow(links: &Links, position: usize) -> usize {
    links[position % RING].into()
}
