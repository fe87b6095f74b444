//! Testing a file that gzip wrote: the engines as measured.

use super::Bench;
use crate::process;
use crate::rounds::{Runs, median};
use crate::table::{Findings, Table, figure, speed_cell};
use std::hint::black_box;
use std::io;
use std::sync::mpsc::channel;
use std::time::{Duration, Instant};

pub const PROJECTED_THREADS: usize = 32;
/// The content of a job, as pargz cuts it.
pub const JOB: f64 = (8 << 20) as f64 / 5.0;

/// Seconds from one job's end to that of the next, if the next only waited for its window. That
/// lies inside pargz, so this times the same steps: a sleeping thread is woken and given 32 KiB,
/// and looks up as many cells in them.
pub fn hand_over() -> f64 {
    let (to_next, from_last) = channel::<(Instant, Vec<u8>)>();
    let (done, times) = channel::<f64>();
    let cells: Vec<u16> = (0..1 << 15).map(|at: u16| at.wrapping_mul(40503) >> 1).collect();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            for (sent, window) in from_last {
                black_box(cells.iter().map(|&cell| window[usize::from(cell)]).collect::<Vec<u8>>());
                _ = done.send(sent.elapsed().as_secs_f64());
            }
        });
        let sender = to_next;
        for round in 0..=u8::MAX {
            std::thread::sleep(Duration::from_millis(1));
            _ = sender.send((Instant::now(), vec![round; 1 << 15]));
        }
    });
    median(times.iter().collect())
}

/// The runs with each of `flags`, and the bytes of content.
pub fn time_tests<const N: usize>(bench: &Bench, flags: &[String; N]) -> io::Result<([Runs; N], f64)> {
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
    let flags: [String; 4] = [
        "--engine seq".into(),
        format!("--engine threads -p{cores}"),
        format!("--engine arena -p{cores}"),
        format!("--engine threads -p{PROJECTED_THREADS}"),
    ];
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
