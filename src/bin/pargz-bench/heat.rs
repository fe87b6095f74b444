//! A heat: a few contenders and their baseline, run as close together in time as can be.
//!
//! The speed of a shared machine drifts from second to second, so only ratios within a heat are kept.

use crate::material::Random;
use crate::process::Usage;
use crate::record::Record;
use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

/// The most contenders that share one run of their baseline.
const MOST_RIVALS: usize = 3;
/// A contender with less of its baseline's speed than this would keep others far from that baseline. It
/// gets a heat of its own, with the baseline before and after it.
const SLOW: f64 = 0.4;

/// Runs a baseline once, and gives its speed in MB/s.
pub type Escort<'a> = Box<dyn Fn() -> io::Result<f64> + Sync + 'a>;

pub struct Contender<'a> {
    /// The bytes of content that a run deals with.
    pub bytes: u64,
    /// The place of its baseline among the contenders. That of a baseline is its own.
    pub baseline: usize,
    pub run: Box<dyn FnMut() -> io::Result<Usage> + 'a>,
    /// For a long run that leaves a core free: its baseline, which then runs beside it again and again.
    pub escort: Option<Escort<'a>>,
}

/// The heats of a round for the `active` contenders, all in shuffled order. Each lists places in the
/// order in which they run.
pub fn plan(
    mut active: Vec<usize>,
    contenders: &[Contender],
    records: &[Record],
    random: &mut Random,
) -> Vec<Vec<usize>> {
    let baseline = |place: &usize| contenders[*place].baseline;
    random.shuffle(&mut active);
    let mut heats = Vec::new();
    let mut sharing = Vec::new();
    for place in active {
        if contenders[place].escort.is_some() {
            heats.push(vec![place]);
        } else if records[place].ratio().median < SLOW {
            heats.push(vec![baseline(&place), place, baseline(&place)]);
        } else {
            sharing.push(place);
        }
    }
    sharing.sort_by_key(baseline);
    for rivals in sharing.chunk_by(|a, b| baseline(a) == baseline(b)).flat_map(|all| all.chunks(MOST_RIVALS))
    {
        let mut heat = [rivals, &[baseline(&rivals[0])]].concat();
        random.shuffle(&mut heat);
        heats.push(heat);
    }
    random.shuffle(&mut heats);
    heats
}

/// Makes one run, and gives the speeds that its escort had meanwhile.
fn run_once(contender: &mut Contender) -> io::Result<(Usage, Vec<f64>)> {
    let Contender { run, escort, .. } = contender;
    let Some(escort) = &*escort else { return Ok((run()?, Vec::new())) };
    let has_ended = AtomicBool::new(false);
    std::thread::scope(|scope| {
        let beside = scope.spawn(|| -> io::Result<Vec<f64>> {
            let mut speeds = vec![escort()?];
            while !has_ended.load(Ordering::Relaxed) {
                speeds.push(escort()?);
            }
            Ok(speeds)
        });
        let usage = run();
        has_ended.store(true, Ordering::Relaxed);
        Ok((usage?, beside.join().expect("an escort does not panic")?))
    })
}

/// The speed of runs of one size, taken together.
fn overall_speed(speeds: &[f64]) -> f64 {
    speeds.len() as f64 / speeds.iter().map(|speed| speed.recip()).sum::<f64>()
}

/// Runs the contenders at the places in `heat`, and adds to their `records`.
pub fn run(heat: &[usize], contenders: &mut [Contender], records: &mut [Record]) -> io::Result<()> {
    let mut baseline_speeds = Vec::new();
    let mut rival_speeds = Vec::new();
    for &place in heat {
        let contender = &mut contenders[place];
        let start = Instant::now();
        let (usage, escort_speeds) = run_once(contender)?;
        let speed = contender.bytes as f64 / 1e6 / usage.seconds;
        records[place].add_run(usage, speed, start.elapsed());
        baseline_speeds.extend(escort_speeds);
        if contender.baseline == place {
            baseline_speeds.push(speed);
        } else {
            rival_speeds.push((place, speed));
        }
    }
    for (place, speed) in rival_speeds {
        records[place].ratios.push(speed / overall_speed(&baseline_speeds));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A contender against the first, whose runs of one megabyte take these `seconds` in turn.
    fn taking(seconds: &'static [f64]) -> Contender<'static> {
        let mut times = seconds.iter().cycle();
        let run = Box::new(move || Ok(Usage { seconds: *times.next().unwrap(), ..Usage::default() }));
        Contender { bytes: 1_000_000, baseline: 0, run, escort: None }
    }

    fn two_rounds(mut contenders: [Contender; 2]) -> [Record; 2] {
        let mut records = <[Record; 2]>::default();
        for _ in 0..2 {
            for heat in plan(vec![1], &contenders, &records, &mut Random(1)) {
                run(&heat, &mut contenders, &mut records).unwrap();
            }
        }
        records
    }

    #[test]
    fn a_slow_contender_is_set_against_the_runs_before_and_after_it() {
        let [_, slow] = two_rounds([taking(&[1.0, 1.0, 3.0]), taking(&[8.0])]);
        assert_eq!(slow.ratios, [0.125, 0.25]);
    }

    #[test]
    fn an_escort_takes_the_place_of_the_baseline() {
        let escorted = Contender { escort: Some(Box::new(|| Ok(0.25))), ..taking(&[2.0]) };
        let [baseline, escorted] = two_rounds([taking(&[1.0]), escorted]);
        assert_eq!((baseline.runs.len(), escorted.ratios), (0, vec![2.0, 2.0]));
    }
}
