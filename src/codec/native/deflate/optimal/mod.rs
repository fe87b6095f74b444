//! Levels 10 to 12: the cheapest path through all matches.
//!
//! The input is taken a span at a time. Its matches are found once and kept. A first path, at
//! guessed prices, shows where blocks should end; then each block's path is refined at its own
//! prices. The higher levels cut and refine again.

mod finder;
mod path;
mod prices;
mod refine;
mod split;
mod step;

use super::bits::BitWriter;
use super::block::{self, Code};
use super::levels::Search;
use super::parse::OVERRUN;
use super::ring::Ring;
use super::tokens::{Counts, SYMBOLS, Token};
use crate::codec::Report;
use crate::codec::native::cpu::{Cpu, LANES, loops};
use finder::{Matches, SLOTS, Trees};
use path::Stretch;
use prices::{Prices, guessed};
use refine::{Scratch, refine};
use step::{Step, count, sum};

/// Input that is in the ring at a time, beside the window.
const FIND_STEP: usize = 16 << 10;
/// Input that shares one guess at the prices.
const GUESS_STEP: usize = 16 << 10;
/// In the guessed prices a literal costs this much more than its byte's share suggests, since matches
/// take up part of the code.
const LITERAL_EXTRA_BITS: f32 = 1.0;
/// The guessed price of a match's two symbols together.
const MATCH_BITS: f32 = 11.0;
/// A block with this many tokens is joined with no more blocks, which bounds memory.
const MOST_JOINED: usize = 1 << 19;

pub struct Optimizer {
    trees: Trees,
    matches: Matches,
    scratch: Scratch,
    /// The path through the current span.
    steps: Vec<Step>,
    /// The path that the current round is making, which then replaces `steps`.
    refined: Vec<Step>,
    /// The tokens of the [`PendingBlock`].
    tokens: Vec<Token>,
}

/// A finished block that the next one may still join. It is written once the next proves smaller apart.
struct PendingBlock {
    start: usize,
    end: usize,
    counts: Counts,
}

impl Optimizer {
    /// Never inlined, or the caller's stack frame would hold a whole `Optimizer` even at the other levels.
    #[inline(never)]
    pub fn boxed() -> Box<Self> {
        Box::new(Self::new())
    }

    fn new() -> Self {
        let (matches, scratch, steps, refined, tokens) = Default::default();
        Self { trees: Trees::new(), matches, scratch, steps, refined, tokens }
    }

    fn find_matches<C: Cpu>(
        &mut self,
        cpu: C,
        ring: &mut Ring,
        input: &[u8],
        start: usize,
        len: usize,
        depth: usize,
    ) {
        let Self { trees, matches: Matches { reaches, distances }, .. } = self;
        reaches.resize(reaches.len().max(len), [Default::default(); SLOTS]);
        distances.resize(reaches.len(), [0; SLOTS]);
        let parts = reaches[..len].chunks_mut(FIND_STEP).zip(distances.chunks_mut(FIND_STEP));
        for (first, (reaches, distances)) in (start..).step_by(FIND_STEP).zip(parts) {
            ring.load(input, first + reaches.len() + OVERRUN + 2 * LANES);
            cpu.run(
                loops::FindMatches,
                #[inline(always)]
                || trees.find(ring.view(cpu), first, depth, reaches, distances),
            );
        }
    }

    /// Leaves the path through `bytes` in `steps`, and returns the indices in `steps` at which its
    /// blocks end.
    fn optimize<C: Cpu>(
        &mut self,
        cpu: C,
        bytes: &[u8],
        search: &Search,
        report: Report<'_>,
    ) -> Option<Vec<usize>> {
        let Self { matches, scratch, steps, refined, .. } = self;
        let span = Stretch::new(bytes, matches);
        steps.clear();
        for start in (0..bytes.len()).step_by(GUESS_STEP) {
            let part = span.part(start..bytes.len().min(start + GUESS_STEP));
            let prices = Prices::of(&guessed(part.bytes, LITERAL_EXTRA_BITS, MATCH_BITS));
            cpu.run(
                loops::CheapestPath,
                #[inline(always)]
                || part.cheapest_path(cpu, &prices, &mut scratch.costs, steps),
            );
        }
        let mut ends: Vec<usize> = Vec::new();
        for (round, &passes) in search.rounds.iter().enumerate() {
            let mut start = 0;
            refined.clear();
            ends.clear();
            for block in cpu.run(
                loops::SplitBlocks,
                #[inline(always)]
                || split::split(steps, search.group),
            ) {
                let end = start + steps[block.clone()].iter().map(|step| step.len()).sum::<usize>();
                refine(cpu, span.part(start..end), &steps[block], passes, scratch);
                refined.extend(&scratch.best);
                ends.push(refined.len());
                start = end;
                report((round * bytes.len() + end) / search.rounds.len())?;
            }
            std::mem::swap(steps, refined);
        }
        Some(ends)
    }

    /// Writes all of `input`. Returns `None` if the output is full, or if `report` gives up the search.
    pub fn encode<C: Cpu>(
        &mut self,
        (cpu, ring): (C, &mut Ring),
        search: &Search,
        input: &[u8],
        out: &mut BitWriter<'_>,
        is_final: bool,
        report: Report<'_>,
    ) -> Option<()> {
        let mut write = |tokens: &[Token], block: &PendingBlock, is_final: bool| {
            block::write_coded(
                cpu,
                out,
                tokens,
                &Code::polished(&block.counts, search.repeat_gains),
                &input[block.start..block.end],
                is_final,
            )
        };
        let mut waiting = PendingBlock { start: 0, end: 0, counts: [0; SYMBOLS] };
        self.trees.restart(input.len());
        self.tokens.clear();
        for bytes in input.chunks(search.span) {
            self.find_matches(cpu, ring, input, waiting.end, bytes.len(), search.depth);
            let mut first = 0;
            let span_start = waiting.end;
            for end in self.optimize(cpu, bytes, search, &mut |done| report(span_start + done))? {
                let steps = &self.steps[std::mem::replace(&mut first, end)..end];
                let (counts, bits) = (count(steps), |counts: &Counts| Code::new(counts).bits);
                let joined = sum(&waiting.counts, &counts);
                let joins = self.tokens.is_empty()
                    || (self.tokens.len() < MOST_JOINED
                        && bits(&joined) <= bits(&waiting.counts) + bits(&counts));
                if !joins {
                    write(&self.tokens, &waiting, false)?;
                    self.tokens.clear();
                    waiting.start = waiting.end;
                }
                waiting.counts = if joins { joined } else { counts };
                waiting.end += steps.iter().map(|step| step.len()).sum::<usize>();
                self.tokens.extend(steps.iter().flat_map(|step| step.tokens()));
            }
        }
        write(&self.tokens, &waiting, is_final)
    }
}
