//! The studies, each a list of trials, a way to show them, and a verdict.

mod ordinary;
mod peers;
mod scaling;
mod simulation;
mod strategies;
mod tools;

use crate::bench::Bench;
use crate::table::Findings;
use std::io;
use std::time::Duration;

pub struct Study {
    pub name: &'static str,
    pub run: fn(&mut Bench) -> io::Result<Findings>,
    /// How many times the usual time it may take.
    pub length: u32,
}

/// The longest come last, to get the time that the others leave.
pub const STUDIES: [Study; 11] = [
    Study { name: "engines", run: strategies::engines, length: 3 },
    Study { name: "threshold", run: strategies::threshold, length: 1 },
    Study { name: "strong", run: scaling::strong, length: 2 },
    Study { name: "weak", run: scaling::weak, length: 1 },
    Study { name: "blocks", run: strategies::blocks, length: 1 },
    Study { name: "nesting", run: strategies::nesting, length: 2 },
    Study { name: "write", run: strategies::write, length: 1 },
    Study { name: "levels", run: strategies::levels, length: 3 },
    Study { name: "ordinary", run: ordinary::ordinary, length: 1 },
    Study { name: "peers", run: peers::peers, length: 11 },
    Study { name: "simulation", run: simulation::simulation, length: 10 },
];

const PARALLEL_ENGINES: [&str; 2] = ["threads", "arena"];

/// The part of the `time` that is left which goes to the first of the `studies` that are left.
pub fn share_of(time: Duration, studies: &[&Study]) -> Duration {
    time * studies[0].length / studies.iter().map(|study| study.length).sum()
}
