//! Messages and the exit status.

use crate::cli::args::{self, ProgressMode, Verbosity};
use crate::cli::batch::{Action, Event, Observer, Outcome, Plan, Settings, is_standard_stream};
use crate::cli::files::{close_standard_output, halt_if_abandoned, print, print_error};
use crate::cli::listing::{Listing, saving};
use crate::cli::progress::Progress;
use crate::cli::text::printable;
use crate::size::exact_size;
use crate::{Error, ErrorKind};
use std::io;
use std::path::Path;
use std::process::ExitCode;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// In order of gravity.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Status {
    Success,
    Warning,
    Error,
}

struct State {
    status: Status,
    progress: Option<Progress>,
    listing: Listing,
}

pub struct Reporter {
    action: Action,
    verbosity: Verbosity,
    shows_progress: bool,
    state: Mutex<State>,
}

fn shown(name: &Path) -> String {
    if is_standard_stream(name) { "stdin".into() } else { printable(name) }
}

impl State {
    fn say(&mut self, name: &Path, text: &str) {
        self.hide_progress();
        let line = if name.as_os_str().is_empty() {
            format!("pargz: {text}\n")
        } else {
            format!("pargz: {}: {text}\n", shown(name))
        };
        print_error(&line);
    }

    fn print(&mut self, text: &str) {
        self.hide_progress();
        self.check_output(print(text));
    }

    fn check_output(&mut self, result: io::Result<()>) {
        if let Err(error) = result {
            self.say(Path::new(""), &format!("cannot write to standard output: {error}"));
            self.status = Status::Error;
            stop_if_unread(&error);
        }
    }

    fn hide_progress(&mut self) {
        if let Some(progress) = &mut self.progress {
            progress.hide();
        }
    }

    fn count_file(&mut self) {
        if let Some(progress) = &mut self.progress {
            progress.count_file();
        }
    }
}

impl Reporter {
    pub fn new(settings: &Settings, verbosity: Verbosity, progress: ProgressMode) -> Self {
        let progress = Progress::new(progress).filter(|_| !settings.dry_run);
        let shows_progress = progress.is_some();
        let state =
            State { status: Status::Success, progress, listing: Listing::new(verbosity != Verbosity::Quiet) };
        Self { action: settings.action.clone(), verbosity, shows_progress, state: Mutex::new(state) }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        halt_if_abandoned();
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn finish(&self) -> ExitCode {
        let mut state = self.state();
        if let Some(progress) = &mut state.progress {
            progress.finish();
        }
        if let Some(totals) = state.listing.totals() {
            state.print(&totals);
        }
        state.check_output(close_standard_output());
        ExitCode::from(match state.status {
            Status::Success => 0,
            Status::Error => 1,
            Status::Warning => 2,
        })
    }

    fn done(&self, state: &mut State, outcome: &Outcome) {
        state.count_file();
        if matches!(self.action, Action::List | Action::ListBlocks) {
            let rows = state.listing.rows(outcome);
            state.print(&rows);
        } else if self.verbosity == Verbosity::Verbose {
            let (raw, packed) = (outcome.summary.uncompressed, outcome.summary.compressed);
            let (from, to) = if self.action == Action::Compress { (raw, packed) } else { (packed, raw) };
            let result = match &outcome.target {
                Some(target) if outcome.removed => format!(" -- replaced with {}", printable(target)),
                Some(target) => format!(" -- created {}", printable(target)),
                None if self.action == Action::Test => " -- OK".into(),
                None => String::new(),
            };
            state.say(
                &outcome.source,
                &format!("{from} -> {to} bytes, {:.1}% saved{result}", saving(outcome.summary)),
            );
        }
    }

    fn failed(&self, state: &mut State, name: &Path, error: &Error) {
        state.status = Status::Error;
        state.count_file();
        let is_damage = matches!(error.kind(), ErrorKind::Damaged | ErrorKind::Truncated)
            && self.action != Action::Salvage;
        state.say(
            name,
            &format!("{error}{}", if is_damage { "; -d --salvage recovers what is intact" } else { "" }),
        );
        error.io_error().into_iter().for_each(stop_if_unread);
    }
}

/// Where SIGPIPE is ignored or blocked, a reader that has gone still ends the run.
fn stop_if_unread(cause: &io::Error) {
    if cause.kind() == io::ErrorKind::BrokenPipe {
        super::files::abandon_outputs();
        std::process::exit(1);
    }
}

fn describe(plan: &Plan) -> String {
    format!(
        "engine: {}\nthreads: {}\nnesting: {}\nwrite: {}\nblock size: {}\nblocks in flight: {}\nmemory: {} at most\n",
        args::name_of(&args::ENGINES, plan.engine),
        plan.threads,
        args::name_of(&args::NESTINGS, plan.nesting),
        args::name_of(&args::WRITE_MODES, plan.write),
        exact_size(plan.block_size as u64),
        plan.in_flight,
        exact_size(plan.memory.next_multiple_of(1024)),
    )
}

impl Observer for Reporter {
    fn notice(&self, name: &Path, event: Event<'_>) {
        let state = &mut *self.state();
        match event {
            Event::Totals { files, bytes } => {
                if let Some(progress) = &mut state.progress {
                    progress.expect(files, bytes);
                }
            }
            Event::Plan(plan) => state.print(&describe(plan)),
            Event::WouldDo(text) => state.print(&format!("{}: {text}\n", shown(name))),
            Event::Done(outcome) => self.done(state, outcome),
            Event::Detail(text) if self.verbosity == Verbosity::Verbose => state.say(name, text),
            Event::Remark(text) if self.verbosity != Verbosity::Quiet => state.say(name, text),
            Event::Detail(_) | Event::Remark(_) => {}
            Event::Warning(text) => {
                state.status = state.status.max(Status::Warning);
                if self.verbosity != Verbosity::Quiet {
                    state.say(name, text);
                }
            }
            Event::Failed(error) => self.failed(state, name, error),
        }
    }

    fn shows_progress(&self) -> bool {
        self.shows_progress
    }

    fn advance(&self, bytes: u64) {
        if let Some(progress) = &mut self.state().progress {
            progress.advance(bytes);
        }
    }
}
