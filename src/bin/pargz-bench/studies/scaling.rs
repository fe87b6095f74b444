//! The engines against each other, and against the number of threads.

use super::{Bench, PARALLEL_ENGINES, pargz};
use crate::chart;
use crate::measure::{Measured, Trial};
use crate::table::{Findings, figure};
use crate::workload::Workload;
use std::io;

/// Adds each trial's speed over that of the nearest `seq` trial before it.
fn with_speed_ups(mut findings: Findings, all: &[Measured]) -> Findings {
    let cell = |index: usize, show: &dyn Fn(f64) -> String| {
        let base = all[..=index].iter().rfind(|measured| measured.trial.series == "seq").unwrap_or(&all[0]);
        let half = |direction: usize| {
            all[index].runs[direction].mark_against(&base.runs[direction]).to_owned()
                + &show(all[index].speeds()[direction] / base.speeds()[direction])
        };
        [0, 1].map(half).join(" / ")
    };
    findings.table.add_column(
        "speed-up in / out",
        (0..all.len()).map(|index| cell(index, &|gain| figure(gain, 2, "x"))),
    );
    let efficiency =
        |index: usize| cell(index, &|gain| figure(100.0 * gain / all[index].trial.threads as f64, 0, "%"));
    findings.table.add_column("efficiency", (0..all.len()).map(efficiency));
    findings
}

fn seq(workload: &Workload) -> Trial {
    let [stream, placed] =
        ["", "--write pwrite"].map(|mode| pargz(workload, "seq", "seq", 1, &format!("--engine seq {mode}")));
    // It writes as `threads` does, or the better way to write would pass for a gain from threads.
    Trial { x: 1.0, decompress: placed.decompress, ..stream }
}

pub fn engines(bench: &Bench) -> io::Result<Findings> {
    let mut trials = Vec::new();
    for workload in bench.workloads.all()? {
        trials.push(seq(&workload));
        trials.extend(
            PARALLEL_ENGINES
                .map(|engine| pargz(&workload, engine, engine, bench.cores, &format!("--engine {engine}"))),
        );
    }
    let all = bench.measure("engines", trials)?;
    Ok(with_speed_ups(Findings::of(&all, bench.cores, chart::bars(&all)), &all))
}

/// Both engines on powers of two up to twice the cores, each on the workload for that many threads.
fn sweep(
    bench: &Bench,
    study: &str,
    workload_for: impl Fn(usize) -> io::Result<Workload>,
) -> io::Result<Findings> {
    let most = if bench.quick { (2 * bench.cores).min(8) } else { 2 * bench.cores };
    let mut counts: Vec<usize> =
        (0..=most.ilog2()).map(|power| 1 << power).chain([bench.cores.min(most)]).collect();
    counts.sort_unstable();
    counts.dedup();
    let mut trials = vec![seq(&workload_for(1)?)];
    for engine in PARALLEL_ENGINES {
        for &threads in &counts {
            let trial = pargz(
                &workload_for(threads)?,
                &format!("{engine} -p{threads}"),
                engine,
                threads,
                &format!("--engine {engine} --threshold 0"),
            );
            trials.push(Trial { x: threads as f64, ..trial });
        }
    }
    let all = bench.measure(study, trials)?;
    let chart = chart::lines(&all, &format!("threads, on {} cores", bench.cores));
    Ok(with_speed_ups(Findings::of(&all, bench.cores, chart), &all))
}

pub fn strong(bench: &Bench) -> io::Result<Findings> {
    sweep(bench, "strong", |_| bench.workloads.primary())
}

pub fn weak(bench: &Bench) -> io::Result<Findings> {
    let megabytes = if bench.quick { 5 } else { 25 };
    // Each thread's share is the same bytes, or the mix of data would change with their number.
    let share = bench.workloads.file("share", megabytes as u64 * 1_000_000)?;
    sweep(bench, "weak", |threads| {
        bench.workloads.repeat(&format!("{} MB", threads * megabytes), &share, threads)
    })
}
