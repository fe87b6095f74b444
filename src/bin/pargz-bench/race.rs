//! The method: many short rounds in shuffled order, each contender against its baseline.
//!
//! A round is made of heats. A contender whose ratio is certain enough drops out, which leaves the time
//! to those that need it.

use crate::heat::{self, Contender};
use crate::material::Random;
use crate::progress::Progress;
use crate::ratio::{RANKABLE, median};
use crate::record::Record;
use std::hint::black_box;
use std::io;
use std::time::{Duration, Instant};

/// Fewer rounds than these give no 95% interval.
const FEWEST_ROUNDS: usize = 6;
/// So many rounds come before a narrow interval is believed.
const ENOUGH_ROUNDS: usize = 20;
/// The error that is aimed for once all are rankable, if that is within the first half of the time.
const PRECISE: f64 = 0.02;

fn is_within(record: &Record, error: f64) -> bool {
    record.ratios.len() >= ENOUGH_ROUNDS && record.ratio().error() <= error
}

/// Those of `rivals` that should run again, when `elapsed` of the `budget` has gone.
fn unsettled(rivals: &[usize], records: &[Record], elapsed: Duration, budget: Duration) -> Vec<usize> {
    let those = |needs_more: &dyn Fn(&Record) -> bool| -> Vec<usize> {
        rivals.iter().copied().filter(|&place| needs_more(&records[place])).collect()
    };
    let needs = [
        those(&|record| record.ratios.len() < FEWEST_ROUNDS),
        those(&|record| elapsed < budget && !is_within(record, 0.9 * RANKABLE)),
        those(&|record| elapsed < budget / 2 && !is_within(record, PRECISE)),
    ];
    needs.into_iter().find(|places| !places.is_empty()).unwrap_or_default()
}

/// Leaves out those that have had far more time than the others, so that slow ones cannot use it all up.
fn in_fair_turn(mut places: Vec<usize>, records: &[Record]) -> Vec<usize> {
    let spent = |place: &usize| records[*place].spent.as_secs_f64();
    let usual = median(places.iter().map(spent));
    places.retain(|place| spent(place) <= 1.5 * usual);
    places
}

/// How many cores' worth of work `cores` threads get done, just now.
fn cores_to_be_had(cores: usize) -> f64 {
    let work = || (0..400).fold(0, |sum, _| sum ^ crc32fast::hash(black_box(&[1; 256 << 10])));
    let time = |threads: usize| {
        let start = Instant::now();
        std::thread::scope(|scope| (0..threads).for_each(|_| _ = scope.spawn(|| black_box(work()))));
        start.elapsed().as_secs_f64()
    };
    (cores as f64 * time(1) / time(cores)).min(cores as f64)
}

pub struct Race<'a> {
    /// No round is begun after so long, once each contender has had the fewest.
    pub budget: Duration,
    pub cores: usize,
    pub progress: &'a mut Progress,
    /// Gets the cores that were to be had before each round.
    pub cores_had: &'a mut Vec<f64>,
}

impl Race<'_> {
    /// Returns a record for each contender.
    pub fn run(self, mut contenders: Vec<Contender>) -> io::Result<Vec<Record>> {
        let mut records = vec![Record::default(); contenders.len()];
        let rivals: Vec<usize> =
            (0..records.len()).filter(|&place| contenders[place].baseline != place).collect();
        let mut random = Random(3);
        let start = Instant::now();
        for round in 1.. {
            let active = unsettled(&rivals, &records, start.elapsed(), self.budget);
            if active.is_empty() {
                break;
            }
            let is_rankable = |place: &&usize| is_within(&records[**place], RANKABLE);
            let settled =
                format!("{} of {} figures rankable", rivals.iter().filter(is_rankable).count(), rivals.len());
            self.cores_had.push(cores_to_be_had(self.cores));
            for heat in heat::plan(in_fair_turn(active, &records), &contenders, &records, &mut random) {
                let [elapsed, budget] = [start.elapsed(), self.budget].map(|time| time.as_secs());
                self.progress.show(&format!("round {round}, {settled}, {elapsed} of about {budget} s"));
                heat::run(&heat, &mut contenders, &mut records)?;
            }
        }
        // A baseline with no rival has not run yet.
        for place in 0..records.len() {
            if records[place].runs.is_empty() {
                heat::run(&[place], &mut contenders, &mut records)?;
            }
        }
        Ok(records)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::process::Usage;
    use std::cell::Cell;

    /// Races contenders of these `costs` on a machine whose speed changes threefold now and then.
    fn race(costs: &[f64], budget: Duration) -> Vec<Record> {
        let runs = &Cell::new(0);
        let contender = |&cost: &f64| Contender {
            bytes: 1,
            baseline: 0,
            escort: None,
            run: Box::new(move || {
                let slowdown = [1.0, 3.0][runs.replace(runs.get() + 1) / 23 % 2];
                Ok(Usage { seconds: cost * slowdown, ..Usage::default() })
            }),
        };
        let progress = &mut Progress::new("test".into());
        Race { budget, cores: 1, progress, cores_had: &mut Vec::new() }
            .run(costs.iter().map(contender).collect())
            .unwrap()
    }

    #[test]
    fn drift_of_the_machine_does_not_reach_the_ratios() {
        let costs = [1.0, 2.0, 0.5, 4.0, 1.0, 0.25];
        for (record, cost) in race(&costs, Duration::from_secs(9999)).iter().zip(costs) {
            assert!((record.ratio().median * cost - 1.0).abs() < 1e-9 && record.ratio().error() <= PRECISE);
            assert!(record.runs.len() >= ENOUGH_ROUNDS);
        }
    }

    #[test]
    fn with_no_time_each_still_gets_an_interval() {
        assert_eq!(race(&[1.0, 2.0], Duration::ZERO)[1].runs.len(), FEWEST_ROUNDS);
    }
}
