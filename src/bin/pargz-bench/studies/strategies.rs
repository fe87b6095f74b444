//! One option at a time.

use super::{Bench, PARALLEL_ENGINES, pargz};
use crate::chart;
use crate::measure::{Measured, Trial};
use crate::rounds::median;
use crate::table::Findings;
use crate::workload::Workload;
use pargz::frontend::exact_size;
use std::io;

pub fn threshold(bench: &Bench) -> io::Result<Findings> {
    let workload = bench.workloads.mixed()?;
    let trial = |bytes: u64| {
        let flag = format!("--threshold {}", exact_size(bytes));
        Trial { x: bytes as f64, ..pargz(&workload, &flag, "threads", bench.cores, &flag) }
    };
    let auto = pargz(&workload, "--threshold auto", "threads", bench.cores, "");
    let trials = (0..6).map(|step| trial(64 << 10 << (2 * step))).chain([auto]);
    let all = bench.measure("threshold", trials.collect())?;
    let fixed = &all[..all.len() - 1];
    let round_trips = |measured: &Measured| {
        measured.runs[0].0.iter().zip(&measured.runs[1].0).map(|(a, b)| a.seconds + b.seconds).collect()
    };
    let times: Vec<(&str, Vec<f64>)> =
        fixed.iter().map(|measured| (&*measured.trial.label, round_trips(measured))).collect();
    let remarks = vec![verdict(&times)];
    let chart = chart::lines(fixed, "threshold, bytes");

    let mut others: Vec<Trial> = Vec::new();
    for mib in [1, 2, 3, 4, 8, 16] {
        let lone = bench.workloads.file(&format!("lone {mib} MiB"), mib << 20)?;
        let flags = ["--threshold 32M", "--threshold auto"];
        others.extend(flags.map(|flag| pargz(&lone, flag, "threads", bench.cores, flag)));
    }
    let all: Vec<Measured> = all.into_iter().chain(bench.measure("threshold", others)?).collect();
    Ok(Findings { remarks, ..Findings::of(&all, bench.cores, chart) })
}

/// One setting beats another only if its slowest round trip is quicker than the other's fastest.
fn verdict(times: &[(&str, Vec<f64>)]) -> String {
    let Some((best, best_times)) =
        times.iter().min_by(|a, b| median(a.1.clone()).total_cmp(&median(b.1.clone())))
    else {
        return String::new();
    };
    let is_beaten = |others: &[f64]| others.iter().all(|other| best_times.iter().all(|time| time < other));
    let beaten: Vec<&str> = times
        .iter()
        .filter(|(_, others)| is_beaten(others))
        .filter_map(|(label, _)| label.rsplit(' ').next())
        .collect();
    if beaten.is_empty() {
        return "The differences are within the noise: keep the default threshold.".into();
    }
    format!(
        "Use `{best}`. It beat {} in every run; any other differences are within the noise.",
        beaten.join(", ")
    )
}

pub fn blocks(bench: &Bench) -> io::Result<Findings> {
    let workload = bench.workloads.primary()?;
    let trial = |size: &str, series: &str| {
        pargz(&workload, size, series, bench.cores, &format!("--block-size {size}"))
    };
    let sizes = ["32K", "64K", "256K", "1M", "4M", "16M"].map(|size| trial(size, "fixed size"));
    let policies = ["auto", "per-thread", "twice-per-thread"].map(|policy| trial(policy, policy));
    let all = bench.measure("blocks", sizes.into_iter().chain(policies).collect())?;
    Ok(Findings::of(&all, bench.cores, chart::trade_off(&all.iter().collect::<Vec<_>>())))
}

/// Each value of `option` on each parallel engine.
fn choices(bench: &Bench, option: &str, values: &[&str], workload: &Workload) -> io::Result<Findings> {
    let trial = |engine: &str, value: &str| {
        let trial = pargz(
            workload,
            &format!("{engine} {value}"),
            engine,
            bench.cores,
            &format!("--engine {engine} --{option} {value}"),
        );
        Trial { threads: if value == "oversubscribe" { bench.cores.pow(2) } else { bench.cores }, ..trial }
    };
    let all = bench.measure(
        option,
        PARALLEL_ENGINES.iter().flat_map(|engine| values.iter().map(|value| trial(engine, value))).collect(),
    )?;
    Ok(Findings::of(&all, bench.cores, chart::bars(&all)))
}

pub fn nesting(bench: &Bench) -> io::Result<Findings> {
    choices(
        bench,
        "nesting",
        &["flat", "split", "blocks", "oversubscribe", "sqrt"],
        &bench.workloads.mixed()?,
    )
}

pub fn write(bench: &Bench) -> io::Result<Findings> {
    choices(bench, "write", &["stream", "pwrite", "mmap"], &bench.workloads.primary()?)
}

pub fn levels(bench: &Bench) -> io::Result<Findings> {
    let workload = bench.workloads.primary()?;
    let trial = |codec: &str, level: u32| {
        pargz(
            &workload,
            &format!("{codec} -{level}"),
            codec,
            bench.cores,
            &format!("--codec {codec} -{level}"),
        )
    };
    let trials = ["native", "miniz"]
        .into_iter()
        .flat_map(|codec| (1..=9).map(move |level| (codec, level)))
        .map(|(codec, level)| trial(codec, level));
    let all = bench.measure_longer("levels", trials.collect(), 2)?;
    Ok(Findings::of(&all, bench.cores, chart::trade_off(&all.iter().collect::<Vec<_>>())))
}

#[cfg(test)]
#[test]
fn a_threshold_is_advised_only_beyond_the_noise() {
    let times =
        |slow: f64| [("--threshold 1M", vec![1.0, 1.1, 1.2]), ("--threshold 4M", vec![slow, 1.4, 1.5])];
    assert!(verdict(&times(1.15)).starts_with("The differences are within the noise"));
    assert!(verdict(&times(1.25)).starts_with("Use `--threshold 1M`. It beat 4M "));
}
