//! The command line, in three steps: rewritten into what argh accepts, parsed as typed, and
//! resolved into settings.

mod resolve;
mod rewrite;
#[cfg(test)]
mod tests;
mod typed;
mod values;

pub use values::{ENGINES, NESTINGS, WRITE_MODES, name_of};

use crate::cli::batch::Settings;
use argh::FromArgs;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use typed::Typed;

const HELP: &str = include_str!("help.txt");
const HELP_MORE: &str = include_str!("help-more.txt");

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
}

pub enum Request {
    Print(String),
    Run(Box<Invocation>),
}

/// The flags that the program's own name stands for.
fn implied_by(program: &Path) -> &'static [&'static str] {
    match program.file_name().and_then(|name| name.to_str()) {
        Some("unpargz") => &["-d"],
        Some("gzip" | "pigz") => &["--rm"],
        Some("gunzip" | "unpigz") => &["-d", "--rm"],
        Some("zcat" | "gzcat" | "pargzcat") => &["-dc"],
        _ => &[],
    }
}

fn stands_in(program: &Path) -> bool {
    let names = ["gzip", "gunzip", "zcat", "gzcat", "pigz", "unpigz"];
    program.file_name().is_some_and(|name| names.iter().any(|&other| name == other))
}

/// `words` starts with the program's name.
pub fn parse(mut words: Vec<OsString>) -> Result<Request, String> {
    let is_stand_in = words.first().is_some_and(|program| stands_in(program.as_ref()));
    if let Some(program) = words.first() {
        let implied = implied_by(program.as_ref());
        words.splice(..1, implied.iter().map(OsString::from));
    }
    let line = rewrite::rewrite(words)?;
    let flags: Vec<&str> = line.flags.iter().map(String::as_str).collect();
    let typed = match Typed::from_args(&["pargz"], &flags) {
        Ok(typed) => typed,
        Err(exit) if exit.status.is_ok() => return Ok(Request::Print(HELP.into())),
        Err(exit) => return Err(exit.output.trim_end().replace("Error parsing option", "invalid option")),
    };
    Ok(if typed.help_all {
        Request::Print(format!("{HELP}{HELP_MORE}"))
    } else if typed.version {
        Request::Print(format!("pargz {}\n", env!("CARGO_PKG_VERSION")))
    } else {
        Request::Run(Box::new(resolve::resolve(typed, line, is_stand_in)?))
    })
}
