//! A simulation of 2 to 64 cores, on any machine.
//!
//! The real engines run with N threads, in a build of pargz in which each thread sleeps until it has
//! taken N times its processor time. All of them together then need one real core. The wall time
//! over N is what N cores would take, if memory and the file system kept up.
//!
//! Peers cannot be run that way. The strongest one is measured on real cores instead, and granted
//! perfect scaling from there, which is the most that it could reach.

use super::PARALLEL_ENGINES;
use super::tools::Tool;
use crate::bench::Bench;
use crate::chart::{self, Panel, Point};
use crate::heat::{Contender, Escort};
use crate::process::{self, Usage};
use crate::ratio::median;
use crate::record::Record;
use crate::table::{Findings, Table, cells, figure};
use crate::verdict::{conclude, recommend, standing};
use crate::workload::Workload;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

const CORES: [usize; 4] = [2, 8, 32, 64];
/// The number of cores that the verdict is for.
const MANY: usize = 32;
const MIB: u64 = 1 << 20;

/// What the engines are timed on.
struct Work {
    name: &'static str,
    flags: &'static str,
    /// The shell line that makes its input `$2` from the content `$1`.
    make_input: &'static str,
    /// Enough content that starting and ending are a small part of the run.
    bytes_per_core: u64,
    engines: &'static [&'static str],
    /// The strongest peer that could use many cores, and the threads that it is measured on.
    peer: Option<(&'static str, usize)>,
}

const WORKS: [Work; 3] = [
    Work {
        name: "compress",
        flags: "-c",
        make_input: r#"cp "$1" "$2""#,
        bytes_per_core: 12 * MIB,
        engines: &PARALLEL_ENGINES,
        peer: Some(("libdeflate-gzip", 1)),
    },
    Work {
        name: "test our file",
        flags: "-t",
        make_input: r#"pargz --no-progress -c "$1" > "$2""#,
        bytes_per_core: 24 * MIB,
        engines: &PARALLEL_ENGINES,
        peer: None,
    },
    Work {
        name: "test gzip's file",
        flags: "-t",
        make_input: r#"gzip -6 -c "$1" > "$2""#,
        bytes_per_core: 24 * MIB,
        // The engines share the decoder for ordinary gzip, and differ only in how they write its content.
        engines: &["threads"],
        peer: Some(("rapidgzip", 2)),
    },
];

#[derive(Clone, Copy, PartialEq, Eq)]
enum Cores {
    Real,
    Simulated,
}

/// One row of the table.
struct Row {
    work: &'static str,
    /// An engine, or a peer.
    program: &'static str,
    count: usize,
    cores: Cores,
}

/// A run whose threads were slowed down `count` times, as that many cores would have made it.
fn at_full_speed(run: Usage, count: usize) -> Usage {
    Usage { seconds: run.seconds / count as f64, ..run }
}

/// The share of the time of `count` cores in which they worked.
fn busy(run: &Usage, count: usize) -> f64 {
    run.cpu_seconds / (count as f64 * run.seconds)
}

/// A file that holds `input` so many `times` over.
fn repeated(input: &Path, times: u64) -> io::Result<PathBuf> {
    let path = input.with_extension(times.to_string());
    if !path.exists() {
        let mut file = File::create(&path)?;
        (0..times).try_for_each(|_| io::copy(&mut File::open(input)?, &mut file).map(drop))?;
    }
    Ok(path)
}

/// The rows of `work`, `seq` first.
fn rows(work: &Work, real_cores: usize) -> Vec<Row> {
    let row =
        |program: &'static str, count: usize, cores: Cores| Row { work: work.name, program, count, cores };
    let mut rows = vec![row("seq", 1, Cores::Real)];
    let peer = work.peer.filter(|&(name, threads)| threads <= real_cores && Tool::installed(name).is_some());
    rows.extend(peer.map(|(name, threads)| row(name, threads, Cores::Real)));
    for &engine in work.engines {
        rows.extend((real_cores >= CORES[0]).then(|| row(engine, CORES[0], Cores::Real)));
        rows.extend(CORES.map(|count| row(engine, count, Cores::Simulated)));
    }
    rows
}

/// What the runs of one work have in common.
struct Stage<'a> {
    work: &'a Work,
    /// The work's input for `content`.
    input: PathBuf,
    content: &'a Workload,
    simulator: &'a Path,
    /// The place of its `seq` among the contenders.
    baseline: usize,
    quick: bool,
}

impl<'a> Stage<'a> {
    /// The input for `count` cores, and the bytes of its content.
    fn input_for(&self, count: usize) -> io::Result<(PathBuf, u64)> {
        // No run is so short that starting the program matters.
        let bytes = self.work.bytes_per_core * count.max(2) as u64 / if self.quick { 8 } else { 1 };
        let copies = bytes.div_ceil(self.content.bytes);
        Ok((repeated(&self.input, copies)?, copies * self.content.bytes))
    }

    fn flags(&self, engine: &str, count: usize) -> String {
        format!(r#"--no-progress {} --engine {engine} -p{count} "$1" > /dev/null"#, self.work.flags)
    }

    /// A simulated run takes seconds, over which the machine's speed drifts, so `seq` runs beside it. It
    /// gives way to the simulation's threads, and so it is its processor time that counts.
    fn escort(&self) -> io::Result<Escort<'a>> {
        let (input, bytes) = self.input_for(1)?;
        let line = format!("nice -n 19 pargz {}", self.flags("seq", 1));
        Ok(Box::new(move || Ok(bytes as f64 / 1e6 / process::run(&line, &input, Path::new(""))?.cpu_seconds)))
    }

