//! An output on its way to its name.

use super::{FileId, cannot, file_id, folder_of, registry};
use crate::error::{Error, Result};
use crate::storage::sys;
use std::ffi::OsStr;
use std::fs::{File, FileTimes, Metadata, OpenOptions, Permissions};
use std::io;
use std::os::fd::AsFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;
use tempfile::TempPath;

const PREFIX: &str = ".pargz-";
const RANDOM_LEN: usize = 10;
const SUFFIX: &str = ".tmp";

/// Whether `name` is that of a draft, of this run or another.
pub fn is_temporary_name(name: &OsStr) -> bool {
    let random =
        name.as_bytes().strip_prefix(PREFIX.as_bytes()).and_then(|rest| rest.strip_suffix(SUFFIX.as_bytes()));
    random.is_some_and(|random| random.len() == RANDOM_LEN && random.iter().all(u8::is_ascii_alphanumeric))
}

pub fn standard_output() -> Result<File> {
    let file = io::stdout().as_fd().try_clone_to_owned().map_err(Error::write)?.into();
    sys::widen_pipe(&file);
    Ok(file)
}

/// Whether `path` leads, through any links, to an entry of `/dev/fd`.
fn is_descriptor(path: &Path) -> bool {
    let chain = std::iter::successors(Some(path.to_owned()), |link| {
        Some(folder_of(link).join(link.read_link().ok()?))
    });
    let descriptors = Path::new("/dev/fd").canonicalize().ok();
    descriptors.is_some() && chain.take(40).any(|link| folder_of(&link).canonicalize().ok() == descriptors)
}

/// Opens the device, pipe or open descriptor that an output's name stands for, if it does.
/// Renaming over such a name would destroy it.
pub fn named_stream(path: &Path) -> Result<Option<File>> {
    let Ok(found) = path.metadata() else { return Ok(None) };
    if found.is_dir() || (found.is_file() && !is_descriptor(path)) {
        return Ok(None);
    }
    let stdout = standard_output()?;
    if found.is_file() && stdout.metadata().is_ok_and(|about| file_id(&about) == file_id(&found)) {
        return Ok(Some(stdout));
    }
    let opened =
        OpenOptions::new().write(true).append(found.is_file()).custom_flags(libc::O_NOCTTY).open(path);
    opened.map(Some).map_err(|cause| cannot("open", path, cause))
}

/// Dropping it deletes the file, and then its registration.
pub(super) struct TemporaryName {
    pub path: TempPath,
    _entry: registry::Entry,
}

pub struct Draft {
    pub file: Arc<File>,
    name: TemporaryName,
    pub(super) target: PathBuf,
    pub(super) about: Metadata,
}

/// A finished and closed output that still has its temporary name.
pub struct Sealed {
    pub(super) name: TemporaryName,
    pub(super) target: PathBuf,
    pub(super) id: FileId,
}

impl Draft {
    /// An empty file beside `target`. A private one has mode 0600; any other gets the mode of a
    /// new file, for an output that has no source to take one from.
    pub fn create(target: &Path, is_private: bool) -> Result<Self> {
        let failed = |cause: io::Error| cannot("create", target, cause);
        let mut options = OpenOptions::new();
        options.read(true).write(true).create_new(true).mode(if is_private { 0o600 } else { 0o666 });
        let made = tempfile::Builder::new()
            .prefix(PREFIX)
            .rand_bytes(RANDOM_LEN)
            .suffix(SUFFIX)
            .make_in(folder_of(target), |path| registry::register(path, || options.open(path)));
        let ((file, entry), path) = made.map_err(failed)?.into_parts();
        let name = TemporaryName { path, _entry: entry };
        let about = file.metadata().map_err(failed)?;
        Ok(Self { file: Arc::new(file), name, target: target.to_owned(), about })
    }

    /// Gives the draft the mode, times and, where allowed, owner of `source`.
    pub fn inherit(&self, source: &Metadata, modified: Option<SystemTime>) -> io::Result<()> {
        const SET_UID: u32 = 0o4000;
        const SET_GID: u32 = 0o2000;
        let mut mode = source.mode() & 0o7777;
        // Changing the owner clears the set-ID bits, so it comes first.
        if self.about.gid() != source.gid() && fchown(&*self.file, None, Some(source.gid())).is_err() {
            // Another group gets no more than everybody had.
            mode &= !(SET_GID | 0o070) | (mode & 0o007) << 3;
        }
        if self.about.uid() != source.uid() && fchown(&*self.file, Some(source.uid()), None).is_err() {
            mode &= !SET_UID;
        }
        let times = FileTimes::new()
            .set_accessed(source.accessed()?)
            .set_modified(modified.map_or_else(|| source.modified(), Ok)?);
        self.file.set_permissions(Permissions::from_mode(mode)).and(self.file.set_times(times))
    }

    pub fn sync(&self) -> Result<()> {
        self.file.sync_all().map_err(|cause| cannot("sync", &self.target, cause))
    }

    pub fn seal(self) -> Result<Sealed> {
        let Self { file, name, target, about } = self;
        Arc::into_inner(file).map_or(Ok(()), sys::close).map_err(|cause| cannot("write", &target, cause))?;
        Ok(Sealed { name, target, id: file_id(&about) })
    }
}
