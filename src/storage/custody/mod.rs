//! The one place that opens, commits and deletes files.
//!
//! An output is a [`Draft`] under a temporary name, and vanishes unless it is published. A source
//! is deleted only by [`Custodian::delete`], with the proof that its output is durable.

mod draft;
mod handover;
mod registry;
mod source;

pub use draft::{Draft, Sealed, is_temporary_name, named_stream, standard_output};
pub use handover::Handover;
pub use registry::{abandon_drafts, halt_if_abandoned};
pub use source::{Source, Stamp};

use crate::error::{Error, ErrorKind, Result};
use crate::sync::lock;
use crate::text::printable;
use std::collections::HashSet;
use std::fs::{self, Metadata};
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError, RwLock};

/// A file by its device and inode.
pub type FileId = (u64, u64);

pub fn file_id(about: &Metadata) -> FileId {
    (about.dev(), about.ino())
}

/// The file that `path` leads to, through any links.
pub fn file_id_at(path: &Path) -> Option<FileId> {
    fs::metadata(path).ok().as_ref().map(file_id)
}

pub fn cannot(verb: &str, path: &Path, cause: io::Error) -> Error {
    Error::io(ErrorKind::Write, format!("cannot {verb} {}", printable(path)), cause)
}

/// The folder that holds `path`.
fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The rules of one run for its outputs.
pub struct Custodian {
    may_replace: bool,
    /// Kept when `may_replace`, so that one output never replaces another. Its lock also keeps a
    /// replacement from coming between the last look at a source and its deletion.
    outputs: RwLock<HashSet<FileId>>,
    /// The parents of new folders, until they have been synced.
    changed_folders: Mutex<Vec<PathBuf>>,
    syncing: handover::Syncing,
}

impl Custodian {
    pub fn new(may_replace: bool) -> Self {
        Self {
            may_replace,
            outputs: RwLock::default(),
            changed_folders: Mutex::default(),
            syncing: Default::default(),
        }
    }

    /// Whether `target` may be written; false if it exists and may not be replaced.
    pub fn is_vacant(&self, target: &Path, source: Option<FileId>) -> Result<bool> {
        let found = match fs::symlink_metadata(target) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(true),
            result => result.map_err(|cause| cannot("create", target, cause))?,
        };
        if source.is_some() && source == file_id_at(target) {
            return Err(Error::refused(format!("the output {} is the input itself", printable(target))));
        }
        if found.is_dir() {
            return Err(Error::refused(format!("the output {} is a folder", printable(target))));
        }
        Ok(self.may_replace)
    }

    /// Creates the folders that `target` needs.
    pub fn make_way(&self, target: &Path) -> Result<()> {
        let folder = folder_of(target);
        let mut changed = lock(&self.changed_folders);
        let missing = folder.ancestors().take_while(|path| !path.as_os_str().is_empty() && !path.exists());
        changed.extend(missing.map(|path| folder_of(path).to_owned()));
        fs::create_dir_all(folder).map_err(|cause| cannot("create", folder, cause))
    }

    /// Gives a finished output its name.
    pub fn publish(&self, sealed: Sealed) -> Result<()> {
        let Sealed { name, target, id, .. } = sealed;
        if self.may_replace {
            self.outputs.write().unwrap_or_else(PoisonError::into_inner).insert(id);
        }
        let failure = match name.path.persist_noclobber(&target) {
            Ok(()) => return Ok(()),
            Err(failure) if self.may_replace && failure.error.kind() == io::ErrorKind::AlreadyExists => {
                failure
            }
            Err(failure) => return Err(cannot("create", &target, failure.error)),
        };
        let outputs = self.outputs.write().unwrap_or_else(PoisonError::into_inner);
        if fs::symlink_metadata(&target).is_ok_and(|found| outputs.contains(&file_id(&found))) {
            return Err(Error::refused(format!(
                "{} has just been written from another input",
                printable(&target)
            )));
        }
        failure.path.persist(&target).map_err(|failure| cannot("replace", &target, failure.error))
    }
}
