//! A file of lines that must be safe on disk in stages: a manifest, whose lines have to outlive
//! the sources that they describe.

use super::sys::sync_file;
use super::{
    Access, Committer, Descriptor, InputFile, Place, Published, Stat, TempOutput, Time, cannot, registry,
};
use crate::failure::{Result, refused};
use crate::text::printable;
use pargz::Error;
use std::io::{self, BufWriter, Write};
use std::time::SystemTime;

/// A function that writes some lines.
pub type Lines<'a> = &'a dyn Fn(&mut dyn Write) -> io::Result<()>;

enum Store {
    /// A stream can only be added to. After a failed write it may end within a line, so the error is kept
    /// and nothing more is written.
    Stream(Descriptor, Option<Error>),
    File(Box<Versions>),
}

/// A file that is replaced by one whole version after another.
struct Versions {
    /// The temporary output for the first version that this run writes.
    first: Option<TempOutput>,
    /// The version that was there before the run. Its owner, mode and attributes are passed on.
    original: Option<InputFile>,
    /// The version that now has the name, and its `Stat` when it was last read or written.
    current: Option<(Published, Stat)>,
    /// Whether this run wrote the current version, so that lines may be appended to it.
    is_ours: bool,
}

/// A file or stream of lines that are made durable in stages.
pub struct Record {
    place: Place,
    store: Store,
}

fn write(to: &mut Descriptor, lines: Lines<'_>) -> io::Result<()> {
    let mut buffered = BufWriter::new(&mut *to);
    let written = lines(&mut buffered).and_then(|()| buffered.flush());
    // Dropping the `BufWriter` would try a failed write again.
    _ = buffered.into_parts();
    written
}

impl Record {
    pub fn on_stream(place: Place, stream: Descriptor) -> Self {
        Self { place, store: Store::Stream(stream, None) }
    }

    /// A record in a new file. Its temporary file is made now, so that a run which could not write it does
    /// not start.
    pub fn in_file(place: Place) -> Result<Self> {
        let first = Some(TempOutput::create(&place, Access { is_private: false, is_readable: false })?);
        Ok(Self {
            store: Store::File(Box::new(Versions { first, original: None, current: None, is_ours: false })),
            place,
        })
    }

    /// Like [`in_file`](Self::in_file), for a file that exists and has been read from `original`.
    pub fn in_place_of(place: Place, original: InputFile) -> Result<Self> {
        let current = Some((Published { place: place.clone(), id: original.stat.id }, original.stat));
        let mut versions = Versions { first: None, original: Some(original), current, is_ours: false };
        versions.first = Some(versions.next(&place)?);
        Ok(Self { store: Store::File(Box::new(versions)), place })
    }

    /// Makes the `new` lines durable. Where they cannot be appended to a file, `all` lines replace that
    /// file.
    pub fn add(&mut self, new: Lines<'_>, all: Lines<'_>, committer: &Committer) -> Result<()> {
        if let Store::File(versions) = &mut self.store
            && let (true, Some((published, stat))) = (versions.is_ours, &mut versions.current)
            && append(published, stat, new).is_ok()
        {
            return Ok(());
        }
        self.complete(new, all, committer, true)
    }

    /// Writes the `new` lines to a stream, or replaces a file by `all` lines.
    pub fn complete(
        &mut self,
        new: Lines<'_>,
        all: Lines<'_>,
        committer: &Committer,
        sync: bool,
    ) -> Result<()> {
        match &mut self.store {
            Store::Stream(_, Some(failure)) => Err(failure.clone()),
            Store::Stream(stream, failure) => write(stream, new)
                .and_then(|()| if sync { sync_file(&stream.file) } else { Ok(()) })
                .and_then(|()| Descriptor::new(stream.file.clone()).close())
                .map_err(|cause| failure.insert(cannot("write", &self.place.path, cause)).clone()),
            Store::File(versions) => versions.replace(&self.place, all, committer, sync),
        }
    }
}

impl Versions {
    fn next(&mut self, place: &Place) -> Result<TempOutput> {
        let access = Access { is_private: self.original.is_some(), is_readable: false };
        self.first.take().map_or_else(|| TempOutput::create(place, access), Ok)
    }

    fn replace(&mut self, place: &Place, lines: Lines<'_>, committer: &Committer, sync: bool) -> Result<()> {
        let failed = |cause: io::Error| cannot("write", &place.path, cause);
        let mut temp = self.next(place)?;
        write(&mut Descriptor::new(temp.file.clone()), lines).map_err(failed)?;
        if let Some(original) = &self.original {
            let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default();
            // A failure is ignored, since the lines matter more than the metadata.
            _ = temp.inherit(
                original,
                Some(Time { seconds: now.as_secs() as i64, nanoseconds: now.subsec_nanos().into() }),
            );
        }
        if sync {
            temp.sync()?;
        }
        let closed = temp.close()?;
        // Another run may have added the lines of its own sources.
        if let (Some((_, then)), Ok(now)) = (&self.current, place.stat(false))
            && (then.id, then.len) != (now.id, now.len)
        {
            return Err(refused(format!("{} has been changed by another program", printable(&place.path))));
        }
        let version =
            committer.publish_over(closed, self.current.as_ref().map(|(published, _)| published))?;
        let stat = place.stat(false).map_err(failed)?;
        self.is_ours = true;
        let (version, _) = self.current.insert((version, stat));
        if sync { version.sync_name() } else { Ok(()) }
    }
}

/// Appends all of `lines` or none, and updates `stat`. Fails if the file is no longer as `stat` says.
fn append(published: &Published, stat: &mut Stat, lines: Lines<'_>) -> io::Result<()> {
    let flags = libc::O_WRONLY | libc::O_APPEND | libc::O_NOFOLLOW | libc::O_NONBLOCK;
    let mut file = Descriptor::new(published.place.at()?.open(flags, 0)?);
    let before = Stat::of(&file.file)?;
    if (before.id, before.len) != (stat.id, stat.len) {
        return Err(io::ErrorKind::NotFound.into());
    }
    let written = registry::uninterrupted(|| {
        write(&mut file, lines).inspect_err(|_| _ = file.file.set_len(before.len))
    });
    *stat = Stat::of(&file.file)?;
    written?;
    sync_file(&file.file)?;
    file.close()
}
