//! A projection to 32 threads, from the work that is shared out and the work that is not.
//!
//! The first thread of pargz does the serial steps: it finds the blocks, orders them, and with
//! `--write stream` writes them. Its processor time is the serial time; the rest is block work.

use super::ordinary::{self, PROJECTED_THREADS};
use super::{Bench, pargz};
use crate::measure::Measured;
use crate::process::Usage;
use crate::table::{Findings, Table, figure};
use std::io;

const BLOCK: f64 = (1 << 20) as f64;

/// Seconds, for a whole file.
#[derive(Clone, Copy)]
struct Model {
    work: f64,
    serial: f64,
    /// Time that the workers spend in turn: under the file's lock, or handing on a window. Part of `work`.
    locked: f64,
}

impl Model {
    fn of(usage: Usage) -> Self {
        Self {
            work: usage.cpu_seconds - usage.main_thread_seconds,
            serial: usage.main_thread_seconds,
            locked: 0.0,
        }
    }

    /// The serial steps run beside the workers but need a core too.
    fn seconds(self, cores: f64) -> f64 {
        ((self.work + self.serial) / cores).max(self.serial).max(self.locked)
    }
}

/// The fastest run, less that of the same program on next to no data. A long file makes the time
/// of starting up vanish.
fn net(measured: &Measured, start_up: &Measured, direction: usize) -> Usage {
    let [run, idle] = [measured, start_up].map(|measured| measured.runs[direction].fastest());
    let less = |of: fn(Usage) -> f64| (of(run) - of(idle)).max(0.0);
    Usage {
        seconds: less(|usage| usage.seconds),
        cpu_seconds: less(|usage| usage.cpu_seconds),
        main_thread_seconds: less(|usage| usage.main_thread_seconds),
        ..run
    }
}

pub fn projection(bench: &Bench) -> io::Result<Findings> {
    let workload = bench.workloads.one_large()?;
    let threads = bench.cores.min(2);
    let trial = |mode: &str| pargz(&workload, mode, mode, threads, &format!("--threshold 0 --write {mode}"));
    let start_up = pargz(&bench.workloads.file("one byte", 1)?, "start-up", "", threads, "");
    let all = bench.measure("projection", vec![trial("stream"), trial("pwrite"), start_up])?;

    let model_title = format!("model MB/s at {threads}");
    let measured_title = format!("measured MB/s at {threads}");
    let head = [
        "direction",
        "writing",
        "work per block",
        "serial per block",
        "locked per block",
        &model_title,
        &measured_title,
        "PROJECTED at 32",
    ];
    let mut table = Table { head: head.map(String::from).into(), rows: Vec::new() };
    let per_block = |seconds: f64| figure(1e3 * seconds * BLOCK / workload.bytes as f64, 3, " ms");
    let speed = |seconds: f64| figure(workload.bytes as f64 / 1e6 / seconds, 0, "");
    // `alone` is the time of one thread, and `measured` that of `threads`.
    let mut add = |names: [&str; 2], model: Model, alone: f64, measured: f64| {
        let costs = [model.work, model.serial, model.locked].map(per_block);
        let check = [model.seconds(threads as f64), measured].map(speed);
        let projected = figure(alone / model.seconds(PROJECTED_THREADS as f64), 1, "x");
        table
            .rows
            .push(names.map(String::from).into_iter().chain(costs).chain(check).chain([projected]).collect());
    };
    for (direction, name) in ["compress", "decompress"].into_iter().enumerate() {
        let [streamed, placed] = [0, 1].map(|index| net(&all[index], &all[2], direction));
        let stream = Model::of(streamed);
        let pwrite = Model::of(placed);
        // What the first thread no longer does is the writing.
        let locked = Model { locked: (stream.serial - pwrite.serial).max(0.0), ..pwrite };
        for (writing, model, usage) in [
            ("stream", stream, streamed),
            ("pwrite, one writer at a time", locked, placed),
            ("pwrite, writers side by side", pwrite, placed),
        ] {
            add([name, writing], model, model.seconds(1.0), usage.seconds);
        }
    }
    // With many threads nearly all of ordinary gzip goes through cells, so that is the work to share.
    let flags = ["--engine seq".into(), format!("-p{threads}"), format!("-p{PROJECTED_THREADS}")];
    let (runs, bytes) = ordinary::time_tests(bench, &flags)?;
    let [seq, few, many] = runs.map(|runs| runs.fastest());
    let model = Model { locked: ordinary::hand_over() * bytes / ordinary::JOB, ..Model::of(many) };
    add(["test gzip's file", "none"], model, seq.seconds, few.seconds);
    let remark = "The last column is a projection, not a measurement: the speed-up of 32 threads over one, on a file of many blocks, with memory and disk fast enough.";
    Ok(Findings { csv: table.csv(), table, remarks: vec![remark.into()], charts: Vec::new() })
}

#[cfg(test)]
#[test]
fn the_slowest_of_work_serial_steps_and_lock_sets_the_time() {
    let model = Model { work: 63.0, serial: 1.0, locked: 0.0 };
    assert_eq!(
        [model.seconds(32.0), model.seconds(128.0), Model { locked: 8.0, ..model }.seconds(32.0)],
        [2.0, 1.0, 8.0]
    );
}
