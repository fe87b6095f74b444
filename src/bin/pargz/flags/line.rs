//! The flags and paths that a command line comes to, whatever its syntax.

use super::flag::Flag;
use super::table::{NameIndex, Typed, named};
use crate::text::printable;
use argh::FromArgs;
use std::ffi::{OsStr, OsString};
use std::path::PathBuf;

/// A command line as flags of pargz and paths, before the values of the flags are read.
#[derive(Default)]
pub struct Line {
    /// The flags that still count, each with its value.
    flags: Vec<(&'static Flag, Option<OsString>)>,
    pub paths: Vec<PathBuf>,
}

/// A line whose values have been read.
pub struct Parsed {
    pub typed: Typed,
    /// The values that may be any bytes. `typed` has the index of each.
    pub names: Vec<OsString>,
    pub paths: Vec<PathBuf>,
}

impl Parsed {
    pub fn name(&self, index: Option<NameIndex>) -> Option<&OsStr> {
        index.map(|index| &*self.names[index])
    }
}

impl Line {
    /// Adds `flag` in place of an earlier use of it, and of the flags that it overrules.
    pub fn add(&mut self, flag: &'static Flag, value: Option<OsString>) {
        let is_replaced =
            |name: &str| name == flag.name() || flag.overrules.split(' ').any(|rival| rival == name);
        self.flags.retain(|(earlier, _)| !is_replaced(earlier.name()));
        self.flags.push((flag, value));
    }

    /// Adds flags that the program's own code spells out, such as `--zip --suffix=.zip`.
    pub fn add_all(&mut self, flags: &str) {
        for word in flags.split_whitespace() {
            let (text, value) =
                word.split_once('=').map_or((word, None), |(text, value)| (text, Some(value)));
            let spelling = named(text);
            self.add(spelling.flag, value.or(spelling.implied_value).map(OsString::from));
        }
    }

    pub fn has(&self, name: &str) -> bool {
        self.flags.iter().any(|(flag, _)| flag.name() == name)
    }

    pub fn value_of(&self, name: &str) -> Option<&OsStr> {
        self.flags.iter().find(|(flag, _)| flag.name() == name)?.1.as_deref()
    }

    /// Reads the values of the flags with argh. The error says which value is wrong.
    pub fn parse(mut self) -> Result<Parsed, String> {
        if self.has("--help") {
            // Whoever asks for help may well have a wrong value on the line.
            self.flags.retain(|(flag, _)| flag.name() == "--help");
        }
        let mut words: Vec<String> = Vec::new();
        let mut names: Vec<OsString> = Vec::new();
        for (flag, value) in self.flags {
            words.push(format!("--{}", flag.field.replace('_', "-")));
            match value {
                Some(name) if flag.value.is_some_and(|value| value.is_raw) => {
                    words.push(names.len().to_string());
                    names.push(name);
                }
                value => words.extend(value.map(printable)),
            }
        }
        let words: Vec<&str> = words.iter().map(String::as_str).collect();
        let typed = Typed::from_args(&["pargz"], &words)
            .map_err(|exit| exit.output.trim_end().replace("Error parsing option", "invalid option"))?;
        Ok(Parsed { typed, names, paths: self.paths })
    }
}
