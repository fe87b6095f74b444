//! Writing a manifest: in stages while sources are removed, and sorted at the end.

use super::Digest;
use crate::cli::batch::names::is_standard_stream;
use crate::cli::files::{Committer, Place, Record, named_stream, standard_output};
use crate::cli::text::printable;
use crate::error::{Error, Result};
use crate::sync::lock;
use std::collections::BTreeMap;
use std::io::{self, Write};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

/// By name, so that the order does not depend on the threads.
type Entries = BTreeMap<Vec<u8>, Digest>;

struct Saved {
    record: Record,
    entries: Entries,
    /// Those that have yet to reach the record.
    pending: Entries,
    stages: usize,
}

pub struct ManifestWriter {
    /// Apart from `saved`, so that workers do not wait for the disk.
    recent: Mutex<Entries>,
    saved: Mutex<Saved>,
}

impl ManifestWriter {
    /// Opens the manifest now, so that a run which could not write it does not start.
    pub fn create(path: &Path, inputs: &[PathBuf], committer: &Committer) -> Result<Self> {
        let place = Place::named(path);
        let refused = |why: &str| Err(Error::refused(format!("the manifest {} {why}", printable(path))));
        let id = place.stat(true).ok().filter(|about| about.is_file()).map(|about| about.id);
        let record = if is_standard_stream(path) {
            Record::on_stream(place, standard_output()?)
        } else if id.is_some() && inputs.iter().any(|input| Place::named(input).id() == id) {
            return refused("is one of the inputs");
        } else if let Some(stream) = named_stream(&place)? {
            Record::on_stream(place, stream)
        } else if committer.is_vacant(&place, None)? {
            Record::in_file(place)?
        } else {
            return refused("already exists; -f replaces it");
        };
        let saved = Saved { record, entries: Entries::new(), pending: Entries::new(), stages: 0 };
        Ok(Self { recent: Mutex::default(), saved: Mutex::new(saved) })
    }

    pub fn record(&self, name: &Path, digest: Digest) {
        lock(&self.recent).insert(name.as_os_str().as_bytes().to_vec(), digest);
    }

    fn gather(&self, saved: &mut Saved) {
        let recent = std::mem::take(&mut *lock(&self.recent));
        saved.pending.extend(recent);
    }

    /// Makes every line so far durable, under the manifest's own name.
    pub fn save(&self, committer: &Committer) -> Result<()> {
        let saved = &mut *lock(&self.saved);
        self.gather(saved);
        let Saved { record, entries, pending, stages } = saved;
        if !pending.is_empty() {
            *stages += 1;
            record.add(
                &|out| write_lines(out, &[pending]),
                &|out| write_lines(out, &[entries, pending]),
                committer,
            )?;
            entries.extend(std::mem::take(pending));
        }
        Ok(())
    }

    /// Writes the whole manifest, sorted. `sync` is for a run that has removed sources.
    pub fn finish(&self, committer: &Committer, sync: bool) -> Result<()> {
        let saved = &mut *lock(&self.saved);
        self.gather(saved);
        let Saved { record, entries, pending, stages } = saved;
        if *stages == 1 && pending.is_empty() {
            return Ok(());
        }
        entries.extend(pending.iter().filter(|_| *stages > 0).map(|(name, digest)| (name.clone(), *digest)));
        let all = if *stages > 0 { &*entries } else { &*pending };
        record.complete(&|out| write_lines(out, &[pending]), &|out| write_lines(out, &[all]), committer, sync)
    }
}

fn write_lines(out: &mut dyn Write, tables: &[&Entries]) -> io::Result<()> {
    tables.iter().copied().flatten().try_for_each(|(name, digest)| write_line(out, name, digest))
}

/// A backslash before the digest says that the name has escapes.
fn write_line(out: &mut dyn Write, name: &[u8], digest: &Digest) -> io::Result<()> {
    let mut escaped = Vec::with_capacity(name.len());
    for &byte in name {
        match byte {
            b'\\' => escaped.extend(b"\\\\"),
            b'\n' => escaped.extend(b"\\n"),
            b'\r' => escaped.extend(b"\\r"),
            _ => escaped.push(byte),
        }
    }
    write!(out, "{}{:032x}  ", if escaped == name { "" } else { "\\" }, u128::from_be_bytes(*digest))?;
    out.write_all(&escaped)?;
    out.write_all(b"\n")
}
