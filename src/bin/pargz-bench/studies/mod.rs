//! The studies, each a list of trials and a way to show them.

mod ordinary;
mod peers;
mod scaling;
mod simulation;
mod strategies;
mod tools;

use crate::measure::{Measured, Trial, measure};
use crate::rounds::Rounds;
use crate::table::Findings;
use crate::workload::{Workload, Workloads};
use std::io;
use std::path::{Path, PathBuf};

type Study = fn(&Bench) -> io::Result<Findings>;

pub const STUDIES: [(&str, Study); 11] = [
    ("engines", scaling::engines),
    ("strong", scaling::strong),
    ("weak", scaling::weak),
    ("threshold", strategies::threshold),
    ("blocks", strategies::blocks),
    ("nesting", strategies::nesting),
    ("write", strategies::write),
    ("levels", strategies::levels),
    ("peers", peers::peers),
    ("ordinary", ordinary::ordinary),
    ("simulation", simulation::simulation),
];

const PARALLEL_ENGINES: [&str; 2] = ["threads", "arena"];

pub struct Bench {
    pub workloads: Workloads,
    pub scratch: PathBuf,
    pub cores: usize,
    pub quick: bool,
    pub rounds: Rounds,
    /// A build of pargz with the feature `simulation`.
    pub simulator: Option<PathBuf>,
}

impl Bench {
    fn simulator(&self) -> io::Result<&Path> {
        (self.simulator.as_deref()).ok_or_else(|| {
            io::Error::other("the simulation needs --simulator; bench.sh builds and passes it")
        })
    }

    fn measure(&self, study: &str, trials: Vec<Trial>) -> io::Result<Vec<Measured>> {
        self.measure_longer(study, trials, 1)
    }

    fn measure_longer(&self, study: &str, trials: Vec<Trial>, length: u32) -> io::Result<Vec<Measured>> {
        measure(study, trials, &self.rounds, length, &self.scratch)
    }
}

/// pargz with `flags`, writing to files of its own.
fn pargz(workload: &Workload, label: &str, series: &str, threads: usize, flags: &str) -> Trial {
    let operands = if workload.files.is_some() { r#"-r "$1""# } else { r#""$1" -o "$2""# };
    let line = |direction: &str| format!("pargz {direction} --no-progress -p{threads} {flags} {operands}");
    Trial {
        workload: workload.clone(),
        label: label.into(),
        compress: line(""),
        decompress: line("-d"),
        archive: None,
        threads,
        series: series.into(),
        x: 0.0,
    }
}
