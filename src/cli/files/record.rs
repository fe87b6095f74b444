//! A file of lines that must be safe on disk in stages: a manifest, whose lines have to outlive
//! the sources that they describe.

use super::temp_output::sync_file;
use super::{Access, Committer, Descriptor, Place, Published, Stat, TempOutput, cannot, registry};
use crate::error::{Error, Result};
use std::io::{self, BufWriter, Write};

/// Writes some lines.
pub type Lines<'a> = &'a dyn Fn(&mut dyn Write) -> io::Result<()>;

const ACCESS: Access = Access { is_private: false, is_readable: false };

enum Store {
    /// It can only be added to. After a failure it may end within a line, so that is final.
    Stream(Descriptor, Option<Error>),
    /// The temporary output for its first version, and the version that has the name.
    File(Option<Box<TempOutput>>, Option<Published>),
}

pub struct Record {
    place: Place,
    store: Store,
}

fn write(to: &mut Descriptor, lines: Lines<'_>) -> io::Result<()> {
    let mut buffered = BufWriter::new(&mut *to);
    let written = lines(&mut buffered).and_then(|()| buffered.flush());
    // Dropping it would try again.
    _ = buffered.into_parts();
    written
}

impl Record {
    pub fn on_stream(place: Place, stream: Descriptor) -> Self {
        Self { place, store: Store::Stream(stream, None) }
    }

    /// Makes its temporary file now, so that a run which could not write it does not start.
    pub fn in_file(place: Place) -> Result<Self> {
        Ok(Self { store: Store::File(Some(TempOutput::create(&place, ACCESS).map(Box::new)?), None), place })
    }

    /// Makes the `new` lines durable. Where they cannot be added to a file, `all` replace it.
    pub fn add(&mut self, new: Lines<'_>, all: Lines<'_>, committer: &Committer) -> Result<()> {
        match &self.store {
            Store::File(_, Some(published)) if append(published, new).is_ok() => Ok(()),
            _ => self.complete(new, all, committer, true),
        }
    }

    /// A stream gets the `new` lines, and a file is replaced by `all`.
    pub fn complete(
        &mut self,
        new: Lines<'_>,
        all: Lines<'_>,
        committer: &Committer,
        sync: bool,
    ) -> Result<()> {
        let failed = |cause: io::Error| cannot("write", &self.place.path, cause);
        match &mut self.store {
            Store::Stream(_, Some(failure)) => Err(failure.repeat()),
            Store::Stream(stream, failure) => write(stream, new)
                .and_then(|()| {
                    if sync && Stat::of(&stream.file)?.is_file() { sync_file(&stream.file) } else { Ok(()) }
                })
                .and_then(|()| Descriptor::new(stream.file.clone()).close())
                .map_err(|cause| failure.insert(failed(cause)).repeat()),
            Store::File(first, published) => {
                let temp =
                    first.take().map_or_else(|| TempOutput::create(&self.place, ACCESS).map(Box::new), Ok)?;
                write(&mut Descriptor::new(temp.file.clone()), all).map_err(failed)?;
                if sync {
                    temp.sync()?;
                }
                let version = committer.publish_over(temp.close()?, published.as_ref())?;
                let version = published.insert(version);
                if sync { version.sync_name() } else { Ok(()) }
            }
        }
    }
}

/// Adds whole lines or none.
fn append(published: &Published, lines: Lines<'_>) -> io::Result<()> {
    let flags = libc::O_WRONLY | libc::O_APPEND | libc::O_NOFOLLOW | libc::O_NONBLOCK;
    let mut file = Descriptor::new(published.place.at()?.open(flags, 0)?);
    let before = Stat::of(&file.file)?;
    if before.id != published.id {
        return Err(io::ErrorKind::NotFound.into());
    }
    registry::uninterrupted(|| write(&mut file, lines).inspect_err(|_| _ = file.file.set_len(before.len)))?;
    sync_file(&file.file)?;
    file.close()
}
