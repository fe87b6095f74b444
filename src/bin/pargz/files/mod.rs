//! The one place that opens, commits and deletes files.
//!
//! An output is a [`TempOutput`] under a temporary name, and vanishes unless it is published. A source
//! is deleted only by [`Committer::delete`], with the proof that its output is durable.

mod budget;
mod cgroup;
mod descriptor;
mod durability;
mod file_sink;
mod folder;
mod holes;
mod inherit;
mod input_file;
mod mapping;
mod ownership;
mod place;
mod record;
mod region;
mod registry;
mod replacement;
mod sources;
mod spool;
mod stream;
mod sys;
mod temp_name;
mod temp_output;

pub use budget::DescriptorBudget;
pub use cgroup::cgroup_memory_limit;
pub use descriptor::{Descriptor, close_standard_output, print, print_error, sync_standard_output};
pub use file_sink::{FileSink, WriteMode};
pub use folder::Folder;
pub use inherit::Shortfall;
pub use input_file::{InputFile, Snapshot};
pub use mapping::{MAP_STEP, absorb_bus_error};
pub use place::Place;
pub use record::Record;
pub use registry::{abandon_outputs, halt_if_abandoned};
pub use replacement::{Replacement, SyncPlan};
pub use sources::SharedFile;
pub use spool::FileSpool;
pub use stream::{named_stream, standard_output};
pub use sys::{FileId, LocalTime, Stat, Time, is_out_of_space, limits, local_offset};
pub use temp_name::is_temporary_name;
pub use temp_output::{Access, ClosedOutput, TempOutput};

use crate::failure::{Result, refused};
use crate::text::printable;
use crate::threads::lock;
use pargz::{Error, ErrorKind};
use std::collections::HashSet;
use std::io;
use std::path::Path;
use std::sync::{Mutex, PoisonError, RwLock, RwLockWriteGuard};

pub fn cannot(verb: &str, path: &Path, cause: io::Error) -> Error {
    Error::io(ErrorKind::Write, format!("cannot {verb} {}", printable(path)), cause)
}

fn cannot_rename(verb: &str, target: &Place, cause: io::Error) -> Error {
    let is_lacking =
        sys::is_unsupported(&cause) || sys::is_any_of(&cause, &[libc::EPERM, libc::EACCES, libc::EXDEV]);
    let error = cannot(verb, &target.path, cause);
    if is_lacking {
        error.with_advice("where files cannot be renamed, use -c and redirect the output")
    } else {
        error
    }
}

/// An output under its final name.
pub struct Published {
    place: Place,
    id: FileId,
}

impl Published {
    fn is_in_place(&self) -> bool {
        self.place.stat(false).is_ok_and(|found| found.id == self.id)
    }
}

/// Gives the outputs of one run their final names, decides what they may replace, and deletes sources.
pub struct Committer {
    may_replace: bool,
    /// The outputs so far, recorded if `may_replace`, so that one output never replaces another. The lock
    /// also keeps a replacement from coming between the last look at a source and its deletion.
    outputs: RwLock<HashSet<FileId>>,
    /// The files that the user has agreed to replace, once for each of their names.
    approved: Mutex<Vec<FileId>>,
    syncing: durability::Syncing,
}

impl Committer {
    pub fn new(may_replace: bool) -> Self {
        Self {
            may_replace,
            outputs: RwLock::default(),
            approved: Mutex::default(),
            syncing: Default::default(),
        }
    }

    pub fn allow_replacing(&self, file: FileId) {
        lock(&self.approved).push(file);
    }

    fn may_replace(&self, file: FileId) -> bool {
        self.may_replace || lock(&self.approved).contains(&file)
    }

    /// Uses up one approval to replace `file`. Returns whether there was one.
    fn use_approval(&self, file: FileId) -> bool {
        let mut approved = lock(&self.approved);
        approved.iter().position(|&one| one == file).map(|index| approved.swap_remove(index)).is_some()
    }

