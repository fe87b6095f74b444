//! Finds matches along the hash chains.
//!
//! A walk down the chain of a position's own first bytes mostly meets matches that are no longer
//! than the one in hand. So only the first few places are tried there. After that the search hops
//! to the chain of the bytes that end just past the match in hand: whatever reaches further must
//! contain them. That chain also leads to matches that start a byte or two later, which does the
//! work of lazy matching in the same few steps.

use super::chains::{ChainView, Links, follow};
use super::data_kind::Keys;
use super::ring::{View, distance_to};
use crate::codec::WINDOW;
use crate::codec::native::cpu::{Cpu, LANES};
use crate::codec::native::format::MAX_MATCH;
use std::hint::select_unpredictable;

// Matches are compared by merit, in units of about one bit of output. Each doubling of the
// distance costs one.
/// What a byte more of reach gains.
const BYTE_MERIT: u32 = 5;
/// What starting late costs in literals, by which of the first two bytes differ.
const LATE_COSTS: [u32; 4] = [0, 7, 13, 13];

#[derive(Clone, Copy)]
pub struct Match {
    pub start: usize,
    pub len: usize,
    pub distance: usize,
}

impl Match {
    #[inline(always)]
    pub fn end(self) -> usize {
        self.start + self.len
    }

    #[inline(always)]
    fn merit(self) -> u32 {
        merit(self.len as u32, self.distance)
    }
}

#[inline(always)]
fn merit(reach: u32, distance: usize) -> u32 {
    BYTE_MERIT * reach + (distance as u32).leading_zeros()
}

/// A place that was tried, in one word, so that choosing the best is one comparison.
///
/// | bits | field |
/// |---|---|
/// | 24..32 | merit |
/// | 18..24 | reach: how far from the search's start it matches, up to [`LANES`] |
/// | 16..18 | which of the first two bytes differ |
/// | 0..16 | distance |
#[derive(Clone, Copy, Default)]
struct Candidate(u32);

impl Candidate {
    #[inline(always)]
    fn new(reach: u32, front: u32, distance: usize) -> Self {
        Self(
            (merit(reach, distance) - LATE_COSTS[front as usize]) << 24
                | reach << 18
                | front << 16
                | distance as u32,
        )
    }

    #[inline(always)]
    fn merit(self) -> u32 {
        self.0 >> 24
    }

    #[inline(always)]
    fn reach(self) -> usize {
        (self.0 >> 18 & 63) as usize
    }

    /// How many bytes after the search's start the match starts.
    #[inline(always)]
    fn late(self) -> usize {
        (self.0 >> 16 & 3).min(2) as usize
    }

    #[inline(always)]
    fn distance(self) -> usize {
        self.0 as usize & 0xffff
    }

    #[inline(always)]
    fn or_better(self, other: Self) -> Self {
        Self(self.0.max(other.0))
    }
}

#[derive(Clone, Copy)]
pub struct Searcher<'a, C> {
    pub ring: View<'a, C>,
    pub chains: ChainView<'a>,
    pub keys: Keys,
}

impl<C: Cpu> Searcher<'_, C> {
    /// The best match at `start` among the first places on each chain, compared over [`LANES`] bytes.
    /// `start` must not be 0, so that its links lead to earlier input or to position 0.
    #[inline(always)]
    pub fn probe(&self, start: usize, short_probes: usize, long_probes: usize) -> Match {
        let mut best = Candidate::default();
        for (links, depth) in [(self.chains.short_links, short_probes), (self.chains.long_links, long_probes)]
        {
            let mut place = start;
            for _ in 0..depth {
                place = follow(links, place);
                let distance = distance_to(place, start);
                let len = self.ring.differences(start, distance).trailing_zeros();
                if short_probes + long_probes == 1 {
                    return Match { start, len: len as usize, distance };
                }
                best = best.or_better(Candidate::new(len, 0, distance));
            }
        }
        Match { start, len: best.reach(), distance: best.distance() }
    }

    /// The chain to hop to, and the position on it: the longest key that ends just past `held`
    /// and starts within it.
    #[inline(always)]
    fn tail(&self, held: Match) -> (&Links, usize) {
        let is_long = held.len >= self.keys.long;
        let key = select_unpredictable(is_long, self.keys.long, self.keys.short);
        (
            select_unpredictable(is_long, self.chains.long_links, self.chains.short_links),
            held.start + (held.len + 1).saturating_sub(key),
        )
    }

    /// Looks for a better match than `held` among the first places on the chain of its tail. `held`
    /// must be shorter than [`LANES`], and places are compared no further than [`LANES`] bytes from
    /// `held`'s start.
    #[inline(always)]
    pub fn overtake(&self, held: Match, probes: usize) -> Option<Match> {
        let (links, tail) = self.tail(held);
        let mut place = tail;
        let mut best = Candidate::default();
        for _ in 0..probes {
            place = follow(links, place);
            let distance = distance_to(place, tail).min(held.start);
            let differences = self.ring.differences(held.start, distance);
            let front = differences & 3;
            let reach = (differences & !3).trailing_zeros();
            best = best.or_better(Candidate::new(reach, front, distance));
        }
        (best.merit() > held.merit() && best.reach() >= held.len).then_some(Match {
            start: held.start + best.late(),
            len: best.reach() - best.late(),
            distance: best.distance(),
        })
    }

    /// Like [`overtake`](Self::overtake), but at any length, and for as long as the chain stays
    /// in the window and `steps` last.
    #[inline(always)]
    pub fn pursue(&self, held: Match, steps: &mut usize) -> Option<Match> {
        let (links, tail) = self.tail(held);
        let mut place = tail;
        let mut passed = 0;
        while *steps > 0 {
            *steps -= 1;
            place = follow(links, place);
            let distance = usize::from(tail.wrapping_sub(place) as u16);
            if distance <= passed || distance > WINDOW.min(held.start) {
                break;
            }
            passed = distance;
            let differences = self.ring.differences(held.start, distance);
            let front = differences as usize & 3;
            let rest = differences & !3;
            let late = front.min(2);
            let reach = if rest != 0 {
                rest.trailing_zeros() as usize
            } else {
                self.ring.match_len(held.start, distance, LANES, MAX_MATCH + late)
            };
            if reach > held.len && merit(reach as u32, distance) - LATE_COSTS[front] > held.merit() {
                return Some(Match { start: held.start + late, len: reach - late, distance });
            }
        }
        None
    }
}
