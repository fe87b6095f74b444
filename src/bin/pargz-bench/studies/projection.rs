//! A projection to 32 threads, from the work that is shared out and the work that is not.
//!
//! The first thread of pargz does the serial steps: it finds the blocks, orders them, and with
//! `--write stream` writes them. Its processor time is the serial time; the rest is block work.

use super::{Bench, pargz};
use crate::measure::{Measured, Trial};
use crate::process::Usage;
use crate::table::{Findings, Table, figure};
use std::io;

const PROJECTED_THREADS: f64 = 32.0;
const BLOCK: f64 = (1 << 20) as f64;

/// Seconds, for a whole file.
#[derive(Clone, Copy)]
struct Model {
    work: f64,
    serial: f64,
    /// Time under a lock of the file system, which the workers take in turn. Part of `work`.
    locked: f64,
}

impl Model {
    /// `start_up` is the same program on next to no data. A large file makes that time vanish.
    fn of(measured: &Measured, start_up: &Measured, direction: usize) -> Self {
        let net = |of: fn(&Usage) -> f64| {
            (measured.runs[direction].median(of) - start_up.runs[direction].median(of)).max(0.0)
        };
        let serial = net(|usage| usage.main_thread_seconds);
        Self { work: net(|usage| usage.cpu_seconds) - serial, serial, locked: 0.0 }
    }

    /// The serial steps run beside the workers but need a core too.
    fn seconds(self, cores: f64) -> f64 {
        ((self.work + self.serial) / cores).max(self.serial).max(self.locked)
    }
}

pub fn projection(bench: &Bench) -> io::Result<Findings> {
    let workload = bench.workloads.one_large()?;
    let threads = bench.cores.min(2);
    let trial = |mode: &str| pargz(&workload, mode, mode, threads, &format!("--threshold 0 --write {mode}"));
    let trials: Vec<Trial> = vec![
        pargz(&workload, "seq", "seq", 1, "--engine seq"),
        trial("stream"),
        trial("pwrite"),
        pargz(&bench.workloads.file("one byte", 1)?, "start-up", "seq", 1, ""),
    ];
    let all = bench.measure("projection", trials)?;

    let head = [
        "direction",
        "writing",
        "work per block",
        "serial per block",
        "locked per block",
        &format!("model at {threads}"),
        &format!("measured at {threads}"),
        "PROJECTED at 32",
    ];
    let mut table = Table { head: head.map(String::from).into(), rows: Vec::new() };
    let per_block = |seconds: f64| figure(1e3 * seconds * BLOCK / workload.bytes as f64, 3, " ms");
    for (direction, name) in ["compress", "decompress"].into_iter().enumerate() {
        let (stream, pwrite) =
            (Model::of(&all[1], &all[3], direction), Model::of(&all[2], &all[3], direction));
        // What the first thread no longer does is the writing.
        let locked = Model { locked: (stream.serial - pwrite.serial).max(0.0), ..pwrite };
        let speed_up = |seconds: f64| figure(all[0].runs[direction].seconds() / seconds, 2, "x");
        for (writing, model, measured) in [
            ("stream", stream, &all[1]),
            ("pwrite, one writer at a time", locked, &all[2]),
            ("pwrite, writers side by side", pwrite, &all[2]),
        ] {
            let costs = [model.work, model.serial, model.locked].map(per_block);
            let gains = [
                model.seconds(threads as f64),
                measured.runs[direction].seconds(),
                model.seconds(PROJECTED_THREADS),
            ]
            .map(speed_up);
            table.rows.push([name.into(), writing.into()].into_iter().chain(costs).chain(gains).collect());
        }
    }
    let remark = "The last column is a projection, not a measurement: the speed-up over seq on a file of many blocks, with memory and disk fast enough.";
    Ok(Findings { csv: table.csv(), table, remarks: vec![remark.into()], chart: None })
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