    fn contender(&self, &Row { program, count, cores, .. }: &Row) -> io::Result<Contender<'a>> {
        let Self { work, content, simulator, baseline, .. } = *self;
        let (input, bytes) = self.input_for(count)?;
        let flags = self.flags(program, count);
        let (line, start_up) = match Tool::installed(program).map(|peer| peer.trial(content, 6, count)) {
            Some(peer) => (if work.flags == "-c" { peer.compress } else { peer.decompress }, peer.start_up),
            None if cores == Cores::Real => (format!("pargz {flags}"), None),
            None => (format!(r#"env PARGZ_SLOWDOWN={count} "$2" {flags}"#), None),
        };
        let run = move || match cores {
            Cores::Real => process::run(&line, &input, Path::new("/dev/null"))?.without(start_up),
            Cores::Simulated => Ok(at_full_speed(process::run(&line, &input, simulator)?, count)),
        };
        // The rows that check the method are short, and are both measured in the same way.
        let escort = (count > CORES[0]).then(|| self.escort()).transpose()?;
        Ok(Contender { bytes, baseline, run: Box::new(run), escort })
    }
}

fn table(all: &[(Row, Record)]) -> Table {
    let mut table = Table::new("work,engine or peer,cores,speed-up,MB/s,MiB,busy");
    for (row, record) in all {
        let kind = if row.cores == Cores::Real { "real" } else { "simulated" };
        let names = [row.work.into(), row.program.into(), format!("{} {kind}", row.count)];
        // The time of a sleep is in the noise of the clock, which can take the share a little past all.
        let busy = median(record.runs.iter().map(|run| busy(run, row.count))).min(1.0);
        table.rows.push(
            names.into_iter().chain(cells(Some(record))).chain([figure(100.0 * busy, 0, "%")]).collect(),
        );
    }
    table
}

/// The verdict between the engines, and the answer on where pargz stands.
fn judge(all: &[(Row, Record)]) -> (String, String) {
    let mut recommendations = Vec::new();
    let mut answer = String::new();
    for work in &WORKS {
        let find = |program: &str, count: usize| {
            let is_it = |row: &Row| (row.work, row.program, row.count) == (work.name, program, count);
            all.iter().find(|(row, _)| is_it(row)).map(|(_, record)| record.ratio())
        };
        let Some(threads) = find("threads", MANY) else { continue };
        let arena = find("arena", MANY).map(|arena| ("--engine arena", arena.over(threads)));
        recommendations.extend(recommend(work.name, arena.into_iter()));
        answer += &format!("\n  - To {}, `threads` has {threads} the speed of one core.", work.name);
        if let Some((name, count)) = work.peer
            && let Some(peer) = find(name, count)
        {
            let lead = threads.over(peer.times(MANY as f64 / count as f64));
            answer += &format!(" That is {} `{name}` if it scaled perfectly: {lead}.", standing(lead));
        }
    }
    (format!("For {MANY} simulated cores: {}", conclude(recommendations, "--engine threads")), answer)
}

pub fn simulation(bench: &mut Bench) -> io::Result<Findings> {
    let missing = || io::Error::other("the simulation needs --simulator; bench.sh builds and passes it");
    let simulator = &bench.simulator.clone().ok_or_else(missing)?;
    let content = &bench.workloads.one_large()?;
    let folder = tempfile::tempdir_in(&bench.scratch)?;
    let mut all_rows = Vec::new();
    let mut contenders = Vec::new();
    for (number, work) in WORKS.iter().enumerate() {
        bench.progress.show(&format!("making the input to {}", work.name));
        let input = folder.path().join(number.to_string());
        process::run(work.make_input, &content.path, &input)?;
        let stage = Stage { work, input, content, simulator, baseline: contenders.len(), quick: bench.quick };
        for row in rows(work, bench.cores) {
            contenders.push(stage.contender(&row)?);
            all_rows.push(row);
        }
    }
    let all: Vec<(Row, Record)> = all_rows.into_iter().zip(bench.race(contenders)?).collect();

    let panel = |work: &Work| {
        let simulated = all.iter().filter(|(row, _)| row.work == work.name && row.cores == Cores::Simulated);
        let point = |(row, record): &(Row, Record)| Point {
            series: row.program,
            count: row.count,
            speed_up: record.ratio(),
        };
        Panel { title: work.name, points: simulated.map(point).collect() }
    };
    let (verdict, answer) = judge(&all);
    Ok(Findings {
        answer: Some((format!("And on {MANY} simulated cores?"), answer)),
        charts: vec![("", chart::lines(&WORKS.each_ref().map(panel), "simulated cores", usize::MAX))],
        ..Findings::new(table(&all), verdict)
    })
}

#[cfg(test)]
#[test]
fn slowed_time_is_turned_into_that_of_many_cores() {
    let run = at_full_speed(Usage { seconds: 16.0, cpu_seconds: 12.0, peak_bytes: 0.0 }, 32);
    assert_eq!((run.seconds, busy(&run, 32)), (0.5, 0.75));
}