    /// Whether `target` may be written; false if it exists and may not be replaced.
    pub fn is_vacant(&self, target: &Place, source: Option<FileId>) -> Result<bool> {
        let found = match target.stat(false) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(true),
            result => result.map_err(|cause| cannot("create", &target.path, cause))?,
        };
        let refuse = |what: &str| Err(refused(format!("the output {} is {what}", printable(&target.path))));
        if source.is_some() && source == target.id() {
            return refuse("the input itself");
        }
        if found.is_dir() { refuse("a folder") } else { Ok(self.may_replace(found.id)) }
    }

    /// Creates the folders that `target` needs.
    pub fn create_folders_for(&self, target: &Place) -> Result<()> {
        self.syncing
            .make(&target.folder)
            .map_err(|cause| cannot("create", target.path.parent().unwrap_or(&target.path), cause))
    }

    fn outputs(&self) -> RwLockWriteGuard<'_, HashSet<FileId>> {
        self.outputs.write().unwrap_or_else(PoisonError::into_inner)
    }

    /// Publishes an output that replaces no source.
    pub fn finish(&self, temp: TempOutput, is_durable: bool) -> Result<()> {
        if !is_durable {
            return self.publish(temp.close()?).map(drop);
        }
        temp.sync()?;
        let published = self.publish(temp.close()?)?;
        self.syncing.sync_new_folders().and_then(|()| published.sync_name())
    }

    /// Gives a finished output its name.
    pub fn publish(&self, closed: ClosedOutput) -> Result<Published> {
        self.publish_over(closed, None)
    }

    /// Gives a finished output its name. `earlier` is a version of this output that it may replace.
    fn publish_over(&self, closed: ClosedOutput, earlier: Option<&Published>) -> Result<Published> {
        let ClosedOutput { mut name, target, mut id, file_system, late_ownership } = closed;
        let to = name.folder.at(target.name()).map_err(|cause| cannot("create", &target.path, cause))?;
        // Where the rename may change the inode number, the lock is held until the new one is recorded.
        let mut outputs = self.may_replace.then(|| self.outputs()).and_then(|mut outputs| {
            outputs.insert(id);
            (!file_system.has_stable_ids()).then_some(outputs)
        });
        match name.rename_if_vacant(&to) {
            Ok(()) => {}
            Err(cause) if cause.kind() == io::ErrorKind::AlreadyExists => {
                let outputs = outputs.get_or_insert_with(|| self.outputs());
                let is_earlier = earlier.is_some_and(Published::is_in_place);
                // The approval is used up, since the replaced file's inode number may go to another file
                // next.
                let is_approved = to.stat(false).is_ok_and(|found| self.use_approval(found.id));
                if !is_earlier && !is_approved && !self.may_replace {
                    return Err(cannot("create", &target.path, cause));
                } else if !is_earlier && to.stat(false).is_ok_and(|found| outputs.contains(&found.id)) {
                    let target = printable(&target.path);
                    return Err(refused(format!("{target} has just been written from another input")));
                }
                name.rename_over(&to).map_err(|cause| cannot_rename("replace", &target, cause))?;
                if let Some(earlier) = earlier {
                    // The earlier version's inode number is free for other files now.
                    outputs.remove(&earlier.id);
                }
            }
            Err(cause) => return Err(cannot_rename("create", &target, cause)),
        }
        if !file_system.has_stable_ids() {
            id = to.stat(false).map_or(id, |found| found.id);
            outputs.iter_mut().for_each(|outputs| _ = outputs.insert(id));
        }
        // After a link, the temporary name must go while the file is still ours.
        drop(name);
        if let Some((ownership, file)) = late_ownership {
            ownership
                .apply(&file)
                .map_err(|cause| cannot("set the owner and attributes of", &target.path, cause))?;
        }
        Ok(Published { place: target, id })
    }
}
