//! From the words of a command line to what the run is to do.

mod check;
mod resolve;
#[cfg(test)]
mod tests;

use crate::batch::Settings;
use crate::flags::{self, Line, manuals};
use crate::persona::{EarlyExit, LICENCE, Persona, Translation, Verbosity, translate};
use crate::progress::ProgressMode;
use std::ffi::OsString;
use std::path::PathBuf;

pub struct Invocation {
    pub paths: Vec<PathBuf>,
    pub settings: Settings,
    pub verbosity: Verbosity,
    pub progress: ProgressMode,
    /// Lines for standard error, before the work starts.
    pub notes: Vec<&'static str>,
    /// Whether standard input counts as a terminal, as gzip's tests ask.
    pub presumes_terminal: bool,
}

/// Reads a command line in the syntax of `persona`. `words` are those after the program's name.
pub fn parse(
    persona: &Persona,
    words: Vec<OsString>,
    environment: &dyn Fn(&str) -> Option<OsString>,
) -> Result<Invocation, EarlyExit> {
    let Translation { line, notes, warnings, presumes_terminal } = match persona.tool.syntax {
        Some(syntax) => translate(persona, syntax, words, environment)?,
        None => {
            let mut line = Line::default();
            line.add_all(persona.implied);
            Translation {
                line: flags::scan(words, line).map_err(EarlyExit::Usage)?,
                ..Translation::default()
            }
        }
    };
    let parsed = line.parse().map_err(EarlyExit::Usage)?;
    let typed = &parsed.typed;
    if typed.short_help {
        return Err(EarlyExit::Help);
    } else if typed.help_all {
        return Err(EarlyExit::Print(manuals::full_help()));
    } else if typed.version || typed.license {
        let licence = if typed.license { LICENCE } else { "" };
        return Err(EarlyExit::Print(format!("pargz {}\n{licence}", env!("CARGO_PKG_VERSION"))));
    } else if let Some(manual) = typed.generate {
        return Err(EarlyExit::Print(manuals::generate(manual)));
    }
    let invocation =
        resolve::resolve(parsed, persona.tool).map_err(|problem| EarlyExit::Usage(problem.into()))?;
    let notes = notes.into_iter().filter(|_| invocation.verbosity != Verbosity::Quiet);
    Ok(Invocation { notes: warnings.into_iter().chain(notes).collect(), presumes_terminal, ..invocation })
}
