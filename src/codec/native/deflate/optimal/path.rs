//! The cheapest way through a stretch of input, at given prices.
//!
//! Going backwards, each position gets the least cost from there to the end: a literal, or any
//! length of any of its matches. Sixteen lengths are tried at once. Costs are kept modulo 2^16,
//! since only those of nearby positions are compared. Going forwards, the steps that explain those
//! costs are the path.

use super::finder::{Matches, Reach, SLOTS};
use super::prices::Prices;
use super::step::Step;
use crate::codec::native::cpu::{COST_LANES as WIDTH, Cpu};
use crate::codec::native::format::{MAX_MATCH, MIN_MATCH};
use std::hint::cold_path;
use std::ops::Range;

/// Costs are compared relative to that of the next position, from the middle of their range.
const BIAS: u16 = 1 << 15;

/// A bound above any length that a [`Reach`] can hold.
const LENGTHS: usize = 512;
/// Masks that rule out lengths beyond a match's end. In a vector loaded from index `LENGTHS - n`, the
/// lanes from `n` up are set, and so ruled out.
static BEYOND: [u16; LENGTHS + MAX_MATCH] = {
    let mut lanes = [0; LENGTHS + MAX_MATCH];
    let mut at = LENGTHS;
    while at < lanes.len() {
        lanes[at] = u16::MAX;
        at += 1;
    }
    lanes
};

#[inline(always)]
fn load<C: Cpu>(cpu: C, numbers: &[u16], first: usize) -> C::Costs {
    cpu.costs(numbers[first..].first_chunk().expect("a whole vector is there"))
}

/// Input with its matches.
#[derive(Clone, Copy)]
pub struct Stretch<'a> {
    pub bytes: &'a [u8],
    reaches: &'a [[Reach; SLOTS]],
    distances: &'a [[u16; SLOTS]],
}

impl<'a> Stretch<'a> {
    pub fn new(bytes: &'a [u8], matches: &'a Matches) -> Self {
        Self { bytes, reaches: &matches.reaches[..bytes.len()], distances: &matches.distances[..bytes.len()] }
    }

    pub fn part(self, range: Range<usize>) -> Self {
        Self {
            bytes: &self.bytes[range.clone()],
            reaches: &self.reaches[range.clone()],
            distances: &self.distances[range],
        }
    }

    /// Appends the cheapest path to `steps`. `costs` is scratch.
    #[inline(always)]
    pub fn cheapest_path<C: Cpu>(self, cpu: C, prices: &Prices, costs: &mut Vec<u16>, steps: &mut Vec<Step>) {
        costs.resize(costs.len().max(self.bytes.len() + MAX_MATCH + 1), 0);
        self.compute_costs(cpu, prices, costs);
        self.trace_path(prices, costs, steps);
    }

    /// Sets `costs[at]` to the least cost from position `at` to the end, for every position.
    #[inline(always)]
    fn compute_costs<C: Cpu>(self, cpu: C, prices: &Prices, costs: &mut [u16]) {
        let end = self.bytes.len();
        let mut next = 0u16;
        costs[end] = 0;
        for at in (0..end).rev() {
            let mut reaches = &self.reaches[at];
            let clipped;
            if end - at < MAX_MATCH {
                cold_path();
                clipped = reaches.map(|reach| reach.at_most(end - at));
                reaches = &clipped;
            }
            let ahead: &[u16; MAX_MATCH + 1] = costs[at..].first_chunk().expect("there is room past the end");
            let offset = BIAS.wrapping_sub(next);
            let mut least = cpu.same_cost(u16::MAX);
            // The vectors are relative to a cost that was known earlier, so that they need not wait for
            // `next`.
            let base = BIAS.wrapping_sub(ahead[MIN_MATCH.min(end - at)]);
            macro_rules! group {
                ($first:expr) => {
                    cpu.plus(
                        cpu.plus(load(cpu, ahead, $first), load(cpu, &prices.lengths, $first)),
                        cpu.same_cost(base),
                    )
                };
            }
            macro_rules! consider {
                ($group:expr, $reach:expr, $beyond:expr) => {
                    let distance = cpu.same_cost(prices.distances[$reach.distance_symbol()]);
                    least = cpu.lesser(least, cpu.plus($group, distance), load(cpu, &BEYOND, $beyond));
                };
            }
            let shortest = group!(MIN_MATCH);
            for reach in &reaches[..SLOTS / 2] {
                consider!(shortest, reach, LENGTHS + MIN_MATCH - 1 - reach.len());
            }
            if reaches[SLOTS / 2].len() > 0 {
                for reach in &reaches[SLOTS / 2..] {
                    consider!(shortest, reach, LENGTHS + MIN_MATCH - 1 - reach.len());
                }
            }
            for slot in 0..SLOTS {
                let reach = reaches[slot];
                if reach.len() < MIN_MATCH + WIDTH {
                    break;
                }
                // The groups that a nearer match covers are left to it.
                let covered =
                    reaches.get(slot + 1).map_or(0, |nearer| nearer.len().saturating_sub(MIN_MATCH));
                let mut first = MIN_MATCH + (covered / WIDTH).max(1) * WIDTH;
                while first <= reach.len().min(MAX_MATCH + 1 - WIDTH) {
                    consider!(group!(first), reach, LENGTHS + first - 1 - reach.len());
                    first += WIDTH;
                }
            }
            let least = cpu.least(least);
            let by_literal = BIAS + prices.literals[usize::from(self.bytes[at])];
            let by_match =
                least.wrapping_sub(base).wrapping_add(offset) | if least == u16::MAX { u16::MAX } else { 0 };
            next = by_match.min(by_literal).wrapping_sub(offset);
            costs[at] = next;
        }
    }

    /// The match that gives position `at` the cost `ahead[0]`.
    #[inline(always)]
    fn match_at(self, at: usize, prices: &Prices, ahead: &[u16]) -> Step {
        // Whole matches are tried before shortened ones, as one of them is most often the answer.
        for is_whole in [true, false] {
            for (reach, &distance) in self.reaches[at].iter().zip(&self.distances[at]) {
                let longest = reach.len().min(self.bytes.len() - at);
                let mut len = longest;
                let shortest = if is_whole { longest.max(MIN_MATCH) } else { MIN_MATCH };
                let rest = ahead[0].wrapping_sub(prices.distances[reach.distance_symbol()]);
                while len >= shortest {
                    if rest == ahead[len].wrapping_add(prices.lengths[len]) {
                        return Step::copy(len, distance.into());
                    }
                    len -= 1;
                }
            }
        }
        unreachable!("one of them gave this cost")
    }

    /// Appends the steps that give the `costs`, going forwards from the start.
    #[inline(always)]
    fn trace_path(self, prices: &Prices, costs: &[u16], steps: &mut Vec<Step>) {
        let mut at = 0;
        while let Some(&byte) = self.bytes.get(at) {
            let ahead = &costs[at..][..=MAX_MATCH];
            let is_literal = ahead[0] == ahead[1].wrapping_add(prices.literals[usize::from(byte)]);
            let step = if is_literal { Step::literal(byte) } else { self.match_at(at, prices, ahead) };
            steps.push(step);
            at += step.len();
        }
    }
}
