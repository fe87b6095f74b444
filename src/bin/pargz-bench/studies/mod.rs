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

pub struct Study {
    pub name: &'static str,
    pub run: fn(&mut Bench) -> io::Result<Findings>,
    /// How many times the usual time it may take.
    pub length: u32,
}

pub const STUDIES: [Study; 11] = [
    Study { name: "engines", run: strategies::engines, length: 2 },
    Study { name: "threshold", run: strategies::threshold, length: 1 },
    Study { name: "strong", run: scaling::strong, length: 1 },
    Study { name: "weak", run: scaling::weak, length: 1 },
    Study { name: "blocks", run: strategies::blocks, length: 1 },
    Study { name: "nesting", run: strategies::nesting, length: 2 },
    Study { name: "write", run: strategies::write, length: 1 },
    Study { name: "levels", run: strategies::levels, length: 3 },
    Study { name: "peers", run: peers::peers, length: 9 },
    Study { name: "ordinary", run: ordinary::ordinary, length: 1 },
    Study { name: "simulation", run: simulation::simulation, length: 10 },
];

const PARALLEL_ENGINES: [&str; 2] = ["threads", "arena"];
