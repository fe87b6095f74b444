//! Finds, for every position, the nearest match of each length.
//!
//! The positions of the window that start with the same four bytes form a binary tree, sorted by
//! the bytes that follow, with the newest at the root. Making a position the new root walks past
//! its closest relatives from the newest to the oldest, and those are its matches.

use crate::codec::WINDOW;
use crate::codec::native::cpu::{Cpu, LANES, table};
use crate::codec::native::deflate::ring::View;
use crate::codec::native::format::{MAX_MATCH, MIN_MATCH};
use std::hint::{cold_path, select_unpredictable};

/// How many matches are kept for a position. Those dropped are the shortest, which are seldom missed.
pub const SLOTS: usize = 8;
const MAX_HASH_BITS: u32 = 16;
/// Added to the positions in the tables, so that zero lies outside any window.
const ORIGIN: usize = WINDOW + 1;

/// The two things that decide a match's price: its length in the high 9 bits, and its distance symbol
/// in the low 5.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Reach(u16);

impl Reach {
    /// Completes a value that holds only a plain length, as [`Found::offer`] stores it.
    #[inline(always)]
    fn with_distance(self, distance: u16) -> Self {
        // Past the first two, the symbol is the exponent and the top bit of the fraction.
        let offset = i32::from(distance) - 1;
        let symbol = if offset < 2 { offset } else { ((offset as f32).to_bits() >> 22) as i32 - 254 };
        Self(self.0 << 7 | symbol as u16 & 31)
    }

    pub fn at_most(self, len: usize) -> Self {
        Self((self.len().min(len) << 7 | self.distance_symbol()) as u16)
    }

    /// The length of the match, or zero for an empty slot.
    #[inline(always)]
    pub fn len(self) -> usize {
        usize::from(self.0 >> 7)
    }

    #[inline(always)]
    pub fn distance_symbol(self) -> usize {
        usize::from(self.0 % 32)
    }
}

/// The matches of each position, the longest first. The distances have an array of their own, since
/// only that of a chosen match is read.
#[derive(Default)]
pub struct Matches {
    pub reaches: Vec<[Reach; SLOTS]>,
    pub distances: Vec<[u16; SLOTS]>,
}

pub struct Trees {
    /// For each hash of four bytes, the root of its tree.
    roots: Box<[u32; 1 << MAX_HASH_BITS]>,
    /// For each hash of three bytes, the last position that had it.
    triples: Box<[u32; 1 << MAX_HASH_BITS]>,
    /// For each position, the subtrees that sort before and after it.
    children: Box<[u32; 2 * WINDOW]>,
    hash_bits: u32,
    /// The length and distance of the longest match of the position before.
    last: (usize, usize),
}

/// Positions that are hashed together, so that their lookups overlap.
const BATCH: usize = 256;
const FOUND_SIZE: usize = 512;

/// The matches of one position. Each is longer than the one before and goes in front of it. Empty
/// slots lie behind the first.
struct Found<'a> {
    lens: &'a mut [Reach; FOUND_SIZE + SLOTS],
    distances: &'a mut [u16; FOUND_SIZE + SLOTS],
    /// The free slot in front of the longest.
    next: usize,
    longest: usize,
}

impl Found<'_> {
    /// Keeps the match if it is the longest so far. It is stored either way, which saves a branch.
    #[inline(always)]
    fn offer(&mut self, len: usize, distance: usize) {
        self.lens[self.next % FOUND_SIZE] = Reach(len as u16);
        self.distances[self.next % FOUND_SIZE] = distance as u16;
        self.next -= usize::from(len > self.longest);
        self.longest = self.longest.max(len);
    }
}

impl Trees {
    pub fn new() -> Self {
        Self { roots: table(), triples: table(), children: table(), hash_bits: 0, last: (0, 0) }
    }

    /// Prepares for a new input. Only the hash tables are cleared, as no child is read before this
    /// input has written it.
    pub fn restart(&mut self, input_len: usize) {
        self.hash_bits = MAX_HASH_BITS.min(input_len.max(16).ilog2() + 3);
        self.last = (0, 0);
        self.roots[..1 << self.hash_bits].fill(0);
        self.triples[..1 << self.hash_bits].fill(0);
    }

