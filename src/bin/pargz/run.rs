//! One run of the program, from its words to its exit status.

use crate::batch::{self, Action, Destination, Event, Observer, is_standard_stream};
use crate::files::{close_standard_output, print, print_error};
use crate::flags::manuals;
use crate::invocation::{self, Invocation};
use crate::messages::Reporter;
use crate::persona::{EarlyExit, Persona, Verbosity};
use crate::signals;
use std::ffi::OsString;
use std::io::{self, IsTerminal};
use std::path::Path;
use std::sync::Arc;

/// Does what `words` say, of which the first is the name of the program. Returns the exit status.
pub fn run(words: Vec<OsString>) -> u8 {
    signals::install();
    let mut words = words.into_iter();
    let persona = Persona::of(words.next().unwrap_or_default().as_ref());
    let words: Vec<OsString> = words.collect();
    let wants_help = || {
        let is_terminal = || {
            if persona.implied.is_empty() { io::stdout().is_terminal() } else { io::stdin().is_terminal() }
        };
        persona.tool.syntax.is_some_and(|syntax| syntax.offers_help) && is_terminal()
    };
    if words.is_empty() && wants_help() {
        return exit_early(&persona, EarlyExit::Help);
    }
    match invocation::parse(&persona, words, &|name| std::env::var_os(name)) {
        Ok(invocation) => execute(&persona, invocation),
        Err(reason) => exit_early(&persona, reason),
    }
}

/// Prints the help, version or complaint that `reason` stands for. Returns the exit status.
fn exit_early(persona: &Persona, reason: EarlyExit) -> u8 {
    let fill_in = |text: &str, rest: &str| persona.fill_in(text, Path::new(""), rest);
    let (text, status) = match (reason, persona.tool.syntax) {
        (EarlyExit::Help, Some(syntax)) if syntax.offers_help => (fill_in(syntax.help, ""), 0),
        (EarlyExit::Help, syntax) => {
            let help = syntax.map_or_else(manuals::short_help, |syntax| fill_in(syntax.help, ""));
            return exit_early(persona, EarlyExit::Print(help));
        }
        (EarlyExit::Print(text), _) => match print(&text).and_then(|()| close_standard_output()) {
            Ok(()) => return 0,
            Err(error) => {
                (fill_in("{program}: cannot write to standard output: {}\n", &error.to_string()), 1)
            }
        },
        (EarlyExit::Usage(problem), _) => {
            (fill_in(persona.tool.usage_error, &problem), persona.tool.usage_status)
        }
        (EarlyExit::Failure(text), _) => (fill_in(&text, ""), persona.tool.usage_status),
    };
    print_error(&text);
    status
}

/// Works on the files. Returns the exit status.
fn execute(persona: &Persona, mut invocation: Invocation) -> u8 {
    let tool = persona.tool;
    let is_quiet = invocation.verbosity == Verbosity::Quiet;
    invocation.notes.iter().for_each(|note| print_error(&persona.fill_in(note, Path::new(""), "")));
    if let Some(problem) = terminal_problem(persona, &invocation) {
        return exit_early(persona, EarlyExit::Failure(problem.into()));
    }
    if let Some(status) = tool.quiet_broken_pipe_status.filter(|_| is_quiet) {
        signals::exit_on_broken_pipe(status);
    }
    // A job in the background of a script ignores SIGINT, and must not wait for an answer.
    invocation.settings.asks = tool.question.is_some()
        && !invocation.settings.force
        && !(is_quiet && tool.quiet_hides_errors)
        && (invocation.presumes_terminal || io::stdin().is_terminal())
        && !signals::is_ignored(libc::SIGINT);
    // A worker's panic comes back as that file's error, which is the one message wanted.
    let usual_hook = std::panic::take_hook();
    let main = std::thread::current().id();
    std::panic::set_hook(Box::new(move |panic| {
        if std::thread::current().id() == main || std::env::var_os("RUST_BACKTRACE").is_some() {
            usual_hook(panic);
        }
    }));
    let reporter = Arc::new(Reporter::new(persona, &invocation));
    if let Err(error) = batch::run(&invocation.paths, invocation.settings, reporter.clone()) {
        reporter.notice(Path::new(""), Event::Failed(&error));
    }
    reporter.finish()
}

/// Compressed data is neither written to a terminal nor read from one, unless forced.
fn terminal_problem(persona: &Persona, invocation: &Invocation) -> Option<&'static str> {
    let Invocation { paths, settings, presumes_terminal, .. } = invocation;
    let rule = persona.tool.terminal;
    let reads_stdin = paths.iter().any(|path| is_standard_stream(path));
    let writes_terminal = || match settings.destination {
        Destination::StandardOutput => true,
        Destination::File(_) => false,
        Destination::Beside | Destination::Folder(_) => reads_stdin,
    } && (*presumes_terminal || io::stdout().is_terminal());
    match settings.action {
        _ if settings.force || settings.dry_run => None,
        Action::Compress if reads_stdin => writes_terminal().then_some(rule.written_from_stdin),
        Action::Compress => rule.written_from_file.filter(|_| writes_terminal()),
        Action::MakeIndex if writes_terminal() => rule.written_from_file,
        Action::List if rule.lists => None,
        _ => rule.read.filter(|_| reads_stdin && (*presumes_terminal || io::stdin().is_terminal())),
    }
}
