//! All that depends on the name by which the program is called.
//!
//! pargz, gzip and pigz are each a [`Tool`]: a table of flags, rules and words. The rest of the
//! program reads that table, and never asks which tool it is.

mod gzip;
mod own;
mod pigz;
mod reply;
mod syntax;
mod translate;

pub use reply::{Reply, Status, Verbosity};
pub use syntax::Syntax;
pub use translate::{EarlyExit, Translation, translate};

use super::batch::rules::Rules;
use super::batch::{Case, Outcome, Settings};
use super::text::printable;
use std::path::Path;

/// The CRC and the length, which the listings of gzip and pigz do not count as compressed data.
const GZIP_TRAILER_LEN: u64 = 8;

/// The lines that a tool prints of the files that it has done.
pub trait Printer: Send {
    /// A file's row in the listing of `-l`, for standard output.
    fn row(&mut self, outcome: &Outcome) -> String;
    /// The text after the last row. `operands` is how many paths were given.
    fn totals(&self, operands: usize) -> String;
    /// A file's line with `-v`, for standard error.
    fn verbose_line(&self, outcome: &Outcome) -> String;
}

/// How a tool refuses, without `-f`, to write compressed data to a terminal or to read it from one.
#[derive(Clone, Copy)]
pub struct Terminal {
    /// The message for each case; `None` where the tool does not refuse.
    pub written_from_file: Option<&'static str>,
    pub written_from_stdin: &'static str,
    pub read: Option<&'static str>,
    /// Whether `-l` reads from a terminal all the same.
    pub lists: bool,
}

/// The flags, rules and messages of pargz, gzip or pigz. In its texts `{program}` is the name that was
/// called, `{name}` the file, and `{}` the rest.
pub struct Tool {
    /// The tool's command line. `None` for pargz, into whose flags the others are translated.
    pub syntax: Option<&'static Syntax>,
    pub rules: Rules,
    /// The tool's reply to a case. With `None`, the library's own words are reported as an error.
    pub reply: fn(Case) -> Option<Reply>,
    pub printer: fn(&Settings, Verbosity) -> Box<dyn Printer>,
    pub stdin_name: &'static str,
    pub usage_error: &'static str,
    pub usage_status: u8,
    pub terminal: Terminal,
    /// The question that is asked on a terminal before a file is replaced, if the tool asks.
    pub question: Option<&'static str>,
    pub quiet_hides_errors: bool,
    /// The exit status with `-q` when the reader of a pipe has gone, if the signal does not end it.
    pub quiet_broken_pipe_status: Option<u8>,
    /// Whether the tool is pargz itself, where `-lv` shows blocks and a flag that can do nothing is
    /// refused.
    pub is_native: bool,
}

/// A tool under one of its names, such as gzip called as `zcat`.
#[derive(Clone)]
pub struct Persona {
    pub program: String,
    pub tool: &'static Tool,
    /// The flags of pargz that the name stands for, apart by spaces.
    pub implied: &'static str,
}

const NAMES: [(&str, &Tool, &str); 8] = [
    ("unpargz", &own::PARGZ, "--decompress"),
    ("pargzcat", &own::PARGZ, "--decompress --stdout"),
    ("gzip", &gzip::GZIP, ""),
    ("gunzip", &gzip::GZIP, "--decompress"),
    ("zcat", &gzip::GZIP, "--decompress --stdout"),
    ("gzcat", &gzip::GZIP, "--decompress --stdout"),
    ("pigz", &pigz::PIGZ, ""),
    ("unpigz", &pigz::PIGZ, "--decompress"),
];

impl Persona {
    pub fn of(program: &Path) -> Self {
        let known =
            NAMES.into_iter().find(|(name, ..)| program.file_name().is_some_and(|called| called == *name));
        let (name, tool, implied) = known.unwrap_or(("", &own::PARGZ, ""));
        Self { program: if tool.is_native { "pargz" } else { name }.into(), tool, implied }
    }

    /// `text` with `{program}`, `{name}`, `{version}` and `{}` filled in. What is filled in may have braces
    /// of its own.
    pub fn fill_in(&self, text: &str, name: &Path, rest: &str) -> String {
        let name = if super::batch::is_standard_stream(name) {
            self.tool.stdin_name.into()
        } else {
            printable(name)
        };
        let mut parts = text.split(['{', '}']);
        let mut filled = String::new();
        while let Some(literal) = parts.next() {
            filled += literal;
            filled += match parts.next() {
                Some("program") => &self.program,
                Some("name") => &name,
                Some("version") => env!("CARGO_PKG_VERSION"),
                Some(_) => rest,
                None => "",
            };
        }
        filled
    }
}

/// What `-L` prints after the version.
pub const LICENCE: &str = include_str!("../../../../LICENSE");
