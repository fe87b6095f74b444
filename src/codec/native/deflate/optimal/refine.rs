//! Improves the path of one block. The best path depends on the code and the code on the path, so
//! each is made from the other in turn, and the smallest outcome is kept.

use super::path::Stretch;
use super::prices::{Bits, Prices, coded, guessed, ideal};
use super::step::{Step, count};
use crate::codec::native::cpu::{Cpu, loops};
use crate::codec::native::deflate::block::Code;
use crate::codec::native::deflate::levels::Passes;
use crate::codec::native::deflate::tokens::Counts;
use crate::codec::native::format::FIXED_LENS;

/// The fixed code is tried only for blocks of fewer steps than this, as longer ones never gain by it.
const SHORT_BLOCK: usize = 1500;
/// What the two symbols of a match are taken to cost in a start that favours literals.
const WARY_MATCH_BITS: f32 = 13.0;

/// Memory that is used again for every block.
#[derive(Default)]
pub struct Scratch {
    pub costs: Vec<u16>,
    trial: Vec<Step>,
    pub best: Vec<Step>,
}

struct Refiner<'a, C> {
    cpu: C,
    stretch: Stretch<'a>,
    scratch: &'a mut Scratch,
    /// The symbol counts of the best path so far, for which `code` was built.
    counts: Counts,
    code: Code,
}

impl<C: Cpu> Refiner<'_, C> {
    /// Keeps the path in `trial` if it is the best so far. Returns its counts, and whether it was kept.
    fn judge(&mut self) -> (Counts, bool) {
        let counts = count(&self.scratch.trial);
        let code = Code::new(&counts);
        let is_better = code.bits < self.code.bits;
        if is_better {
            self.counts = counts;
            self.code = code;
            std::mem::swap(&mut self.scratch.trial, &mut self.scratch.best);
        }
        (counts, is_better)
    }

    /// Finds the cheapest path at the prices `bits`, and returns what [`judge`](Self::judge) makes of it.
    fn pass(&mut self, bits: &Bits) -> (Counts, bool) {
        let stretch = self.stretch;
        let Scratch { costs, trial, .. } = &mut *self.scratch;
        trial.clear();
        self.cpu.run(
            loops::CheapestPath,
            #[inline(always)]
            || stretch.cheapest_path(self.cpu, &Prices::of(bits), costs, trial),
        );
        self.judge()
    }

    /// Makes up to `most` passes, each at the ideal prices for the path before, until nothing changes.
    fn converge(&mut self, mut counts: Counts, most: usize) {
        for _ in 0..most {
            let next = self.pass(&ideal(&counts)).0;
            if std::mem::replace(&mut counts, next) == next {
                break;
            }
        }
    }

    /// Makes up to `most` passes at the prices of the best path's real code, for as long as they gain.
    fn settle(&mut self, most: usize) {
        _ = (0..most).all(|_| self.pass(&coded(&self.code.lens)).1);
    }
}

/// Leaves the best path through `stretch` in `scratch.best`. `steps` are the path to start from.
pub fn refine<C: Cpu>(cpu: C, stretch: Stretch<'_>, steps: &[Step], passes: Passes, scratch: &mut Scratch) {
    steps.clone_into(&mut scratch.best);
    let counts = count(steps);
    let mut this = Refiner { cpu, stretch, scratch, counts, code: Code::new(&counts) };
    this.converge(counts, passes.ideal);
    if passes.restart > 0 {
        // Poor matches make literals rare and dear, which makes those matches look good.
        let wary = this.pass(&guessed(stretch.bytes, 0.0, WARY_MATCH_BITS)).0;
        this.converge(wary, passes.restart);
    }
    this.scratch.trial.clear();
    if 2 * steps.len() > stretch.bytes.len() || passes.restart > 0 {
        this.scratch.trial.extend(stretch.bytes.iter().map(|&byte| Step::literal(byte)));
        this.judge();
    }
    if steps.len() < SHORT_BLOCK {
        this.pass(&coded(&FIXED_LENS));
    }
    this.settle(passes.coded);

    // Each shake changes the prices at random, to get out of the best path's local minimum.
    let mut state: u32 = 1;
    for _ in 0..passes.shakes {
        let ideal = ideal(&this.counts);
        let real = coded(&this.code.lens);
        let shaken: Bits = std::array::from_fn(|symbol| {
            state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            ((ideal[symbol] + real[symbol]) / 2.0 + f32::from((state >> 24) as u8) / 255.0 - 0.5).max(0.5)
        });
        let counts = this.pass(&shaken).0;
        if this.pass(&coded(&Code::new(&counts).lens)).1 {
            this.settle(passes.coded);
        }
    }
}
