//! How often to measure, and how far the result can be trusted.

use crate::process::Usage;
use std::cell::RefCell;
use std::hint::black_box;
use std::io;
use std::time::{Duration, Instant};

/// Rounds go on until every median is this certain.
const STEADY: f64 = 0.03;
/// A figure that is less certain than this is marked.
const RANKABLE: f64 = 0.05;
/// A round waits, for some tries, until the machine lends this share of its cores.
const QUIET: f64 = 0.9;
const TRIES_FOR_QUIET: usize = 20;

/// The timed runs of one direction.
#[derive(Clone, Default)]
pub struct Runs(pub Vec<Usage>);

impl Runs {
    /// The run that the machine disturbed least.
    pub fn fastest(&self) -> Usage {
        self.0.iter().copied().min_by(|a, b| a.seconds.total_cmp(&b.seconds)).unwrap_or_default()
    }

    fn times(&self) -> Vec<f64> {
        self.0.iter().map(|usage| usage.seconds).collect()
    }

    pub fn seconds(&self) -> f64 {
        median(self.times())
    }

    /// How far the median may be off, as a share of it: the notch of a box plot, which is about a
    /// 95% interval. For a few runs it is half of their range.
    pub fn spread(&self) -> f64 {
        let times = self.times();
        let count = self.0.len();
        let between = |share: f64| quantile(times.clone(), 1.0 - share) - quantile(times.clone(), share);
        (if count < 5 { between(0.0) / 2.0 } else { 1.57 * between(0.25) / (count as f64).sqrt() })
            / self.seconds()
    }

    pub fn is_steady(&self) -> bool {
        self.0.is_empty() || self.spread() <= STEADY
    }

    /// What stands before a figure that comes from these runs.
    pub fn mark(&self) -> &'static str {
        if self.spread() > RANKABLE { "?" } else { "" }
    }

    /// What stands before a ratio of these runs and `base`: it is noisy if either is.
    pub fn mark_against(&self, base: &Self) -> &'static str {
        self.mark().max(base.mark())
    }

    pub fn peak_mib(&self) -> f64 {
        self.0.iter().map(|usage| usage.peak_bytes).fold(f64::NAN, f64::max) / f64::from(1 << 20)
    }
}

/// NaN for no values.
fn quantile(mut values: Vec<f64>, share: f64) -> f64 {
    values.sort_by(f64::total_cmp);
    let place = share * values.len().saturating_sub(1) as f64;
    let below = values.get(place as usize).copied().unwrap_or(f64::NAN);
    values.get(place as usize + 1).map_or(below, |above| below + (above - below) * place.fract())
}

pub fn median(values: Vec<f64>) -> f64 {
    quantile(values, 0.5)
}

/// How many cores' worth of work `cores` threads get done, just now.
fn lent_cores(cores: usize) -> f64 {
    let work = || (0..400).fold(0, |sum, _| sum ^ crc32fast::hash(black_box(&[1; 256 << 10])));
    let time = |threads: usize| {
        let start = Instant::now();
        std::thread::scope(|scope| (0..threads).for_each(|_| _ = scope.spawn(|| black_box(work()))));
        start.elapsed().as_secs_f64()
    };
    (cores as f64 * time(1) / time(cores)).min(cores as f64)
}

/// The first of `lent` that is nearly all `cores`, or else the last one tried.
fn when_quiet(cores: usize, mut lent: impl FnMut() -> f64) -> f64 {
    (1..TRIES_FOR_QUIET).map(|_| lent()).find(|&now| now >= QUIET * cores as f64).unwrap_or_else(lent)
}

pub struct Rounds {
    pub least: usize,
    /// No further round is begun after so long, for a study of usual length.
    pub limit: Duration,
    pub cores: usize,
    /// For each timed round since the last summary.
    pub lent: RefCell<Vec<f64>>,
}

impl Rounds {
    /// Calls `round` with 0 for a warm-up and then with each number, until it says that all is
    /// steady or `length` times the limit has passed.
    pub fn repeat(&self, length: u32, mut round: impl FnMut(usize) -> io::Result<bool>) -> io::Result<()> {
        let start = Instant::now();
        round(0)?;
        for number in 1.. {
            let lent = || median((0..5).map(|_| lent_cores(self.cores)).collect());
            self.lent.borrow_mut().push(when_quiet(self.cores, lent));
            let is_steady = round(number)? && number >= 2 * self.least;
            if number >= self.least && (is_steady || start.elapsed() >= length * self.limit) {
                break;
            }
        }
        Ok(())
    }

    /// `None` if there have been no rounds since the last.
    pub fn summary(&self) -> Option<String> {
        let lent = self.lent.take();
        let [least, usual] = [0.0, 0.5].map(|share| quantile(lent.clone(), share));
        (!lent.is_empty()).then(|| {
            format!(
                "{} rounds, in which the machine lent {usual:.1} of its {} cores, and at worst {least:.1}.",
                lent.len(),
                self.cores
            )
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_median_is_the_middle() {
        assert_eq!([median(vec![9.0, 1.0, 2.0]), median(vec![4.0, 1.0])], [2.0, 2.5]);
    }

    #[test]
    fn more_runs_steady_a_figure_and_an_outlier_does_not_move_it() {
        let runs = |count: usize| {
            let times = [0.9, 1.0, 1.1].into_iter().cycle().take(count).chain([9.0]);
            Runs(times.map(|seconds| Usage { seconds, ..Usage::default() }).collect())
        };
        assert_eq!(
            [9, 60, 300].map(|count| (runs(count).mark(), runs(count).is_steady())),
            [("?", false), ("", false), ("", true)]
        );
    }

    #[test]
    fn a_round_waits_for_its_cores_but_not_for_ever() {
        let mut lent = [1.0, 1.7, 1.9, 2.0].into_iter();
        assert_eq!(when_quiet(2, || lent.next().unwrap()), 1.9);
        assert_eq!(when_quiet(2, || 1.1), 1.1);
    }

    #[test]
    fn rounds_end_when_all_is_steady_or_the_time_is_up() {
        for (seconds, steady_from, expected) in [(0, 99, 2), (999, 0, 4), (999, 6, 6)] {
            let rounds =
                Rounds { least: 2, limit: Duration::from_secs(seconds), cores: 1, lent: RefCell::default() };
            rounds.repeat(1, |number| Ok(number >= steady_from)).unwrap();
            assert_eq!(rounds.lent.borrow().len(), expected);
        }
    }
}
