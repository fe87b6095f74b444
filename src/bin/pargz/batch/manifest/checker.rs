//! Checking against a manifest.

use super::parse::{Entry, parse};
use super::{Digest, as_path, read_whole};
use crate::batch::names::is_standard_stream;
use crate::batch::{Event, Observer};
use crate::failure::{Result, refused};
use crate::files::{Descriptor, Place};
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

/// A file with more bad lines than this is hardly a manifest, and the rest are only counted.
const BAD_LINES_SHOWN: usize = 20;

pub struct ManifestChecker {
    /// An upper estimate of the memory that loading and keeping it takes.
    pub footprint: u64,
    /// Each entry, with whether an archive has claimed it. Relaxed: the flag is read after all threads end.
    entries: Vec<(Entry, AtomicBool)>,
    by_name: HashMap<PathBuf, Vec<usize>>,
    /// Trailing blanks and backslashes are legal in a name, but more often come from an editor or
    /// from Windows. They are read that way only for a file that is not listed exactly.
    by_tidied_name: HashMap<PathBuf, Vec<usize>>,
    /// The folder that names are relative to: the current one, as for `md5sum -c`.
    base: PathBuf,
}

impl ManifestChecker {
    /// Lines that cannot be read are reported to `observer`; the others are used.
    pub fn load(path: &Path, observer: &dyn Observer) -> Result<Self> {
        let opened = if is_standard_stream(path) {
            Descriptor::standard_input()
        } else {
            Place::named(path).at().and_then(|at| at.open(libc::O_RDONLY, 0)).map(Descriptor::new)
        };
        let bytes = read_whole(opened, path)?;
        let base = std::env::current_dir().unwrap_or_else(|_| ".".into());
        let mut list = Self {
            footprint: 3 * bytes.len() as u64,
            entries: Vec::new(),
            by_name: HashMap::new(),
            by_tidied_name: HashMap::new(),
            base,
        };
        let report = |text: String| observer.notice(path, Event::Failed(&refused(text)));
        let mut bad_lines = 0;
        parse(&bytes, &mut |line| match line {
            Ok(entry) => list.add(entry),
            Err(number) => {
                bad_lines += 1;
                if bad_lines <= BAD_LINES_SHOWN {
                    report(format!("line {number} is not an MD5 of 32 hex digits and a name"));
                }
            }
        });
        if bad_lines > BAD_LINES_SHOWN {
            report(format!("{} more lines cannot be read", bad_lines - BAD_LINES_SHOWN));
        }
        Ok(list)
    }

    fn add(&mut self, entry: Entry) {
        const TABLE_BYTES_PER_ENTRY: usize = 400;
        self.footprint +=
            (TABLE_BYTES_PER_ENTRY + 3 * (self.base.as_os_str().len() + entry.name.len())) as u64;
        // Paths compare by their components, so `./` and doubled slashes make no difference.
        self.by_name.entry(self.base.join(as_path(&entry.name))).or_default().push(self.entries.len());
        let tidied: Vec<u8> =
            entry.name.trim_ascii().iter().map(|&byte| if byte == b'\\' { b'/' } else { byte }).collect();
        if tidied != entry.name {
            self.by_tidied_name.entry(self.base.join(as_path(&tidied))).or_default().push(self.entries.len());
        }
        self.entries.push((entry, AtomicBool::new(false)));
    }

    /// The digests listed for the first of `names` that has any. Their lines are marked as claimed, so that
    /// they are not reported as missing.
    pub fn claim(&self, names: &[PathBuf]) -> Vec<Digest> {
        let lines = [&self.by_name, &self.by_tidied_name]
            .into_iter()
            .find_map(|table| names.iter().find_map(|name| table.get(&self.base.join(name))));
        let claim = |&index: &usize| {
            let (entry, claimed) = &self.entries[index];
            claimed.store(true, Ordering::Relaxed);
            entry.digest
        };
        lines.into_iter().flatten().map(claim).collect()
    }

    pub fn report_missing(&self, observer: &dyn Observer) {
        for (entry, _) in self.entries.iter().filter(|(_, claimed)| !claimed.load(Ordering::Relaxed)) {
            let hint = if str::from_utf8(&entry.name).is_ok() {
                ""
            } else {
                "; if the manifest was saved in a legacy code page, convert it to UTF-8"
            };
            let missing =
                refused(format!("is in the manifest, but its archive is missing from the inputs{hint}"));
            observer.notice(as_path(&entry.name), Event::Failed(&missing));
        }
    }
}
