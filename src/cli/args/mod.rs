//! The command line, in three steps: rewritten into what argh accepts, parsed as typed, and
//! resolved into settings.

mod check;
mod resolve;
mod rewrite;
#[cfg(test)]
mod tests;
mod typed;
mod values;

pub use values::{ENGINES, NESTINGS, WRITE_MODES, name_of};

use crate::cli::batch::Settings;
use crate::cli::persona::{Halt, LICENCE, Persona, Translation, translate};
use argh::FromArgs;
use std::ffi::OsString;
use std::path::PathBuf;
use typed::Typed;

pub const HELP: &str = include_str!("help.txt");
const HELP_MORE: &str = include_str!("help-more.txt");

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verbosity {
    Quiet,
    Normal,
    Verbose,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ProgressMode {
    Never,
    OnTerminal,
    Always,
}

pub struct Invocation {
    pub paths: Vec<PathBuf>,
    pub settings: Settings,
    pub verbosity: Verbosity,
    pub progress: ProgressMode,
    /// To be said before the work starts.
    pub notes: Vec<&'static str>,
    pub presumes_terminal: bool,
}

/// `words` are those after the program's name.
pub fn parse(
    persona: &Persona,
    words: Vec<OsString>,
    environment: &dyn Fn(&str) -> Option<OsString>,
) -> Result<Invocation, Halt> {
    let (words, other): (Vec<OsString>, Translation) = match persona.tool.syntax {
        None => (persona.implied.iter().map(OsString::from).chain(words).collect(), Translation::default()),
        Some(syntax) => {
            let mut other = translate(persona, syntax, words, environment)?;
            (other.flags.drain(..).chain(["--".into()]).chain(other.paths.drain(..)).collect(), other)
        }
    };
    let line = rewrite::rewrite(words).map_err(Halt::Usage)?;
    let flags: Vec<&str> = line.flags.iter().map(String::as_str).collect();
    let typed = Typed::from_args(&["pargz"], &flags).map_err(|exit| match exit.status {
        Ok(()) => Halt::Help,
        Err(()) => Halt::Usage(exit.output.trim_end().replace("Error parsing option", "invalid option")),
    })?;
    if typed.help_all {
        return Err(Halt::Print(format!("{HELP}{HELP_MORE}")));
    } else if typed.version || typed.license {
        let licence = if typed.license { LICENCE } else { "" };
        return Err(Halt::Print(format!("pargz {}\n{licence}", env!("CARGO_PKG_VERSION"))));
    }
    let invocation =
        resolve::resolve(typed, line, persona.tool).map_err(|problem| Halt::Usage(problem.into()))?;
    let notes = other.notes.into_iter().filter(|_| invocation.verbosity != Verbosity::Quiet);
    let notes = other.warnings.into_iter().chain(notes).collect();
    Ok(Invocation { notes, presumes_terminal: other.presumes_terminal, ..invocation })
}
