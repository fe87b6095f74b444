//! Writing a manifest: in stages while sources are removed, and sorted at the end.
//!
//! A manifest that exists keeps the lines of all files that the run does not read again.

use super::earlier::EarlierLines;
use super::{Digest, read_whole};
use crate::batch::guard::Guard;
use crate::batch::names::is_standard_stream;
use crate::batch::{Action, Settings};
use crate::failure::{Result, refused};
use crate::files::{Committer, InputFile, Place, Record, named_stream, standard_output};
use crate::text::printable;
use crate::threads::lock;
use std::collections::BTreeMap;
use std::io::{self, Write};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::sync::Mutex;

/// Digests sorted by name, so that the order of the lines does not depend on the threads.
type Entries = BTreeMap<Vec<u8>, Digest>;

/// The manifest's file, and how much of the run's entries has reached it.
struct Saved {
    record: Record,
    entries: Entries,
    /// The entries that have yet to be written to `record`.
    pending: Entries,
    /// How many times `save` has written lines.
    stages: usize,
}

pub struct ManifestWriter {
    /// The manifest's name, and every place that it leads to through links.
    places: Vec<Place>,
    /// `None` unless a manifest was there before.
    earlier: Option<EarlierLines>,
    may_replace_lines: bool,
    /// New entries. They have a lock apart from `saved`, so that workers do not wait for the disk.
    recent: Mutex<Entries>,
    saved: Mutex<Saved>,
}

/// Opens the manifest at `place`, which is not a stream, with the lines that it has already.
fn open_file(
    place: Place,
    settings: &Settings,
    committer: &Committer,
) -> Result<(Record, Option<EarlierLines>)> {
    let refuse = |why: &str| Err(refused(format!("the manifest {} {why}", printable(&place.path))));
    let is_vacant = committer.is_vacant(&place, None)?;
    if !is_vacant && !settings.removes_sources() {
        return refuse("already exists; -f or --rm adds to it");
    }
    if place.stat(true).is_ok_and(|stat| stat.is_file()) {
        let source = InputFile::open(&place, true, true).map_err(|error| {
            error.with_message(format!("cannot read the manifest {}", printable(&place.path)))
        })?;
        if let Some(earlier) = EarlierLines::parse(&read_whole(Ok(source.reader()), &place.path)?) {
            let file = place.chain_of_links().last().unwrap_or(place);
            return Ok((Record::in_place_of(file, source)?, Some(earlier)));
        } else if settings.action != Action::Compress && settings.without_suffix(&place.path).is_some() {
            // A walk passes over the manifest, so the guard does not know of it.
            return refuse("already exists, and has the name of an archive");
        }
    }
    if is_vacant {
        Ok((Record::in_file(place)?, None))
    } else {
        refuse("already exists, and is no manifest; -f replaces it")
    }
}

impl ManifestWriter {
    /// An upper estimate of the memory that the lines of the manifest at `path` will take.
    pub fn footprint(path: &Path) -> u64 {
        const PER_BYTE: u64 = 16;
        Place::named(path).stat(true).ok().filter(|stat| stat.is_file()).map_or(0, |stat| PER_BYTE * stat.len)
    }

    /// Opens the manifest now, so that a run which could not write it does not start.
    pub fn create(path: &Path, settings: &Settings, guard: &Guard, committer: &Committer) -> Result<Self> {
        let place = Place::named(path);
        let places: Vec<Place> =
            if is_standard_stream(path) { Vec::new() } else { place.chain_of_links().collect() };
        let file = place.stat(true).ok().filter(|stat| stat.is_file() && !is_standard_stream(path));
        if let Some(role) = file.and_then(|stat| guard.named_role(stat.id)) {
            let role = if role == Guard::INPUT { "one of the inputs" } else { role };
            return Err(refused(format!("the manifest {} is {role}", printable(path))));
        }
        let stream = if is_standard_stream(path) { Some(standard_output()?) } else { named_stream(&place)? };
        let (record, earlier) = match stream {
            Some(stream) => (Record::on_stream(place, stream), None),
            None => open_file(place, settings, committer)?,
        };
        let saved = Saved { record, entries: Entries::new(), pending: Entries::new(), stages: 0 };
        Ok(Self {
            places,
            earlier,
            may_replace_lines: settings.force,
            recent: Mutex::default(),
            saved: Mutex::new(saved),
        })
    }

    /// Whether `place` is the manifest's name, though no file need have that yet.
    pub fn is_at(&self, place: &Place) -> bool {
        self.places.iter().any(|own| own.is_same_as(place))
    }

    /// Refuses a line that would replace the only checksum of an earlier file of that name.
    pub fn check_may_list(&self, name: &Path, digest: Digest) -> Result<()> {
        if self.may_replace_lines
            || !self.earlier.as_ref().is_some_and(|earlier| earlier.contradicts(name, digest))
        {
            return Ok(());
        }
        let problem = format!("the manifest has another MD5 for {}", printable(name));
        Err(refused(problem).with_advice("-f replaces that line"))
    }

    pub fn record(&self, name: &Path, digest: Digest) {
        lock(&self.recent).insert(name.as_os_str().as_bytes().to_vec(), digest);
    }

    fn gather(&self, saved: &mut Saved) {
        let recent = std::mem::take(&mut *lock(&self.recent));
        saved.pending.extend(recent);
    }

    /// Writes the whole manifest, sorted: the earlier lines that still hold, and `tables`.
    fn write_all(&self, out: &mut dyn Write, tables: [&Entries; 2]) -> io::Result<()> {
        let mut lines: Vec<(&[u8], &Digest)> =
            tables.into_iter().flatten().map(|(name, digest)| (&name[..], digest)).collect();
        if let Some(earlier) = &self.earlier {
            out.write_all(&earlier.other_lines)?;
            lines.extend(earlier.without(lines.iter().map(|(name, _)| *name)));
        }
        lines.sort_unstable();
        lines.dedup();
        lines.into_iter().try_for_each(|(name, digest)| write_line(out, name, digest))
    }

    /// Makes every line so far durable, under the manifest's own name.
    pub fn save(&self, committer: &Committer) -> Result<()> {
        let saved = &mut *lock(&self.saved);
        self.gather(saved);
        let Saved { record, entries, pending, stages } = saved;
        if !pending.is_empty() {
            *stages += 1;
            record.add(
                &|out| write_lines(out, pending),
                &|out| self.write_all(out, [entries, pending]),
                committer,
            )?;
            entries.extend(std::mem::take(pending));
        }
        Ok(())
    }

    /// Writes the whole manifest, sorted. It is synced if `is_durable`, or if it has earlier lines.
    pub fn finish(&self, committer: &Committer, is_durable: bool) -> Result<()> {
        let saved = &mut *lock(&self.saved);
        self.gather(saved);
        let Saved { record, entries, pending, stages } = saved;
        if pending.is_empty() && (*stages == 1 || (*stages == 0 && self.earlier.is_some())) {
            return Ok(());
        }
        let is_durable = is_durable || self.earlier.is_some();
        record.complete(
            &|out| write_lines(out, pending),
            &|out| self.write_all(out, [entries, pending]),
            committer,
            is_durable,
        )
    }
}

fn write_lines(out: &mut dyn Write, entries: &Entries) -> io::Result<()> {
    entries.iter().try_for_each(|(name, digest)| write_line(out, name, digest))
}

/// Writes one line as `md5sum` does. A backslash before the digest says that the name has escapes.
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
