//! Testing a file that gzip wrote: the engines as measured.

use super::Bench;
use crate::process;
use crate::rounds::Runs;
use crate::table::{Findings, Table, figure, speed_cell};
use std::io;

/// The runs with each of `flags`, and the bytes of content.
fn time_tests<const N: usize>(bench: &Bench, flags: &[String; N]) -> io::Result<([Runs; N], f64)> {
    let workload = bench.workloads.one_large()?;
    let archive = bench.scratch.join("ordinary.gz");
    process::run(r#"gzip -6 -c "$1" > "$2""#, &workload.path, &archive)?;
    let mut all: [Runs; N] = std::array::from_fn(|_| Runs::default());
    bench.rounds.repeat(1, |round| {
        for (flags, runs) in flags.iter().zip(&mut all) {
            let usage = process::run(&format!(r#"pargz --no-progress -t {flags} "$1""#), &archive, &archive)?;
            runs.0.extend((round > 0).then_some(usage));
        }
        Ok(all.iter().all(Runs::is_steady))
    })?;
    Ok((all, workload.bytes as f64))
}

pub fn ordinary(bench: &Bench) -> io::Result<Findings> {
    let cores = bench.cores;
    let flags: [String; 3] =
        ["--engine seq".into(), format!("--engine threads -p{cores}"), format!("--engine arena -p{cores}")];
    let (all, bytes) = time_tests(bench, &flags)?;
    let head = ["workload", "configuration", "MB/s", "speed-up", "processor time over seq's", "peak MiB"];
    let row = |(flags, runs): (&String, &Runs)| {
        vec![
            "gzip's file".into(),
            flags.clone(),
            speed_cell(bytes / 1e6 / runs.seconds(), runs),
            runs.mark_against(&all[0]).to_owned() + &figure(all[0].seconds() / runs.seconds(), 2, "x"),
            figure(runs.fastest().cpu_seconds / all[0].fastest().cpu_seconds, 2, "x"),
            figure(runs.peak_mib(), 0, ""),
        ]
    };
    let table =
        Table { head: head.map(String::from).into(), rows: flags.iter().zip(&all).map(row).collect() };
    Ok(Findings { csv: table.csv(), table, remarks: Vec::new(), charts: Vec::new() })
}