    /// Makes `position` the root of the tree whose root was `node`. Up to `depth` nodes are visited,
    /// and their matches are offered to `found`.
    #[inline(always)]
    fn insert<C: Cpu>(
        children: &mut [u32; 2 * WINDOW],
        ring: View<'_, C>,
        position: usize,
        mut node: usize,
        depth: usize,
        found: &mut Found<'_>,
    ) {
        let here = position + ORIGIN;
        let bytes = ring.bytes(position);
        let pair = |node: usize| 2 * (node % WINDOW);
        // Where the next node that sorts before, or after, this position will hang.
        let mut before = pair(here);
        let mut after = pair(here) + 1;
        for _ in 0..depth {
            let distance = here - node;
            if distance >= WINDOW {
                // That node's children share this position's place, and are too old anyway.
                if distance == WINDOW {
                    cold_path();
                    found.offer(ring.match_len(position, distance, 0, MAX_MATCH), distance);
                }
                break;
            }
            let theirs = ring.bytes(position - distance);
            let lower = children[pair(node)];
            let higher = children[pair(node) + 1];
            let differences = ring.cpu.differences(theirs, bytes);
            let mut len = differences.trailing_zeros() as usize;
            let mut is_before =
                ring.cpu.at_most(theirs, bytes) & differences & differences.wrapping_neg() != 0;
            if differences == 0 {
                len = ring.match_len(position, distance, LANES, MAX_MATCH);
                if len == MAX_MATCH {
                    // No match can tell the two positions apart, so the new one replaces the old.
                    (children[before % (2 * WINDOW)], children[after % (2 * WINDOW)]) = (lower, higher);
                    return found.offer(len, distance);
                }
                is_before = ring.bytes::<1>(position - distance + len) < ring.bytes(position + len);
            }
            found.offer(len, distance);
            children[select_unpredictable(is_before, before, after) % (2 * WINDOW)] = node as u32;
            before = select_unpredictable(is_before, pair(node) + 1, before);
            after = select_unpredictable(is_before, after, pair(node));
            node = select_unpredictable(is_before, higher, lower) as usize;
        }
        (children[before % (2 * WINDOW)], children[after % (2 * WINDOW)]) = (0, 0);
    }

    /// Fills in the matches of the positions from `first` on. The matches may run past the input's end.
    #[inline(always)]
    pub fn find<C: Cpu>(
        &mut self,
        ring: View<'_, C>,
        first: usize,
        depth: usize,
        reaches: &mut [[Reach; SLOTS]],
        distances: &mut [[u16; SLOTS]],
    ) {
        let Self { roots, triples, children, hash_bits, last } = self;
        let roots = &mut **roots;
        let triples = &mut **triples;
        let children = &mut **children;
        let (mut last_len, mut last_distance) = *last;
        let mut found_lens = [Reach(0); _];
        let mut found_distances = [0; _];
        let word = |position: usize| u32::from_le_bytes(*ring.bytes(position));
        let shift = 32 - *hash_bits;
        let slot = |word: u32| (word.wrapping_mul(0x9e37_79b1) >> shift) as usize % (1 << MAX_HASH_BITS);
        let mut earlier = [[0u32; 2]; BATCH];
        for ((first, reaches), distances) in
            (first..).step_by(BATCH).zip(reaches.chunks_mut(BATCH)).zip(distances.chunks_mut(BATCH))
        {
            for (position, earlier) in (first..first + reaches.len()).zip(&mut earlier) {
                let word = word(position);
                let here = (position + ORIGIN) as u32;
                *earlier = [
                    std::mem::replace(&mut roots[slot(word)], here),
                    std::mem::replace(&mut triples[slot(word << 8)], here),
                ];
            }
            for (((position, reaches), distances), &[root, triple]) in
                (first..).zip(&mut *reaches).zip(&mut *distances).zip(&earlier)
            {
                let mut found = Found {
                    lens: &mut found_lens,
                    distances: &mut found_distances,
                    next: FOUND_SIZE - 1,
                    longest: MIN_MATCH - 1,
                };
                let nearest = position + ORIGIN - triple as usize;
                let is_triple =
                    (nearest <= WINDOW) & ((word(position) ^ word(position.wrapping_sub(nearest))) << 8 == 0);
                found.offer(MIN_MATCH * usize::from(is_triple), nearest);
                Self::insert(children, ring, position, root as usize, depth, &mut found);
                // A walk that was cut short may have missed the rest of the last match.
                found.offer(last_len.saturating_sub(1), last_distance);
                let longest = found.next % FOUND_SIZE + 1;
                last_len = found.longest;
                last_distance = found.distances[longest].into();
                reaches.copy_from_slice(&found.lens[longest..][..SLOTS]);
                distances.copy_from_slice(&found.distances[longest..][..SLOTS]);
            }
            for (reach, &distance) in reaches.as_flattened_mut().iter_mut().zip(distances.as_flattened()) {
                *reach = reach.with_distance(distance);
            }
        }
        *last = (last_len, last_distance);
    }
}
