//! Cuts a path into DEFLATE blocks.
//!
//! The steps are counted in groups, and the cheapest way to join groups into blocks is found by
//! their estimated sizes. Each cut then slides to the step where the next block's code starts to
//! be the better one, and is dropped if the real sizes do not bear it out.

use super::prices::ideal;
use super::step::{Step, count, sum};
use crate::codec::native::deflate::block::Code;
use crate::codec::native::deflate::entropy::ideal_bits;
use crate::codec::native::deflate::tokens::{Counts, FIRST_DISTANCE, SYMBOLS};
use std::ops::Range;

/// The most candidates for the start of the open block that are kept at a time.
const MOST_STARTS: usize = 48;
/// A candidate is dropped once it takes this many bits more than the best.
const MOST_BEHIND: u32 = 600;
/// The estimate for a header is low on purpose: a cut too many is dropped later, but one too few is
/// never found.
const HEADER_BITS: u32 = 100;
const HEADER_BITS_PER_SYMBOL: f32 = 2.0;

#[inline(always)]
fn estimate(counts: &Counts) -> u32 {
    let (litlens, distances) = counts.split_at(FIRST_DISTANCE);
    HEADER_BITS + ideal_bits(litlens, HEADER_BITS_PER_SYMBOL) + ideal_bits(distances, HEADER_BITS_PER_SYMBOL)
}

/// Joins groups of `group` steps into the cheapest blocks, and returns where each ends, counted in groups.
#[inline(always)]
fn join_groups(steps: &[Step], group: usize) -> Vec<usize> {
    struct Start {
        group: usize,
        counts: Counts,
        /// The estimated bits of all blocks before this start.
        before: u32,
        /// `before`, plus the estimated bits of the block from this start on.
        bits: u32,
    }
    let mut starts: Vec<Start> = Vec::new();
    let mut chosen: Vec<usize> = Vec::new();
    let mut least: u32 = 0;
    for (index, part) in steps.chunks(group).enumerate() {
        starts.push(Start { group: index, counts: [0; SYMBOLS], before: least, bits: 0 });
        let counts = count(part);
        for start in &mut starts {
            start.counts = sum(&start.counts, &counts);
            start.bits = start.before + estimate(&start.counts);
        }
        let best = starts.iter().min_by_key(|start| start.bits).expect("one was just added");
        chosen.push(best.group);
        least = best.bits;
        // A start that is more than a header behind can never win: a cut here would beat it.
        starts.retain(|start| start.bits <= least + MOST_BEHIND);
        if starts.len() > MOST_STARTS {
            let worst = (0..starts.len() - MOST_STARTS / 4).max_by_key(|&index| starts[index].bits);
            starts.remove(worst.unwrap_or(0));
        }
    }
    let mut ends: Vec<usize> =
        std::iter::successors(Some(chosen.len()), |&end| Some(chosen[end.checked_sub(1)?])).collect();
    ends.pop();
    ends.reverse();
    ends
}

/// The best cut within `reach` of `cut`, by the codes that the two sides have now.
#[inline(always)]
fn slide(steps: &[Step], cut: usize, reach: usize, sides: [&Counts; 2]) -> usize {
    let [left, right] = sides.map(ideal);
    let range = cut.saturating_sub(reach).max(1)..(cut + reach).min(steps.len() - 1);
    let mut excess = 0.0;
    let mut best = (0.0, range.start);
    for at in range {
        steps[at].symbols().into_iter().for_each(|symbol| excess += left[symbol] - right[symbol]);
        if excess < best.0 {
            best = (excess, at + 1);
        }
    }
    best.1
}

/// Returns the range of `steps` that each block covers. `steps` must not be empty.
#[inline(always)]
pub fn split(steps: &[Step], group: usize) -> Vec<Range<usize>> {
    let mut blocks: Vec<Range<usize>> = Vec::new();
    let mut open: Range<usize> = 0..0;
    let mut counts: Counts = [0; SYMBOLS];
    for end in join_groups(steps, group).into_iter().map(|end| steps.len().min(end * group)) {
        let next = count(&steps[open.end..end]);
        if open.is_empty() {
            open = 0..end;
            counts = next;
            continue;
        }
        let both = &steps[open.start..end];
        let joined = sum(&counts, &next);
        let slid = open.start + slide(both, open.len(), group, [&counts, &next]);
        let moved = count(&steps[slid.min(open.end)..slid.max(open.end)]);
        let less = |all: &Counts, part: &Counts| -> Counts {
            std::array::from_fn(|symbol| all[symbol] - part[symbol])
        };
        let left = if slid < open.end { less(&counts, &moved) } else { sum(&counts, &moved) };
        let apart = |left: &Counts| Code::new(left).bits + Code::new(&less(&joined, left)).bits;
        let stay = apart(&counts);
        let go = apart(&left);
        if Code::new(&joined).bits <= stay.min(go) {
            open.end = end;
            counts = joined;
        } else {
            let (cut, left) = if go < stay { (slid, left) } else { (open.end, counts) };
            blocks.push(open.start..cut);
            open = cut..end;
            counts = less(&joined, &left);
        }
    }
    blocks.push(open);
    blocks
}
