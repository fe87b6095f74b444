//! Messages, questions and the exit status.

use crate::batch::{Action, Case, Destination, Event, Nesting, Observer, Outcome};
use crate::failure::{naming_output, without_number};
use crate::files::{
    Descriptor, WriteMode, abandon_outputs, close_standard_output, halt_if_abandoned, print, print_error,
    sync_standard_output,
};
use crate::flags::values;
use crate::invocation::Invocation;
use crate::persona::{Persona, Printer, Reply, Status, Verbosity};
use crate::progress::Progress;
use pargz::frontend::{Detail, MemoryPlan, exact_size};
use pargz::{Engine, Error, ErrorKind};
use std::io::{self, Read};
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};

struct State {
    status: Status,
    /// The system's number for the first error that sets the exit status to that number, as pigz does.
    errno: Option<u8>,
    progress: Option<Progress>,
    printer: Box<dyn Printer>,
}

impl State {
    fn with_progress(&mut self, change: impl FnOnce(&mut Progress)) {
        self.progress.as_mut().map(change);
    }

    fn exit_code(&self) -> u8 {
        match self.status {
            Status::Success => 0,
            Status::Warning => 2,
            Status::Error | Status::Fatal | Status::Errno => self.errno.unwrap_or(1),
        }
    }
}

/// The program's `Observer`: prints each event in the persona's words, and keeps the exit status.
pub struct Reporter {
    persona: Persona,
    action: Action,
    verbosity: Verbosity,
    operands: usize,
    /// Whether all files go to standard output, one after another.
    is_one_stream: bool,
    is_synchronous: bool,
    shows_progress: bool,
    state: Mutex<State>,
}

fn case_of(error: &Error) -> Option<Case> {
    Some(match (error.kind(), error.detail()) {
        (ErrorKind::Read, _) if error.io_error().is_some() => Case::Unreadable,
        (ErrorKind::Write, _) if error.io_error().is_some() => Case::Unwritable,
        (ErrorKind::NotGzip, Some(Detail::Unsupported)) => Case::Unsupported,
        (ErrorKind::NotGzip, _) => Case::NotGzip,
        (ErrorKind::Truncated, _) => Case::Truncated,
        (ErrorKind::Damaged, Some(Detail::WrongChecksum)) => Case::WrongChecksum,
        (ErrorKind::Damaged, Some(Detail::WrongLength)) => Case::WrongLength,
        (ErrorKind::Damaged, _) => Case::Damaged,
        _ => return None,
    })
}

/// The pattern of a message in pargz's own words: about the file `name`, or if that is empty the whole run.
fn plain(name: &Path) -> &'static str {
    if name.as_os_str().is_empty() { "{program}: {}\n" } else { "{program}: {name}: {}\n" }
}

