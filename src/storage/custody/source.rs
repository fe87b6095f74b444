//! An input file, and whether it is still what it was.

use super::{FileId, file_id};
use crate::error::{Error, ErrorKind, Result};
use crate::storage::chunk::shrank;
use crate::storage::{Input, SharedFile, Spares, sys};
use std::fs::{self, File, Metadata, OpenOptions};
use std::io::{self, Read, Seek, SeekFrom};
use std::os::fd::AsFd;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A file up to this size is read to its end, whatever size it claims: those in /proc claim 0
/// and those in /sys a page.
const UNTRUSTED_SIZE: u64 = 64 << 10;

/// A named file as it was when opened.
#[derive(Clone)]
pub struct Stamp {
    pub(super) path: PathBuf,
    about: Metadata,
    follows_link: bool,
}

impl Stamp {
    fn now(&self) -> io::Result<Metadata> {
        if self.follows_link { fs::metadata(&self.path) } else { fs::symlink_metadata(&self.path) }
    }

    /// Whether the name still means the same, untouched file. The change time also catches a
    /// writer that puts the old time back, but removing another hard link moves it too.
    pub(super) fn holds(&self) -> bool {
        let changed_at = |about: &Metadata| (about.ctime(), about.ctime_nsec());
        self.now().is_ok_and(|now| {
            is_same(&self.about, &now)
                && (self.about.nlink() > 1 || changed_at(&self.about) == changed_at(&now))
        })
    }
}

fn is_same(then: &Metadata, now: &Metadata) -> bool {
    let facts = |about: &Metadata| (file_id(about), about.len(), about.mtime(), about.mtime_nsec());
    facts(then) == facts(now)
}

pub struct Source {
    file: Arc<File>,
    pub about: Metadata,
    /// `None` for standard input and for anything but a regular file.
    pub stamp: Option<Stamp>,
    /// Where the input starts: standard input may have been partly read.
    base: u64,
}

impl Source {
    /// `is_regular` is what the caller saw. If a pipe has taken the name since, this does not wait.
    pub fn open(path: &Path, follows_link: bool, is_regular: bool) -> Result<Self> {
        let failed = |cause: io::Error| Error::io(ErrorKind::Read, "cannot open", cause);
        let flags = libc::O_NOCTTY
            | if follows_link { 0 } else { libc::O_NOFOLLOW }
            | if is_regular { libc::O_NONBLOCK } else { 0 };
        let file = OpenOptions::new().read(true).custom_flags(flags).open(path).map_err(failed)?;
        let about = file.metadata().map_err(failed)?;
        if about.is_file() != is_regular {
            return Err(Error::refused("was replaced by another kind of file"));
        }
        let stamp = is_regular.then(|| Stamp { path: path.to_owned(), about: about.clone(), follows_link });
        Ok(Self { file: Arc::new(file), about, stamp, base: 0 })
    }

    pub fn standard_input() -> Result<Self> {
        Self::unnamed(io::stdin().as_fd().try_clone_to_owned().map_err(Error::read)?.into())
    }

    fn unnamed(mut file: File) -> Result<Self> {
        let about = file.metadata().map_err(Error::read)?;
        sys::widen_pipe(&file);
        let base = if about.is_file() { file.stream_position().map_err(Error::read)? } else { 0 };
        Ok(Self { file: Arc::new(file), about, stamp: None, base })
    }

    /// A copy of a pipe's content in a temporary file that has no name.
    pub fn spool(&self) -> Result<Self> {
        let failed = |cause: io::Error| Error::io(ErrorKind::Read, "cannot copy to a temporary file", cause);
        let mut copy = tempfile::tempfile().map_err(failed)?;
        io::copy(&mut &*self.file, &mut copy).and_then(|_| copy.rewind()).map_err(failed)?;
        Self::unnamed(copy)
    }

    pub fn id(&self) -> FileId {
        file_id(&self.about)
    }

    /// The size of the input, if it is a regular file.
    pub fn size(&self) -> Option<u64> {
        self.about.is_file().then(|| self.about.len().saturating_sub(self.base))
    }

    /// The size, if the file can be read at offsets up to it.
    fn trusted_size(&self) -> Option<u64> {
        self.size().filter(|&size| size > UNTRUSTED_SIZE)
    }

    /// The input by offset. It can be had any number of times, but only of a regular file.
    pub fn random_access<R: Read>(&self, spares: &Spares) -> Result<Input<R>> {
        Input::file(
            SharedFile { file: self.file.clone(), map: true },
            self.base,
            self.size().unwrap_or(0),
            spares,
        )
    }

    /// The input by offset where that is possible, else as [`in_order`](Self::in_order).
    pub fn input<'a>(&self, spares: &Spares) -> Result<Input<Box<dyn Read + 'a>>> {
        match self.trusted_size() {
            Some(_) => self.random_access(spares),
            None => self.in_order(spares, |reader| reader),
        }
    }

    /// The input read from start to end, through whatever `wrap` puts around it.
    pub fn in_order<'a>(
        &self,
        spares: &Spares,
        wrap: impl FnOnce(Box<dyn Read>) -> Box<dyn Read + 'a>,
    ) -> Result<Input<Box<dyn Read + 'a>>> {
        let reader = self.file.clone().take(self.trusted_size().unwrap_or(u64::MAX));
        Input::stream(wrap(Box::new(reader)), self.size().is_none().then(|| self.file.clone()), spares)
    }

    /// To be called once the input has been read. False if the file was written to or replaced
    /// meanwhile; an error if it shrank, since a mapping then reads zeros that it never held.
    pub fn close_reading(&self) -> Result<bool> {
        let Some(size) = self.size() else { return Ok(true) };
        if let Some(stamp) = &self.stamp {
            if stamp.now().is_ok_and(|now| is_same(&self.about, &now)) {
                return Ok(true);
            }
        } else {
            // Whoever shares standard input finds it read.
            (&*self.file).seek(SeekFrom::Start(self.base + size)).map_err(Error::read)?;
        }
        let now = self.file.metadata().map_err(Error::read)?;
        if now.len() < self.about.len() {
            Err(shrank())
        } else {
            Ok(self.stamp.is_none() && is_same(&self.about, &now))
        }
    }
}
