//! The lines that a manifest had before this run. They may be all that is left of their sources.

use super::parse::{Entry, Line, each_line};
use super::{Digest, as_path};
use std::collections::HashMap;
use std::path::{Path, PathBuf};

#[derive(Default)]
pub struct EarlierLines {
    /// Comments, and lines that cannot be read, each with its line end. They are kept as they are.
    pub other_lines: Vec<u8>,
    /// The entries by the path that they name, however it is spelled.
    entries: HashMap<PathBuf, Vec<Entry>>,
    /// The folder that names are relative to: the current one, as for `md5sum -c`.
    base: PathBuf,
}

impl EarlierLines {
    /// `None` if `bytes` are no manifest: they have lines that cannot be read, and no entry.
    pub fn parse(bytes: &[u8]) -> Option<Self> {
        let mut earlier =
            Self { base: std::env::current_dir().unwrap_or_else(|_| ".".into()), ..Self::default() };
        let mut has_unreadable = false;
        each_line(bytes, &mut |line, _| {
            has_unreadable |= matches!(line, Line::Unreadable(_));
            match line {
                Line::Entry(entry) => {
                    earlier.entries.entry(earlier.base.join(as_path(&entry.name))).or_default().push(entry)
                }
                Line::Comment(text) | Line::Unreadable(text) => {
                    earlier.other_lines.extend([text, b"\n"].concat())
                }
            }
        });
        (!has_unreadable || !earlier.entries.is_empty()).then_some(earlier)
    }

    /// Whether `name` is listed with a digest other than `digest`.
    pub fn contradicts(&self, name: &Path, digest: Digest) -> bool {
        self.entries.get(&self.base.join(name)).into_iter().flatten().any(|entry| entry.digest != digest)
    }

    /// The names and digests of all entries except those of the files in `read_again`.
    pub fn without<'a>(&self, read_again: impl Iterator<Item = &'a [u8]>) -> Vec<(&[u8], &Digest)> {
        let mut kept: HashMap<&PathBuf, &Vec<Entry>> = self.entries.iter().collect();
        for name in read_again.take_while(|_| !self.entries.is_empty()) {
            kept.remove(&self.base.join(as_path(name)));
        }
        kept.into_values().flatten().map(|entry| (&entry.name[..], &entry.digest)).collect()
    }
}
