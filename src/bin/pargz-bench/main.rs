//! `pargz-bench`: measures the `pargz` beside it, and its peers, as whole processes.

mod chart;
mod material;
mod measure;
mod process;
mod report;
mod rounds;
mod studies;
mod table;
mod workload;

use argh::FromArgs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Duration;
use std::{env, fs};
use studies::{Bench, STUDIES};
use workload::{Origin, Workloads};

/// Compare the engines, strategies and peers of pargz on this machine.
#[derive(FromArgs)]
#[argh(help_triggers("-h", "--help"))]
struct Arguments {
    /// engines, strong, weak, threshold, blocks, nesting, write, levels, peers, ordinary, simulation or all
    #[argh(positional)]
    study: String,
    /// a file or folder to measure on, which is only read; without it, data is generated
    #[argh(positional)]
    path: Option<PathBuf>,
    /// less data, and three rounds
    #[argh(switch)]
    quick: bool,
    /// how long a study may go on to steady its figures (default: 100; peers and levels take longer)
    #[argh(option)]
    seconds: Option<u32>,
    /// real data from scripts/fetch-corpus, as `bench.sh --corpus` passes it
    #[argh(option)]
    corpus_dir: Option<PathBuf>,
    /// a pargz with the feature `simulation`, as `bench.sh` builds and passes it
    #[argh(option)]
    simulator: Option<PathBuf>,
    /// the folder for tables, charts and scratch files (default: bench-out)
    #[argh(option)]
    out: Option<PathBuf>,
    /// a Markdown file whose marked sections are to be replaced
    #[argh(option)]
    report: Option<PathBuf>,
}

fn main() -> ExitCode {
    match run(argh::from_env()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("pargz-bench: {error}");
            ExitCode::FAILURE
        }
    }
}

/// Adds the file's name to its error.
fn about(path: &Path) -> impl Fn(io::Error) -> io::Error {
    move |error| io::Error::new(error.kind(), format!("{}: {error}", path.display()))
}

fn run(arguments: Arguments) -> io::Result<()> {
    let chosen: Vec<_> =
        STUDIES.iter().filter(|(name, _)| arguments.study == *name || arguments.study == "all").collect();
    if chosen.is_empty() {
        return Err(io::Error::other(format!(
            "no study is called {}; there are {} and all",
            arguments.study,
            STUDIES.map(|(name, _)| name).join(", ")
        )));
    }
    let origin = match (arguments.path, arguments.corpus_dir) {
        (Some(_), Some(_)) => return Err(io::Error::other("give either --corpus or a PATH")),
        (Some(path), None) => Origin::User(fs::canonicalize(&path).map_err(about(&path))?),
        (None, Some(folder)) => Origin::Corpus(folder),
        (None, None) => Origin::Generated,
    };
    let out = arguments
        .out
        .or_else(|| env::var_os("PARGZ_BENCH_OUT").map(PathBuf::from))
        .unwrap_or("bench-out".into());
    if matches!(&origin, Origin::User(path) if std::path::absolute(&out).is_ok_and(|out| out.starts_with(path)))
    {
        return Err(io::Error::other(format!(
            "{} lies within PATH; name another folder with --out",
            out.display()
        )));
    }
    fs::create_dir_all(&out).map_err(about(&out))?;
    // Not the system's temporary folder, which is often in memory.
    let scratch = tempfile::Builder::new().prefix("scratch-").tempdir_in(&out).map_err(about(&out))?;
    let workloads = Workloads::new(origin, scratch.path(), arguments.quick)?;
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let limit =
        Duration::from_secs(arguments.seconds.unwrap_or(if arguments.quick { 0 } else { 100 }).into());
    let rounds = rounds::Rounds { least: 3, limit, cores, lent: Default::default() };
    let bench = Bench {
        workloads,
        scratch: scratch.path().to_owned(),
        cores,
        quick: arguments.quick,
        rounds,
        simulator: arguments.simulator,
    };

    let mut sections = vec![("machine", report::machine(&bench))];
    let mut lacks_gnuplot = false;
    for (name, study) in chosen {
        let mut findings = study(&bench)?;
        findings.remarks.extend(bench.rounds.summary());
        writeln!(io::stdout(), "== {name} ==\n{}", findings.text())?;
        let csv = out.join(format!("{name}.csv"));
        fs::write(&csv, &findings.csv).map_err(about(&csv))?;
        let mut section = findings.markdown();
        for (suffix, script) in &findings.charts {
            let name = &format!("{name}{suffix}");
            let svg = out.join(format!("{name}.svg"));
            match (chart::draw(script, &svg)?, &arguments.report) {
                (false, _) => lacks_gnuplot = true,
                (true, Some(report)) => section += &report::adopt_chart(report, &svg, name)?,
                (true, None) => {}
            }
        }
        sections.push((name, section));
    }
    eprintln!(
        "Results are in {}.{}",
        out.display(),
        if lacks_gnuplot { " Install gnuplot to get charts too." } else { "" }
    );
    arguments.report.map_or(Ok(()), |report| report::update(&report, &sections))
}
