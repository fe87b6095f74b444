//! The `pargz` program.

mod args;
mod batch;
mod before_main;
#[cfg(debug_assertions)]
mod faults;
mod files;
mod listing;
mod messages;
mod progress;
mod signals;
mod text;

#[cfg(fuzzing)]
pub use batch::parse_manifest;
pub use before_main::before_main;

use args::{Invocation, Request};
use batch::{Action, Destination, Event, Observer, Settings, is_standard_stream, run};
use files::{close_standard_output, print, print_error};
use messages::Reporter;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::Arc;

pub fn main() -> ExitCode {
    signals::install();
    files::limits::map_large_allocations();
    #[cfg(debug_assertions)]
    faults::install();
    match args::parse(std::env::args_os().collect()) {
        Ok(Request::Print(text)) => match print(&text).and_then(|()| close_standard_output()) {
            Ok(()) => ExitCode::SUCCESS,
            Err(error) => {
                print_error(&format!("pargz: cannot write to standard output: {error}\n"));
                ExitCode::FAILURE
            }
        },
        Ok(Request::Run(invocation)) => execute(*invocation),
        Err(problem) => refuse(&problem),
    }
}

fn refuse(problem: &str) -> ExitCode {
    print_error(&format!("pargz: {problem}\nTry 'pargz --help' for more information.\n"));
    ExitCode::FAILURE
}

fn execute(Invocation { paths, settings, verbosity, progress }: Invocation) -> ExitCode {
    if let Some(problem) = terminal_problem(&paths, &settings) {
        return refuse(problem);
    }
    // A worker's panic comes back as that file's error, which is the one message wanted.
    let usual_hook = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if std::thread::current().name() == Some("main") || std::env::var_os("RUST_BACKTRACE").is_some() {
            usual_hook(panic);
        }
    }));
    let reporter = Arc::new(Reporter::new(&settings, verbosity, progress));
    if let Err(error) = run(&paths, settings, reporter.clone()) {
        reporter.notice(Path::new(""), Event::Failed(&error));
    }
    reporter.finish()
}

/// Compressed data is neither written to a terminal nor read from one, unless forced.
fn terminal_problem(paths: &[PathBuf], settings: &Settings) -> Option<&'static str> {
    let reads_stdin = paths.iter().any(|path| is_standard_stream(path));
    let writes_stdout = match settings.destination {
        Destination::StandardOutput => true,
        Destination::File(_) => false,
        Destination::Beside | Destination::Folder(_) => reads_stdin,
    };
    match settings.action {
        _ if settings.force || settings.dry_run => None,
        Action::Compress => (writes_stdout && io::stdout().is_terminal())
            .then_some("compressed data not written to a terminal; -f forces it"),
        Action::MakeIndex if writes_stdout && io::stdout().is_terminal() => {
            Some("an index is not written to a terminal; -f forces it")
        }
        _ => (reads_stdin && io::stdin().is_terminal())
            .then_some("compressed data not read from a terminal; -f forces it"),
    }
}