impl Reporter {
    pub fn new(
        persona: &Persona,
        Invocation { paths, settings, verbosity, progress, .. }: &Invocation,
    ) -> Self {
        let progress = Progress::new(*progress).filter(|_| !settings.dry_run);
        let shows_progress = progress.is_some();
        let printer = (persona.tool.printer)(settings, *verbosity);
        Self {
            persona: persona.clone(),
            action: settings.action.clone(),
            verbosity: *verbosity,
            operands: paths.len(),
            is_one_stream: settings.destination == Destination::StandardOutput && settings.makes_output(),
            is_synchronous: settings.synchronous,
            shows_progress,
            state: Mutex::new(State { status: Status::Success, errno: None, progress, printer }),
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        halt_if_abandoned();
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Prints `reply` if the verbosity allows, and raises the exit status. `rest` fills its `{}`.
    fn say(&self, state: &mut State, reply: Reply, name: &Path, rest: &str) {
        let is_muted = self.verbosity == Verbosity::Quiet && self.persona.tool.quiet_hides_errors;
        let is_said = self.verbosity >= reply.verbosity && !is_muted;
        if is_said && !reply.text.is_empty() {
            state.with_progress(Progress::hide);
            print_error(&self.persona.fill_in(reply.text, name, rest));
        }
        if is_said || reply.counts_unsaid {
            state.status = state.status.max(reply.status);
        }
    }

    fn print(&self, state: &mut State, text: &str) {
        if !text.is_empty() {
            state.with_progress(Progress::hide);
            self.check_output(state, print(text));
        }
    }

    fn check_output(&self, state: &mut State, result: io::Result<()>) {
        if let Err(cause) = result {
            let error = naming_output(Error::write(cause), "to standard output");
            self.say(state, Reply::error(plain(Path::new(""))), Path::new(""), &error.to_string());
            stop_on_broken_pipe(state, &error);
        }
    }

    /// Prints the totals and closes standard output. Returns the exit status.
    pub fn finish(&self) -> u8 {
        let state = &mut *self.state();
        state.with_progress(Progress::finish);
        let totals = state.printer.totals(self.operands);
        self.print(state, &totals);
        if self.is_synchronous {
            self.check_output(state, sync_standard_output());
        }
        self.check_output(state, close_standard_output());
        state.exit_code()
    }

    fn done(&self, state: &mut State, outcome: &Outcome) {
        state.with_progress(Progress::count_file);
        if matches!(self.action, Action::List | Action::ListBlocks) {
            let row = state.printer.row(outcome);
            self.print(state, &row);
        } else if self.verbosity == Verbosity::Verbose {
            state.with_progress(Progress::hide);
            print_error(&state.printer.verbose_line(outcome));
        }
    }

    fn failed(&self, state: &mut State, name: &Path, error: &Error) {
        state.with_progress(Progress::count_file);
        let case = case_of(error).filter(|_| self.action != Action::Salvage && !name.as_os_str().is_empty());
        let (reply, rest) = match case.and_then(self.persona.tool.reply) {
            Some(reply) => (reply, error.io_error().map_or_else(|| error.to_string(), without_number)),
            None => (Reply::error(plain(name)), error.to_string()),
        };
        self.say(state, reply, name, &rest);
        if reply.status == Status::Errno {
            state.errno =
                state.errno.or(error.io_error().and_then(|cause| cause.raw_os_error()?.try_into().ok()));
        }
        if reply.status >= Status::Fatal && self.is_one_stream {
            stop(state);
        }
        stop_on_broken_pipe(state, error);
    }
}

fn stop(state: &State) -> ! {
    abandon_outputs();
    std::process::exit(state.exit_code().into())
}

/// Ends the run if the reader of the output has gone. SIGPIPE does not, where it is ignored or blocked.
fn stop_on_broken_pipe(state: &State, error: &Error) {
    if error.io_error().is_some_and(|cause| cause.kind() == io::ErrorKind::BrokenPipe) {
        stop(state);
    }
}

fn describe_plan(engine: Engine, nesting: Nesting, write: WriteMode, memory: MemoryPlan) -> String {
    format!(
        "engine: {}\nthreads: {}\nnesting: {}\nwrite: {}\nblock size: {}\nblocks in flight: {}\nmemory: {} at most\n",
        values::ENGINES.word_for(engine),
        memory.threads,
        values::NESTINGS.word_for(nesting),
        values::WRITE_MODES.word_for(write),
        exact_size(memory.block_size as u64),
        memory.in_flight,
        exact_size(memory.memory.next_multiple_of(1024)),
    )
}

/// Whether the next line of standard input starts with a y. No more than that line is read.
fn is_answered_yes() -> bool {
    let Ok(mut input) = Descriptor::standard_input() else { return false };
    let mut byte: [u8; 1] = [0];
    let mut first: Option<u8> = None;
    while input.read_exact(&mut byte).is_ok() && byte != *b"\n" {
        first = first.or(Some(byte[0]));
    }
    matches!(first, Some(b'y' | b'Y'))
}

impl Observer for Reporter {
    fn notice(&self, name: &Path, event: Event<'_>) {
        let state = &mut *self.state();
        match event {
            Event::Totals { files, bytes } => state.with_progress(|progress| progress.expect(files, bytes)),
            Event::Plan { engine, nesting, write, memory } => {
                self.print(state, &describe_plan(engine, nesting, write, memory))
            }
            Event::WouldDo(text) => self.print(state, &self.persona.fill_in("{name}: {}\n", name, text)),
            Event::Done(outcome) => self.done(state, outcome),
            Event::Detail(text) => self.say(state, Reply::remark(plain(name)).if_verbose(), name, text),
            Event::Remark(text) => self.say(state, Reply::remark(plain(name)), name, text),
            Event::Warning(text) => self.say(state, Reply::warning(plain(name)), name, text),
            Event::Found(case, detail) => self.say(
                state,
                (self.persona.tool.reply)(case).unwrap_or(Reply::error(plain(name))),
                name,
                detail,
            ),
            Event::Failed(error) => self.failed(state, name, error),
        }
    }

    fn ask(&self, target: &Path) -> Option<bool> {
        // The lock is held, so that no message comes between the question and its answer.
        let mut state = self.state();
        state.with_progress(Progress::hide);
        print_error(&self.persona.fill_in(self.persona.tool.question?, target, ""));
        Some(is_answered_yes())
    }

    fn shows_progress(&self) -> bool {
        self.shows_progress
    }

    fn advance(&self, bytes: u64) {
        self.state().with_progress(|progress| progress.advance(bytes));
    }
}
