//! An input file, and whether it is still what it was.

use super::sources::{FileSource, StreamSource, shrank};
use super::sys::{At, FileSystem, Stat};
use super::{Descriptor, Place, SharedFile};
use crate::failure::{Result, refused};
use pargz::frontend::Source;
use pargz::{Error, ErrorKind};
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::os::unix::fs::FileExt;
use std::sync::Arc;

/// A file up to this size is read to its end, whatever size it claims: those in /proc claim 0
/// and those in /sys a page.
const UNTRUSTED_SIZE: u64 = 64 << 10;

/// A named file as it was when opened.
#[derive(Clone)]
pub struct Snapshot {
    pub(super) place: Place,
    stat: Stat,
    follows_link: bool,
}

impl Snapshot {
    /// Whether its name, `at`, still means the same, untouched file. The change time also catches
    /// a writer that puts the old time back, but removing another hard link moves it too.
    pub(super) fn holds(&self, at: &At) -> bool {
        at.stat(self.follows_link).is_ok_and(|now| {
            is_same(&self.stat, &now) && (self.stat.links > 1 || self.stat.changed == now.changed)
        })
    }
}

fn is_same(then: &Stat, now: &Stat) -> bool {
    (then.id, then.len, then.modified) == (now.id, now.len, now.modified)
}

pub struct InputFile {
    pub(super) file: Arc<File>,
    pub stat: Stat,
    /// `None` for standard input and for anything but a regular file.
    pub snapshot: Option<Snapshot>,
    /// Where the input starts: standard input may have been partly read.
    base: u64,
    /// The number of bytes from `base` on: what the file claims at first, and the true count once it is
    /// read.
    size: u64,
    /// Whether the file can be read at offsets up to `size`.
    is_size_trusted: bool,
    /// Whether bytes that are added during the reading belong to the input. Standard input may be a log
    /// that is still being written.
    may_grow: bool,
}

impl InputFile {
    fn new(file: Arc<File>, stat: Stat, snapshot: Option<Snapshot>, base: u64, may_grow: bool) -> Self {
        let size = stat.len.saturating_sub(base);
        // Some FUSE file systems only estimate a size.
        let is_size_trusted = stat.is_file()
            && size > UNTRUSTED_SIZE
            && file.read_at(&mut [0; 2], stat.len - 1).is_ok_and(|found| found == 1);
        Self { file, stat, snapshot, base, size, is_size_trusted, may_grow }
    }

    /// Opens the file at `place`. `is_regular` says whether the caller saw a regular file there; if a pipe
    /// has taken its name since, the call does not wait for a writer.
    pub fn open(place: &Place, follows_link: bool, is_regular: bool) -> Result<Self> {
        let failed = |cause: io::Error| Error::io(ErrorKind::Read, "cannot open", cause);
        let at = place.at().map_err(failed)?;
        let flags = if follows_link { 0 } else { libc::O_NOFOLLOW };
        let file = match at.open(flags | if is_regular { libc::O_NONBLOCK } else { 0 }, 0) {
            // A file server holds a lease on the file, and is asked to give that up.
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => at.open(flags, 0),
            result => result,
        };
        let file = file.map_err(failed)?;
        let stat = Stat::of(&file).map_err(failed)?;
        if stat.is_file() != is_regular {
            return Err(refused("was replaced by another kind of file"));
        }
        let snapshot = is_regular.then(|| Snapshot { place: place.clone(), stat, follows_link });
        Ok(Self::new(Arc::new(file), stat, snapshot, 0, false))
    }

    pub fn standard_input() -> Result<Self> {
        Self::unnamed(Descriptor::standard_input().map_err(Error::read)?.file)
    }

    fn unnamed(mut file: Arc<File>) -> Result<Self> {
        let stat = Stat::of(&file).map_err(Error::read)?;
        let base = if stat.is_file() { file.stream_position().map_err(Error::read)? } else { 0 };
        Ok(Self::new(file, stat, None, base, true))
    }

    /// A copy of a pipe's content in a temporary file that has no name.
    pub fn spool(&self) -> Result<Self> {
        let failed = |cause: io::Error| Error::io(ErrorKind::Read, "cannot copy to a temporary file", cause);
        let mut copy = tempfile::tempfile().map_err(failed)?;
        let mut pipe = io::BufReader::with_capacity(128 << 10, Descriptor::new(self.file.clone()));
        io::copy(&mut pipe, &mut copy).and_then(|_| copy.rewind()).map_err(failed)?;
        Self::unnamed(Arc::new(copy))
    }

    /// The size of the input, if it is a regular file.
    pub fn size(&self) -> Option<u64> {
        self.stat.is_file().then_some(self.size)
    }

    fn shared(&self) -> SharedFile {
        SharedFile { file: self.file.clone(), base: self.base, has_holes: false, may_grow: false }
    }

    /// The input from where it stands, without a buffer.
    pub fn reader(&self) -> impl Read + use<> {
        Descriptor::new(self.file.clone())
    }

    /// The input as a source that is read at offsets. This may be called any number of times, but only for
    /// a regular file.
    pub fn random_access(&self) -> FileSource {
        self.shared().source(self.size)
    }

    /// The input as the quickest source that it allows: read at offsets, or else in order.
    pub fn source(&self) -> Box<dyn Source> {
        if !self.is_size_trusted {
            return self.in_order(|reader| reader);
        }
        // Only a file that we opened has an offset that may be moved.
        let has_holes =
            self.snapshot.is_some() && self.stat.is_sparse && FileSystem::of(&self.file).knows_its_holes();
        Box::new(SharedFile { has_holes, may_grow: self.may_grow, ..self.shared() }.source(self.size))
    }

    /// The input as a source that is read from start to end, through whatever `wrap` puts around it.
    pub fn in_order<'a>(
        &self,
        wrap: impl FnOnce(Box<dyn Read>) -> Box<dyn Read + 'a>,
    ) -> Box<dyn Source + 'a> {
        let limit = if self.is_size_trusted && !self.may_grow { self.size } else { u64::MAX };
        let reader = Descriptor::new(self.file.clone()).take(limit);
        let pipe = self.size().is_none().then(|| self.file.clone());
        Box::new(StreamSource { reader: wrap(Box::new(reader)), pipe })
    }

    /// Ends the reading, after `consumed` bytes of input. Returns false if a named file was written to or
    /// replaced meanwhile, and an error if any file shrank.
    pub fn close_reading(&mut self, consumed: u64) -> Result<bool> {
        if self.size().is_none() {
            return Ok(true);
        }
        self.size = if self.is_size_trusted { self.size.max(consumed) } else { consumed };
        let is_untouched = |snapshot: &Snapshot| {
            snapshot.place.stat(snapshot.follows_link).is_ok_and(|now| is_same(&self.stat, &now))
        };
        if self.snapshot.as_ref().is_some_and(is_untouched) {
            return Ok(true);
        }
        let end = self.stat.len.max(self.base + self.size);
        let len_now = Stat::of(&self.file).map_err(Error::read)?.len;
        if len_now < if self.is_size_trusted { end } else { self.stat.len } {
            return Err(shrank());
        }
        if self.snapshot.is_none() {
            // Whoever shares standard input finds it read.
            self.file.seek(SeekFrom::Start(end)).map_err(Error::read)?;
        }
        Ok(self.snapshot.is_none())
    }
}
