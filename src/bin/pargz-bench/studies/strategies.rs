//! One option at a time, against its default.

use super::PARALLEL_ENGINES;
use crate::bench::{Bench, Measured};
use crate::chart;
use crate::table::Findings;
use crate::trial::{Direction, Trial, pargz};
use crate::verdict::{advice, standing};
use crate::workload::Workload;
use std::io;

/// Measures `trials`, of which the first is the default.
fn against_default(bench: &mut Bench, trials: Vec<Trial>) -> io::Result<(Vec<Measured>, Findings)> {
    let all = bench.measure(trials)?;
    let chart = chart::bars(&all.iter().collect::<Vec<_>>(), &Direction::BOTH);
    let findings = Findings::of(&all, advice(&all, &all[0].trial.label), chart);
    Ok((all, findings))
}

pub fn engines(bench: &mut Bench) -> io::Result<Findings> {
    let mut trials = Vec::new();
    for workload in bench.workloads.all()? {
        let trial = |engine: &str| pargz(&workload, engine, bench.cores, &format!("--engine {engine}"));
        trials.extend(["threads", "arena", "seq"].map(trial));
    }
    let (all, mut findings) = against_default(bench, trials)?;
    let arena = |direction: Direction| {
        let ratio = all[1].ratio(direction)?;
        Some(format!("{} it to {}, {ratio}", standing(ratio), direction.name()))
    };
    let arena: Vec<String> = Direction::BOTH.into_iter().filter_map(arena).collect();
    let answer =
        format!("{} On \"{}\", `arena` is {}.", findings.verdict, all[1].trial.group, arena.join(", and "));
    findings.answer = Some(("Which engine?".into(), answer));
    Ok(findings)
}

pub fn threshold(bench: &mut Bench) -> io::Result<Findings> {
    let trial = |workload: &Workload, value: &str| {
        pargz(workload, "threads", bench.cores, &format!("--threshold {value}"))
    };
    let mixed = bench.workloads.mixed()?;
    let mut trials = Vec::from(["auto", "64K", "256K", "1M", "4M", "16M"].map(|value| trial(&mixed, value)));
    for mib in [1, 2, 4, 16] {
        // Under this threshold a lone file is not shared out.
        let lone = bench.workloads.file(&format!("lone {mib} MiB"), mib << 20)?;
        trials.extend(["auto", "32M"].map(|value| trial(&lone, value)));
    }
    let (_, findings) = against_default(bench, trials)?;
    Ok(Findings { answer: Some(("Which threshold?".into(), findings.verdict.clone())), ..findings })
}

pub fn blocks(bench: &mut Bench) -> io::Result<Findings> {
    let workload = bench.workloads.primary()?;
    let sizes = ["1M", "32K", "64K", "256K", "4M", "16M", "auto", "per-thread", "twice-per-thread"];
    let trials = sizes.map(|size| pargz(&workload, "threads", bench.cores, &format!("--block-size {size}")));
    Ok(against_default(bench, trials.into())?.1)
}

/// Each of `values` for `option` on each parallel engine.
fn choices(workload: &Workload, cores: usize, option: &str, values: &[&str]) -> Vec<Trial> {
    let trial = |engine: &str, value: &str| {
        pargz(workload, engine, cores, &format!("--engine {engine} --{option} {value}"))
    };
    PARALLEL_ENGINES.iter().flat_map(|engine| values.iter().map(|value| trial(engine, value))).collect()
}

pub fn nesting(bench: &mut Bench) -> io::Result<Findings> {
    let values = ["flat", "split", "blocks", "oversubscribe", "sqrt"];
    let trials = choices(&bench.workloads.mixed()?, bench.cores, "nesting", &values);
    Ok(against_default(bench, trials)?.1)
}

pub fn write(bench: &mut Bench) -> io::Result<Findings> {
    let workload = bench.workloads.primary()?;
    // The default mode differs between the directions.
    let mut trials = vec![pargz(&workload, "threads", bench.cores, "--engine threads")];
    trials.extend(choices(&workload, bench.cores, "write", &["stream", "pwrite", "mmap"]));
    Ok(against_default(bench, trials)?.1)
}

pub fn levels(bench: &mut Bench) -> io::Result<Findings> {
    let workload = bench.workloads.primary()?;
    let trial = |codec: &str, level: u32| Trial {
        // The level hardly matters to decompression.
        timed: if [1, 6, 9].contains(&level) { &Direction::BOTH } else { &[Direction::Compress] },
        ..pargz(&workload, codec, bench.cores, &format!("--codec {codec} -{level}"))
    };
    let native = [6, 1, 2, 3, 4, 5, 7, 8, 9].map(|level| trial("native", level));
    let trials = native.into_iter().chain((1..=9).map(|level| trial("miniz", level))).collect();
    let all = bench.measure(trials)?;
    let default = &all[0];
    let trade = |other: &Measured| {
        let size = 100.0 * (other.percent() / default.percent() - 1.0);
        let speed = other.ratio(Direction::Compress)?;
        Some(format!(" `{}` compresses at {speed} its speed, for {size:+.1}% in size.", other.trial.label))
    };
    let speed = |measured: &&Measured| measured.ratio(Direction::Compress).map_or(0.0, |ratio| ratio.median);
    let fastest = all[1..].iter().max_by(|a, b| speed(a).total_cmp(&speed(b)));
    let smallest = all[1..].iter().min_by_key(|measured| measured.packed_bytes);
    let trades: String = fastest.into_iter().chain(smallest).filter_map(trade).collect();
    let chart = chart::trade_off(&all.iter().collect::<Vec<_>>(), "native -6");
    Ok(Findings::of(&all, advice(&all, &default.trial.label) + &trades, chart))
}
