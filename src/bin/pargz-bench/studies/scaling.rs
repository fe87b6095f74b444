//! The engines against the number of threads.

use super::PARALLEL_ENGINES;
use crate::bench::{Bench, Measured};
use crate::chart::{self, Panel, Point};
use crate::table::{Findings, figure};
use crate::trial::{Direction, Trial, pargz};
use crate::verdict::advice;
use crate::workload::{Workload, Workloads};
use std::io;

fn on_threads(workload: &Workload, engine: &str, threads: usize) -> Trial {
    // With a threshold, a short file would not be shared out.
    let trial = pargz(workload, engine, threads, &format!("--engine {engine} --threshold 0"));
    Trial { label: format!("--engine {engine} -p{threads}"), ..trial }
}

fn seq(workload: &Workload) -> Trial {
    let [stream, placed] =
        ["--engine seq", "--engine seq --write pwrite"].map(|flags| pargz(workload, "seq", 1, flags));
    // It writes as `threads` does, or the better way to write would pass for a gain from threads.
    Trial { decompress: placed.decompress, ..stream }
}

fn efficiency(measured: &Measured) -> String {
    let share = |direction: Direction| {
        let speed_up = measured.ratio(direction).map_or(f64::NAN, |ratio| ratio.median);
        figure(100.0 * speed_up / measured.trial.threads as f64, 0, "%")
    };
    Direction::BOTH.map(share).join(" / ")
}

/// Both engines on powers of two up to twice the cores, each on the workload for that many threads.
fn sweep(
    bench: &mut Bench,
    group: &str,
    workload_for: impl Fn(&Workloads, usize) -> io::Result<Workload>,
) -> io::Result<Findings> {
    let cores = bench.cores;
    let mut counts: Vec<usize> = (0..=(2 * cores).ilog2()).map(|power| 1 << power).chain([cores]).collect();
    counts.sort_unstable();
    counts.dedup();
    let mut trials = vec![seq(&workload_for(&bench.workloads, 1)?)];
    for engine in PARALLEL_ENGINES {
        for &threads in &counts {
            trials.push(on_threads(&workload_for(&bench.workloads, threads)?, engine, threads));
        }
    }
    let all =
        bench.measure(trials.into_iter().map(|trial| Trial { group: group.into(), ..trial }).collect())?;
    let panel = |direction: Direction| {
        let points = all[1..].iter().filter_map(|measured| {
            let Trial { series, threads, .. } = &measured.trial;
            Some(Point { series, count: *threads, speed_up: measured.ratio(direction)? })
        });
        Panel { title: direction.name(), points: points.collect() }
    };
    let chart = chart::lines(&Direction::BOTH.map(panel), &format!("threads, on {cores} cores"), cores);
    let mut findings = Findings::of(&all, advice(&all, &format!("--engine threads -p{cores}")), chart);
    findings.table.add_column("speed-up per thread", all.iter().map(efficiency));
    Ok(findings)
}

pub fn strong(bench: &mut Bench) -> io::Result<Findings> {
    let workload = bench.workloads.primary()?;
    sweep(bench, &workload.name, |_, _| Ok(workload.clone()))
}

pub fn weak(bench: &mut Bench) -> io::Result<Findings> {
    let mib = if bench.quick { 4 } else { 8 };
    // Each thread's share is the same bytes, or the mix of data would change with their number.
    let share = bench.workloads.file("share", mib << 20)?;
    sweep(bench, &format!("{mib} MiB a thread"), |workloads, threads| {
        workloads.repeat(&format!("{threads} shares"), &share, threads)
    })
}
