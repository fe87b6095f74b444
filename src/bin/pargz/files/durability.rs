//! Making names durable, and whole file systems where that is as good as syncing each file.

use super::sys::sync_file;
use super::sys::{self, At};
use super::{DescriptorBudget, Folder, TempOutput};
use crate::failure::Result;
use crate::threads::lock;
use pargz::{Error, ErrorKind};
use std::collections::HashMap;
use std::fs::File;
use std::io;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};

/// This many outputs are synced one by one before a run turns to syncing their whole file system, which
/// also waits for what other programs have written.
const SYNCED_ALONE: usize = 16;

/// A file system that is synced as a whole. It is reached by a folder that was open before any output that
/// relies on it was written, so that syncing through that folder reports every failed write.
pub struct Volume {
    folder: File,
    /// The first failed sync. The system tells of a failure once, and not whose write it was, so it counts
    /// against every later output too.
    failure: Mutex<Option<Error>>,
}

impl Volume {
    /// Syncs the whole file system. Returns false if a sandbox forbids the call.
    pub fn sync(&self) -> Result<bool> {
        // The lock is held over the call, so that no other batch goes on between a failure and its record.
        let mut failure = lock(&self.failure);
        if let Some(failure) = &*failure {
            return Err(failure.clone());
        }
        match sys::sync_file_system(&self.folder) {
            Ok(()) => Ok(true),
            Err(cause) if sys::is_unavailable(&cause) => Ok(false),
            Err(cause) => Err(failure.insert(Error::write(cause)).clone()),
        }
    }
}

/// What a run keeps track of in order to make its outputs and new folders durable.
#[derive(Default)]
pub struct Syncing {
    /// The file systems by device number; `None` where syncing the whole file system is not sound.
    volumes: Mutex<HashMap<u64, Option<Arc<Volume>>>>,
    outputs: AtomicUsize,
    /// The parents of new folders that have yet to be synced, and the error if such a sync has failed.
    changed_folders: Mutex<(Vec<Arc<Folder>>, Option<Error>)>,
}

impl Syncing {
    /// The file system through which `temp` can be synced, if any. `temp` must still be empty.
    pub fn volume_for(&self, temp: &TempOutput) -> Option<Arc<Volume>> {
        // Relaxed: a count that guards nothing.
        if self.outputs.fetch_add(1, Ordering::Relaxed) < SYNCED_ALONE {
            return None;
        }
        let mut volumes = lock(&self.volumes);
        let is_within_budget = volumes.len() < DescriptorBudget::get().volumes;
        let open = || {
            let is_sound = is_within_budget && temp.traits.file_system.reports_errors_in_bulk();
            let folder = is_sound.then(|| temp.name.folder.read().ok()).flatten()?;
            Some(Arc::new(Volume { folder, failure: Mutex::default() }))
        };
        volumes.entry(temp.stat.id.0).or_insert_with(open).clone()
    }

    /// Creates `folder` and any missing folders above it, and notes their parents for syncing.
    pub fn make(&self, folder: &Folder) -> io::Result<()> {
        // The lock is held throughout, so that no parent is synced before its new entry is there.
        let (changed, _) = &mut *lock(&self.changed_folders);
        folder.make(&mut |parent| changed.push(parent.clone())).map(drop)
    }

    /// Syncs the parents of the folders that the run has created, which makes those durable.
    pub fn sync_new_folders(&self) -> Result<()> {
        let (folders, failure) = &mut *lock(&self.changed_folders);
        if let Some(cause) = folders.drain(..).find_map(|folder| sync_folder(&folder).err()) {
            *failure = Some(Error::io(ErrorKind::Write, "cannot sync a new folder", cause));
        }
        failure.as_ref().map_or(Ok(()), |failure| Err(failure.clone()))
    }
}

/// Syncs `folder`. Returns false if it may not be opened, or its file system cannot sync a folder.
pub fn sync_folder(folder: &Folder) -> io::Result<bool> {
    match folder.open()?.read().and_then(|folder| sys::sync(&folder)) {
        Ok(()) => Ok(true),
        Err(error) if sys::is_unavailable(&error) || sys::is_any_of(&error, &[libc::EBADF, libc::EISDIR]) => {
            Ok(false)
        }
        Err(error) => Err(error),
    }
}

/// Syncs a file that has been closed. That also serves a name whose folder cannot be synced: a
/// file system with a journal commits a rename with the file that was renamed.
pub fn sync_closed(name: &At) -> io::Result<()> {
    match name.open(libc::O_RDONLY | libc::O_NOFOLLOW | libc::O_NONBLOCK, 0) {
        Err(error) if sys::is_unavailable(&error) => {
            sys::sync_everything();
            Ok(())
        }
        opened => sync_file(&opened?),
    }
}
