//! `pargz-bench`: measures the `pargz` beside it, and its peers, as whole processes.

mod bench;
mod chart;
mod heat;
mod material;
mod process;
mod progress;
mod race;
mod ratio;
mod record;
mod report;
mod studies;
mod table;
mod trial;
mod verdict;
mod workload;

use argh::FromArgs;
use bench::Bench;
use progress::Progress;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::{Duration, Instant};
use std::{env, fs};
use studies::{STUDIES, Study};
use workload::{Origin, Workloads};

const LEGEND: &str =
    "A figure is a speed over its baseline's, with its 95% interval; ? marks one too noisy to rank.
MB/s is only a guide, and MiB is the peak memory.";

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
    /// less data, and much less time
    #[argh(switch)]
    quick: bool,
    /// how long a study may go on to steady its figures (default: 60; larger studies take up to 11 times that)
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
    // The simulation's earlier name still works.
    let wanted = if arguments.study == "projection" { "simulation" } else { &arguments.study };
    let chosen: Vec<&Study> =
        STUDIES.iter().filter(|study| wanted == study.name || wanted == "all").collect();
    if chosen.is_empty() {
        let names = STUDIES.map(|study| study.name).join(", ");
        return Err(io::Error::other(format!("no study is called {wanted}; there are {names} and all")));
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
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let usual_time =
        Duration::from_secs(arguments.seconds.unwrap_or(if arguments.quick { 8 } else { 60 }).into());
    let mut bench = Bench {
        workloads: Workloads::new(origin, scratch.path(), cores, arguments.quick)?,
        scratch: scratch.path().to_owned(),
        cores,
        quick: arguments.quick,
        simulator: arguments.simulator,
        budget: usual_time,
        progress: Progress::new(String::new()),
        cores_had: Vec::new(),
    };

    let mut sections = Vec::new();
    let mut answers = String::new();
    let mut lacks_gnuplot = false;
    let whole_time = usual_time * chosen.iter().map(|study| study.length).sum();
    let start = Instant::now();
    for (number, &&Study { name, run, .. }) in chosen.iter().enumerate() {
        bench.budget = studies::share_of(whole_time.saturating_sub(start.elapsed()), &chosen[number..]);
        bench.progress = Progress::new(format!("{name} (study {} of {})", number + 1, chosen.len()));
        let findings = run(&mut bench)?;
        bench.progress.clear();
        answers.extend(findings.answer.iter().map(|(question, answer)| report::answer(question, answer)));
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
    eprintln!("{LEGEND}\n{}", report::cores_had(&bench));
    eprintln!(
        "Results are in {}.{}",
        out.display(),
        if lacks_gnuplot { " Install gnuplot to get charts too." } else { "" }
    );
    if wanted == "all" {
        sections.extend([("machine", report::machine(&bench)), ("answers", answers)]);
    }
    arguments.report.map_or(Ok(()), |report| report::update(&report, &sections))
}
