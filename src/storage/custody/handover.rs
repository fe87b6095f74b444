//! Replacing sources by their outputs: sync the file, rename it, sync the folder, check the
//! source, delete it. Each step is done for a whole batch before the next begins.

use super::{Custodian, Draft, FileId, Sealed, Stamp, cannot, file_id, folder_of};
use crate::error::{Error, ErrorKind, Result};
use crate::storage::sys;
use crate::sync::lock;
use std::collections::{HashMap, HashSet};
use std::fs::{self, File};
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};

/// So many outputs are synced one by one before a run turns to syncing their whole file system,
/// which also waits for what other programs have written.
const SYNCED_ALONE: usize = 16;

/// A file that was open before any output on its file system was written, so that syncing through
/// it reports every failed write.
struct Witness {
    file: File,
    /// The system tells of a failure once, and not whose write it was. So it counts against
    /// every later output too.
    failure: Mutex<Option<i32>>,
}

#[derive(Default)]
pub(super) struct Syncing {
    /// By device; `None` where syncing the file system is not sound.
    witnesses: Mutex<HashMap<u64, Option<Arc<Witness>>>>,
    outputs: AtomicUsize,
}

/// An output, and the source to delete once the output is durable.
pub struct Handover {
    output: Sealed,
    claim: Claim,
}

/// Proof that an output is durable under its name.
pub struct Release(Claim);

struct Claim {
    source: Stamp,
    target: PathBuf,
    id: FileId,
    /// `None` if the output was synced by itself.
    witness: Option<Arc<Witness>>,
}

/// The syncs of one step, each done once however many files rely on it.
#[derive(Default)]
struct Step {
    devices: HashSet<u64>,
    folders: HashMap<PathBuf, Option<i32>>,
}

fn error_number(result: io::Result<()>) -> Option<i32> {
    result.err().map(|error| error.raw_os_error().unwrap_or(libc::EIO))
}

fn synced(path: &Path, error_number: Option<i32>) -> Result<()> {
    error_number.map_or(Ok(()), |number| Err(cannot("sync", path, io::Error::from_raw_os_error(number))))
}

impl Step {
    fn sync_device(&mut self, witness: &Witness, claim: &Claim) -> Result<()> {
        // Held over the call, so that no other batch goes on between a failure and its record.
        let mut failure = lock(&witness.failure);
        if self.devices.insert(claim.id.0) && failure.is_none() {
            *failure = error_number(sys::sync_file_system(&witness.file));
        }
        synced(&claim.target, *failure)
    }

    fn sync_folder(&mut self, folder: &Path) -> Result<()> {
        let sync = || error_number(File::open(folder).and_then(|folder| folder.sync_all()));
        synced(folder, *self.folders.entry(folder.to_owned()).or_insert_with(sync))
    }
}

impl Custodian {
    /// To be called before writing a draft that may be handed over.
    pub fn witness(&self, draft: &Draft) {
        let open = || {
            let file = File::open(folder_of(&draft.target)).ok().filter(sys::can_sync_file_system)?;
            Some(Arc::new(Witness { file, failure: Mutex::default() }))
        };
        lock(&self.syncing.witnesses).entry(draft.about.dev()).or_insert_with(open);
    }

    pub fn prepare_handover(&self, draft: Draft, source: Stamp) -> Result<Handover> {
        // Relaxed: a count that guards nothing.
        let is_many = self.syncing.outputs.fetch_add(1, Ordering::Relaxed) >= SYNCED_ALONE;
        let witness =
            lock(&self.syncing.witnesses).get(&draft.about.dev()).cloned().flatten().filter(|_| is_many);
        if witness.is_none() {
            draft.sync()?;
        }
        let output = draft.seal()?;
        Ok(Handover {
            claim: Claim { source, target: output.target.clone(), id: output.id, witness },
            output,
        })
    }

    /// Puts each output of `batch` durably in place. Those that get there give the right to
    /// [`delete`](Self::delete) their source.
    pub fn hand_over(&self, batch: Vec<Handover>) -> Vec<Result<Release>> {
        let mut step = Step::default();
        let named: Vec<Result<Claim>> = batch
            .into_iter()
            .map(|Handover { output, claim }| {
                claim.witness.as_ref().map_or(Ok(()), |witness| step.sync_device(witness, &claim))?;
                self.publish(output).map(|()| claim)
            })
            .collect();

        let mut step = Step::default();
        let parents = {
            let mut changed = lock(&self.changed_folders);
            changed.iter().try_for_each(|folder| step.sync_folder(folder)).map(|()| changed.clear())
        };
        named
            .into_iter()
            .map(|claim| {
                let claim = claim?;
                parents.as_ref().map_err(Error::repeat)?;
                match &claim.witness {
                    Some(witness) => step.sync_device(witness, &claim)?,
                    None => step.sync_folder(folder_of(&claim.target))?,
                }
                Ok(Release(claim))
            })
            .collect()
    }

    /// Deletes the source, unless it or its output has changed since.
    pub fn delete(&self, Release(Claim { source, target, id, .. }): Release) -> Result<()> {
        let _no_replacement = self.outputs.read().unwrap_or_else(PoisonError::into_inner);
        if !fs::symlink_metadata(&target).is_ok_and(|found| file_id(&found) == id) {
            return Err(Error::refused("its output has been moved or replaced"));
        }
        if !source.holds() {
            return Err(Error::refused("it changed after it was read"));
        }
        fs::remove_file(&source.path).map_err(|cause| Error::io(ErrorKind::Write, "cannot remove it", cause))
    }
}
