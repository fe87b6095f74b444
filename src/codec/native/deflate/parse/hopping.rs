//! The parser of levels 2 to 9: takes the first match that pays, and lets better ones overtake it.

use super::Emitter;
use crate::codec::native::cpu::{Cpu, LANES};
use crate::codec::native::deflate::entropy::Prices;
use crate::codec::native::deflate::levels::Effort;
use crate::codec::native::deflate::search::{Match, Searcher};
use crate::codec::native::deflate::tokens::{distance_token, length_token, symbol};
use crate::codec::native::format::{MAX_MATCH, MIN_MATCH};
use std::hint::cold_path;

/// A match must save this many quarter bits, since it may stand in the way of a better one.
const LEAST_SAVING: usize = 2;

/// The hopping parser. `effort` must be a constant where it is inlined, so that the probes unroll.
pub struct Parser<'a, C> {
    pub searcher: Searcher<'a, C>,
    pub prices: &'a Prices,
    pub effort: Effort,
}

impl<C: Cpu> Parser<'_, C> {
    /// Whether `found` is cheaper than its bytes as literals, judged by the first three.
    #[inline(always)]
    fn pays(&self, found: Match) -> bool {
        let [a, b, c] = *self.searcher.ring.bytes(found.start);
        let literals = self.prices.of(a.into()) + self.prices.of(b.into()) + self.prices.of(c.into());
        let copy = self.prices.of(symbol(length_token(found.len)))
            + self.prices.of(symbol(distance_token(found.distance)));
        (found.len >= MIN_MATCH) & (literals * found.len > 3 * (copy + LEAST_SAVING))
    }

    /// Replaces `held` with better matches for as long as the search finds any. Only a match that
    /// starts before `limit` and ends within the input has a tail to hop to.
    #[inline(always)]
    fn improve(&self, mut held: Match, limit: usize, input_len: usize) -> Match {
        let has_tail = |held: Match| held.start < limit && held.end() < input_len;
        let mut is_cut_short = held.len == LANES;
        while !is_cut_short
            && has_tail(held)
            && let Some(better) = self.searcher.overtake(held, self.effort.tail_probes)
        {
            is_cut_short = better.end() == held.start + LANES;
            held = better;
        }
        if is_cut_short {
            cold_path();
            held.len = self.searcher.ring.match_len(held.start, held.distance, held.len, MAX_MATCH);
        }
        if is_cut_short || self.effort.pursues_all {
            let mut steps = self.effort.pursuit;
            while held.len < MAX_MATCH
                && has_tail(held)
                && let Some(better) = self.searcher.pursue(held, &mut steps)
            {
                held = better;
            }
        }
        Match { len: held.len.min(input_len.saturating_sub(held.start)), ..held }
    }

    /// Whether to try extending `next` backwards into `last`. It must start where `last` ends and,
    /// unless `pursues_all` is set, match so far back that too little of `last` would be left for a
    /// match. That is rare, so the branch on it is cheap.
    #[inline(always)]
    fn is_worth_extending(&self, last: Match, next: Match) -> bool {
        let word = |end: usize| u64::from_le_bytes(*self.searcher.ring.bytes(end.wrapping_sub(8)));
        // Before the start of the input lie stale bytes, so they must not count.
        let same = (word(next.start) ^ word(next.start - next.distance)).leading_zeros() as usize / 8;
        let least = if self.effort.pursues_all { 1 } else { last.len.wrapping_sub(MIN_MATCH - 1) };
        (last.end() == next.start) & (same.min(next.start - next.distance) >= least)
    }

    /// How many bytes of `last` are best left to `next`, which starts at its end and may match earlier
    /// too. If too few stay with `last` for a match, they are priced as literals.
    #[inline(always)]
    fn overlap(&self, last: Match, next: Match) -> usize {
        let byte = |position: usize| self.searcher.ring.bytes::<1>(position)[0];
        let length = |len: usize| self.prices.of(symbol(length_token(len)));
        let distance = self.prices.of(symbol(distance_token(last.distance)));
        let mut best = (length(last.len) + distance + length(next.len), 0);
        let mut taken = 1;
        let most = last.len.min(MAX_MATCH - next.len).min(next.start - next.distance);
        while taken <= most && byte(next.start - taken) == byte(next.start - taken - next.distance) {
            let kept = last.len - taken;
            let mut price = length(next.len + taken);
            if kept >= MIN_MATCH {
                price += length(kept) + distance;
            } else {
                (last.start..last.start + kept).for_each(|at| price += self.prices.of(byte(at).into()));
            }
            best = best.min((price, taken));
            taken += 1;
        }
        best.1
    }

    /// Parses at least up to `limit`, and returns the position reached and the number of tokens.
    #[inline(always)]
    pub fn parse(self, mut emitter: Emitter<'_, C>, limit: usize) -> (usize, usize) {
        let mut at: usize = emitter.position;
        let mut last: Match = Match { start: usize::MAX, len: 0, distance: 0 };
        loop {
            at = self.searcher.chains.next_hit(at, limit);
            if at >= limit {
                cold_path();
                return emitter.finish(limit);
            }
            let first = self.searcher.probe(at, self.effort.short_probes, self.effort.long_probes);
            at += 1;
            // Where literals are very cheap, only the longest matches pay, and the first is seldom that.
            let is_on_trial = !self.pays(first);
            if is_on_trial && !(self.effort.pursues_all && first.len >= self.searcher.keys.long) {
                continue;
            }
            let mut best = self.improve(first, limit, emitter.input_len);
            if best.len < MIN_MATCH || (is_on_trial && !self.pays(best)) {
                cold_path();
                continue;
            }
            // Several late starts can leave enough of the first match to be worth keeping.
            let stub = Match { len: first.len.min(best.start - first.start), ..first };
            if stub.len >= MIN_MATCH && self.pays(stub) {
                cold_path();
                emitter.copy(stub.start, stub.len, stub.distance);
                last = stub;
            }
            if self.effort.extends_backwards
                && self.is_worth_extending(last, best)
                && let taken @ 1.. = self.overlap(last, best)
            {
                emitter.take_back(last.len);
                if last.len - taken >= MIN_MATCH {
                    emitter.copy(last.start, last.len - taken, last.distance);
                }
                best = Match { start: best.start - taken, len: best.len + taken, ..best };
            }
            last = best;
            emitter.copy(best.start, best.len, best.distance);
            at = best.end();
        }
    }
}
