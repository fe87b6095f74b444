//! What every study has at hand, and how it gets its trials measured.

use crate::heat::Contender;
use crate::progress::Progress;
use crate::race::Race;
use crate::ratio::Ratio;
use crate::record::Record;
use crate::trial::{Direction, Prepared, Trial};
use crate::workload::Workloads;
use std::io;
use std::path::PathBuf;
use std::time::Duration;

pub struct Bench {
    pub workloads: Workloads,
    pub scratch: PathBuf,
    pub cores: usize,
    pub quick: bool,
    /// A build of pargz with the feature `simulation`.
    pub simulator: Option<PathBuf>,
    /// The time and the progress of the study that is running.
    pub budget: Duration,
    pub progress: Progress,
    /// How many cores were to be had, before each round so far.
    pub cores_had: Vec<f64>,
}

pub struct Measured {
    pub trial: Trial,
    pub packed_bytes: u64,
    /// For each [`Direction`] that was timed.
    pub records: [Option<Record>; 2],
}

impl Measured {
    pub fn record(&self, direction: Direction) -> Option<&Record> {
        self.records[direction as usize].as_ref()
    }

    /// Its speed over that of its group's baseline.
    pub fn ratio(&self, direction: Direction) -> Option<Ratio> {
        self.record(direction).map(Record::ratio)
    }

    /// Its size, in percent of the content.
    pub fn percent(&self) -> f64 {
        100.0 * self.packed_bytes as f64 / self.trial.workload.bytes as f64
    }
}

/// The groups of trials, each of which starts with its baseline.
pub fn groups(all: &[Measured]) -> impl Iterator<Item = &[Measured]> {
    all.chunk_by(|a, b| a.trial.group == b.trial.group)
}

impl Bench {
    pub fn race(&mut self, contenders: Vec<Contender>) -> io::Result<Vec<Record>> {
        // What has been prepared would otherwise be written to the disk during the runs.
        std::process::Command::new("sync").status()?;
        let Self { budget, cores, progress, cores_had, .. } = self;
        Race { budget: *budget, cores: *cores, progress, cores_had }.run(contenders)
    }

    /// The trials of a group must stand together.
    pub fn measure(&mut self, trials: Vec<Trial>) -> io::Result<Vec<Measured>> {
        let folder = tempfile::tempdir_in(&self.scratch)?;
        let mut prepared = Vec::new();
        for (number, trial) in trials.iter().enumerate() {
            self.progress.show(&format!("checking round trip {} of {}", number + 1, trials.len()));
            prepared.push(Prepared::new(trial, folder.path().join(number.to_string()))?);
        }
        let mut timed: Vec<(usize, Direction)> = Vec::new();
        let mut contenders: Vec<Contender> = Vec::new();
        for (number, (trial, prepared)) in trials.iter().zip(&prepared).enumerate() {
            for &direction in trial.timed {
                let is_rival = |&(other, way): &(usize, Direction)| {
                    trials[other].group == trial.group && way == direction
                };
                let baseline = timed.iter().position(is_rival).unwrap_or(timed.len());
                let run = Box::new(move || prepared.time(direction));
                contenders.push(Contender { bytes: trial.workload.bytes, baseline, run, escort: None });
                timed.push((number, direction));
            }
        }
        let records = self.race(contenders)?;
        let unmeasured = |(trial, prepared): (&Trial, &Prepared)| Measured {
            trial: trial.clone(),
            packed_bytes: prepared.packed_bytes,
            records: Default::default(),
        };
        let mut all: Vec<Measured> = trials.iter().zip(&prepared).map(unmeasured).collect();
        for ((number, direction), record) in timed.into_iter().zip(records) {
            all[number].records[direction as usize] = Some(record);
        }
        Ok(all)
    }
}
