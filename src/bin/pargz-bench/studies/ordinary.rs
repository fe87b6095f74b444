//! Testing a file that gzip wrote: the engines as measured, and a projection to 32 threads.

use super::Bench;
use crate::measure::Runs;
use crate::process;
use crate::table::{Findings, Table, figure};
use std::hint::black_box;
use std::io;
use std::sync::mpsc::channel;
use std::time::{Duration, Instant};

const PROJECTED_THREADS: usize = 32;
/// The content of a job, as pargz cuts it.
const JOB: f64 = (8 << 20) as f64 / 5.0;

/// Seconds from one job's end to that of the next, if the next only waited for its window. That
/// lies inside pargz, so this times the same steps: a sleeping thread is woken and given 32 KiB,
/// and looks up as many cells in them.
fn hand_over() -> f64 {
    let ((to_next, from_last), (done, times)) = (channel::<(Instant, Vec<u8>)>(), channel::<f64>());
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
    crate::measure::median(times.iter().collect())
}

pub fn ordinary(bench: &Bench) -> io::Result<Findings> {
    let (workload, archive) = (bench.workloads.one_large()?, bench.scratch.join("ordinary.gz"));
    process::run(r#"gzip -6 -c "$1" > "$2""#, &workload.path, &archive)?;
    let cores = bench.cores;
    let flags: [String; 4] = [
        "--engine seq".into(),
        format!("--engine threads -p{cores}"),
        format!("--engine arena -p{cores}"),
        format!("--engine threads -p{PROJECTED_THREADS}"),
    ];
    let mut all: [Runs; 4] = Default::default();
    for _ in 0..3 * bench.repeats() {
        for (flags, runs) in flags.iter().zip(&mut all) {
            runs.0.push(process::run(
                &format!(r#"pargz --no-progress -t {flags} "$1""#),
                &archive,
                &archive,
            )?);
        }
    }
    let [seq, .., many] = all.each_ref().map(Runs::fastest);
    let head = ["configuration", "spread", "MB/s", "speed-up", "processor time over seq's", "peak MiB"];
    let row = |(flags, runs): (&String, &Runs)| {
        vec![
            flags.clone(),
            format!("±{}", figure(100.0 * runs.spread(), 0, "%")),
            figure(workload.bytes as f64 / 1e6 / runs.seconds(), 0, ""),
            figure(all[0].seconds() / runs.seconds(), 2, "x"),
            figure(runs.fastest().cpu_seconds / seq.cpu_seconds, 2, "x"),
            figure(runs.peak_mib(), 0, ""),
        ]
    };
    let table =
        Table { head: head.map(String::from).into(), rows: flags.iter().zip(&all).map(row).collect() };
    let jobs = workload.bytes as f64 / JOB;
    let [work, driver, hand_over] = [many.cpu_seconds / jobs, many.main_thread_seconds / jobs, hand_over()];
    let projected = seq.seconds / jobs / (work / PROJECTED_THREADS as f64).max(driver).max(hand_over);
    let [work, driver, hand_over] = [work, driver, hand_over].map(|seconds| figure(1e3 * seconds, 3, " ms"));
    let remark = format!(
        "On {PROJECTED_THREADS} threads a job takes {work} of work, {driver} of the driver and {hand_over} to hand on its window. PROJECTED from these, not measured: {} the speed of `seq` on {PROJECTED_THREADS} cores.",
        figure(projected, 1, "x")
    );
    Ok(Findings { csv: table.csv(), table, remarks: vec![remark], chart: None })
}
