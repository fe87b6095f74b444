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

/// A longer block is never better off with the fixed code.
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
    /// Of the best path.
    counts: Counts,
    code: Code,
}

impl<C: Cpu> Refiner<'_, C> {
    /// Keeps the path in `trial` if it is the best. Returns its counts, and whether it is.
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

    /// Passes at ideal prices, each from the one before, until nothing changes.
    fn converge(&mut self, mut counts: Counts, most: usize) {
        for _ in 0..most {
            let next = self.pass(&ideal(&counts)).0;
            if std::mem::replace(&mut counts, next) == next {
                break;
            }
        }
    }

    /// Passes at the prices of the best path's real code, while they gain.
    fn settle(&mut self, most: usize) {
        _ = (0..most).all(|_| self.pass(&coded(&self.code.lens)).1);
    }
}

/// Leaves the best path through `stretch` in `scratch.best`. `steps` are one to start from.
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

    // Each shake leaves the best path's rut in another direction.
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
