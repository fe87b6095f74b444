//! A simulation of 2 to 64 cores, on any machine.
//!
//! The real engines run with N threads, in a build of pargz in which each thread sleeps until it has
//! taken N times its processor time. All of them together then need one real core. The wall time
//! over N is what N cores would take, if memory and the file system kept up.

use super::{Bench, PARALLEL_ENGINES};
use crate::process::{self, Usage};
use crate::rounds::median;
use crate::table::{Findings, Table, figure};
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

const CORES: [usize; 6] = [2, 4, 8, 16, 32, 64];
const MIB: u64 = 1 << 20;

/// What the engines are timed on.
struct Work {
    name: &'static str,
    flags: &'static str,
    /// The shell line that makes its input `$2` from the content `$1`.
    make_input: &'static str,
    /// Enough content that starting and ending are a small part of the run.
    bytes_per_core: u64,
}

const WORKS: [Work; 3] = [
    Work { name: "compress", flags: "-c", make_input: r#"cp "$1" "$2""#, bytes_per_core: 12 * MIB },
    Work {
        name: "test our file",
        flags: "-t",
        make_input: r#"pargz --no-progress -c "$1" > "$2""#,
        bytes_per_core: 24 * MIB,
    },
    Work {
        name: "test gzip's file",
        flags: "-t",
        make_input: r#"gzip -6 -c "$1" > "$2""#,
        bytes_per_core: 24 * MIB,
    },
];

/// One run on simulated cores.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Outcome {
    speed_up: f64,
    /// The share of the cores' time in which they worked.
    busy: f64,
    peak_mib: f64,
}

impl Outcome {
    fn of(run: Usage, cores: usize, sequential_seconds: f64) -> Self {
        let simulated_seconds = run.seconds / cores as f64;
        Self {
            speed_up: sequential_seconds / simulated_seconds,
            busy: run.cpu_seconds / (cores as f64 * simulated_seconds),
            peak_mib: run.peak_bytes / MIB as f64,
        }
    }
}

/// A file that holds `input` so many `times` over.
fn repeated(input: &Path, times: u64) -> io::Result<PathBuf> {
    let path = input.with_extension("repeated");
    let mut file = File::create(&path)?;
    (0..times).try_for_each(|_| io::copy(&mut File::open(input)?, &mut file).map(drop))?;
    file.sync_all().map(|()| path)
}

pub fn simulation(bench: &Bench) -> io::Result<Findings> {
    let simulator = bench.simulator()?;
    let content = bench.workloads.one_large()?;
    let input = bench.scratch.join("simulated");
    let head = ["work", "engine", "simulated cores", "speed-up", "on real cores", "busy", "peak MiB"];
    let mut table = Table { head: head.map(String::from).into(), rows: Vec::new() };
    for Work { name, flags, make_input, bytes_per_core } in WORKS {
        process::run(make_input, &content.path, &input)?;
        let time = |start: &str, input: &Path| {
            process::run(&format!(r#"{start} --no-progress {flags} "$1" > /dev/null"#), input, simulator)
        };
        for cores in CORES {
            eprintln!("simulation: {name}, {cores} cores");
            let copies =
                if bench.quick { 1 } else { (cores as u64 * bytes_per_core).div_ceil(content.bytes) };
            let long_input = repeated(&input, copies)?;
            for engine in PARALLEL_ENGINES {
                let threads = format!("--engine {engine} -p{cores}");
                let mut outcomes = Vec::new();
                let mut real_speed_ups = Vec::new();
                for _ in 0..bench.rounds.least {
                    let sequential = time("pargz --engine seq", &input)?.seconds * copies as f64;
                    let run = time(&format!(r#"env PARGZ_SLOWDOWN={cores} "$2" {threads}"#), &long_input)?;
                    outcomes.push(Outcome::of(run, cores, sequential));
                    if cores <= bench.cores {
                        real_speed_ups
                            .push(sequential / time(&format!("pargz {threads}"), &long_input)?.seconds);
                    }
                }
                let usual = |of: fn(&Outcome) -> f64| median(outcomes.iter().map(of).collect());
                table.rows.push(vec![
                    name.into(),
                    engine.into(),
                    cores.to_string(),
                    figure(usual(|outcome| outcome.speed_up), 1, "x"),
                    figure(median(real_speed_ups), 1, "x"),
                    figure(100.0 * usual(|outcome| outcome.busy), 0, "%"),
                    figure(usual(|outcome| outcome.peak_mib), 0, ""),
                ]);
            }
        }
    }
    let remark = "This is a simulation. Only the column \"on real cores\" was measured on as many cores.";
    Ok(Findings { csv: table.csv(), table, remarks: vec![remark.into()], charts: Vec::new() })
}

#[cfg(test)]
#[test]
fn slowed_time_is_turned_into_that_of_many_cores() {
    let run = Usage { seconds: 16.0, cpu_seconds: 12.0, peak_bytes: (3 * MIB) as f64 };
    assert_eq!(Outcome::of(run, 32, 10.0), Outcome { speed_up: 20.0, busy: 0.75, peak_mib: 3.0 });
}
