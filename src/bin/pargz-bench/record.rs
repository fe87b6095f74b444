//! What a contender has done in a race.

use crate::process::Usage;
use crate::ratio::{Ratio, median};
use std::time::Duration;

#[derive(Clone, Default)]
pub struct Record {
    pub runs: Vec<Usage>,
    /// Megabytes of content a second, in each run.
    speeds: Vec<f64>,
    /// Its speed over its baseline's, in each heat.
    pub ratios: Vec<f64>,
    /// How much of the race's time it has had.
    pub spent: Duration,
}

impl Record {
    pub fn add_run(&mut self, usage: Usage, speed: f64, spent: Duration) {
        self.runs.push(usage);
        self.speeds.push(speed);
        self.spent += spent;
    }

    pub fn is_baseline(&self) -> bool {
        self.ratios.is_empty()
    }

    pub fn ratio(&self) -> Ratio {
        if self.is_baseline() { Ratio::ONE } else { Ratio::of(self.ratios.iter().copied()) }
    }

    /// In MB/s. It drifts with the machine, so it is only a guide.
    pub fn speed(&self) -> f64 {
        median(self.speeds.iter().copied())
    }

    pub fn peak_mib(&self) -> f64 {
        self.runs.iter().map(|usage| usage.peak_bytes).fold(0.0, f64::max) / f64::from(1 << 20)
    }
}
