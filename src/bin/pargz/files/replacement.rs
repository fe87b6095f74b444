//! Replacing sources by their outputs: sync the file, rename it, sync the folder, check the
//! source, delete it. Each step is done for a whole batch before the next begins.

use super::durability::{Volume, sync_closed, sync_folder};
use super::{ClosedOutput, Committer, Folder, Place, Published, Snapshot, TempOutput, cannot};
use crate::failure::{Result, refused};
use crate::text::printable;
use crate::threads::map_in_parallel;
use pargz::{Error, ErrorKind};
use std::collections::HashMap;
use std::sync::{Arc, PoisonError};

/// How an output will be synced: with its whole file system, or else by itself.
pub struct SyncPlan(Option<Arc<Volume>>);

enum Unsynced {
    /// Open until it is synced, since only then is a failed write sure to be reported.
    Alone(TempOutput),
    InBulk(ClosedOutput, Arc<Volume>),
}

/// An output, and the source to delete once the output is durable.
pub struct Replacement {
    output: Unsynced,
    source: Snapshot,
}

/// Proof that an output is durable under its name.
pub struct RemovalPermit {
    output: Published,
    source: Snapshot,
}

/// The result of each sync in one step, by the address of what was synced. A result is false where that
/// file system or folder cannot be synced.
struct Syncs(HashMap<usize, Result<bool>>);

impl Syncs {
    /// Syncs each of `all` once, however many files rely on it.
    fn of<'a, S: Send + Sync + 'a>(
        all: impl Iterator<Item = &'a Arc<S>>,
        threads: usize,
        sync: impl Fn(&S) -> Result<bool> + Sync,
    ) -> Self {
        let distinct: HashMap<usize, &Arc<S>> = all.map(|one| (Arc::as_ptr(one).addr(), one)).collect();
        let results = map_in_parallel(distinct.into_iter().collect(), threads, |(key, one)| (key, sync(one)));
        Self(results.into_iter().collect())
    }

    fn result<S>(&self, of: &Arc<S>, target: &Place) -> Result<bool> {
        let result = self.0[&Arc::as_ptr(of).addr()].as_ref().copied();
        result.map_err(|error| error.clone().with_message(format!("cannot sync {}", printable(&target.path))))
    }

    /// Whether anything could not be synced, so that its files must be synced one by one.
    fn lacks_any(&self) -> bool {
        self.0.values().any(|result| matches!(result, Ok(false)))
    }
}

impl Replacement {
    pub fn new(temp: TempOutput, plan: SyncPlan, source: Snapshot) -> Result<Self> {
        let output = match plan.0 {
            Some(volume) => Unsynced::InBulk(temp.close()?, volume),
            None => Unsynced::Alone(temp),
        };
        Ok(Self { output, source })
    }

    fn device(&self) -> u64 {
        match &self.output {
            Unsynced::Alone(temp) => temp.stat.id.0,
            Unsynced::InBulk(closed, _) => closed.id.0,
        }
    }

    /// The folder that the output holds open, and whether it holds its file open too.
    pub fn held_open(&self) -> (&Arc<Folder>, bool) {
        match &self.output {
            Unsynced::Alone(temp) => (&temp.target.folder, true),
            Unsynced::InBulk(closed, _) => (&closed.target.folder, closed.late_ownership.is_some()),
        }
    }
}

/// An output between two steps.
struct InProgress<T> {
    output: T,
    volume: Option<Arc<Volume>>,
    source: Snapshot,
}

impl Published {
    fn sync_file(&self) -> Result<()> {
        self.place
            .at()
            .and_then(|at| sync_closed(&at))
            .map_err(|cause| cannot("sync", &self.place.path, cause))
    }

    /// Makes the output's name durable.
    pub(super) fn sync_name(&self) -> Result<()> {
        let is_synced =
            sync_folder(&self.place.folder).map_err(|cause| cannot("sync", &self.place.path, cause))?;
        if is_synced { Ok(()) } else { self.sync_file() }
    }
}

/// Makes the content of each output durable, and closes it.
fn sync_content(batch: Vec<Replacement>, threads: usize) -> Vec<Result<InProgress<ClosedOutput>>> {
    let in_bulk = || {
        batch.iter().filter_map(|file| match &file.output {
            Unsynced::InBulk(_, volume) => Some(volume),
            Unsynced::Alone(_) => None,
        })
    };
    let volumes = Syncs::of(in_bulk(), 1, Volume::sync);
    let threads = if volumes.lacks_any() { threads } else { threads.min(batch.len() - in_bulk().count()) };
    let devices: Vec<u64> = batch.iter().map(Replacement::device).collect();
    let synced: Vec<Result<InProgress<ClosedOutput>>> =
        map_in_parallel(batch, threads, |Replacement { output, source }| {
            let (output, volume) = match output {
                Unsynced::Alone(temp) => (temp.sync().and_then(|()| temp.close())?, None),
                Unsynced::InBulk(closed, volume) if volumes.result(&volume, &closed.target)? => {
                    (closed, Some(volume))
                }
                Unsynced::InBulk(closed, _) => {
                    sync_closed(closed.name.at())
                        .map_err(|cause| cannot("sync", &closed.target.path, cause))?;
                    (closed, None)
                }
            };
            Ok(InProgress { output, volume, source })
        });
    // A disk that fills up may report the write that it cut short as done, as Linux's loop device
    // does. So one failure puts all of the batch on that disk in doubt.
    let failures = devices
        .iter()
        .zip(&synced)
        .filter_map(|(&device, file)| Some((device, file.as_ref().err()?.clone())));
    let failures: HashMap<u64, Error> = failures.collect();
    let unless_in_doubt =
        |(file, device): (Result<InProgress<ClosedOutput>>, u64)| match (file, failures.get(&device)) {
            (Ok(file), Some(failure)) => {
                let target = printable(&file.output.target.path);
                Err(failure
                    .clone()
                    .with_message(format!("cannot trust {target}, since another write to its disk failed")))
            }
            (file, _) => file,
        };
    synced.into_iter().zip(devices).map(unless_in_doubt).collect()
}

impl Committer {
    /// Decides how `temp` will be synced. Call it before writing an output that may be handed over.
    pub fn plan_sync(&self, temp: &TempOutput) -> SyncPlan {
        SyncPlan(self.syncing.volume_for(temp))
    }

    /// Puts each output of `batch` durably in place. Those that get there give the right to
    /// [`delete`](Self::delete) their source. Syncs that overlap share a commit of the journal, so
    /// up to `threads` threads make them.
    pub fn hand_over(&self, batch: Vec<Replacement>, threads: usize) -> Vec<Result<RemovalPermit>> {
        let publish = |InProgress { output, volume, source }: InProgress<ClosedOutput>| {
            Ok(InProgress { output: self.publish(output)?, volume, source })
        };
        let named: Vec<Result<InProgress<Published>>> =
            sync_content(batch, threads).into_iter().map(|file| publish(file?)).collect();

        let new_folders = self.syncing.sync_new_folders();
        let volumes =
            Syncs::of(named.iter().flatten().filter_map(|file| file.volume.as_ref()), 1, Volume::sync);
        let alone = named.iter().flatten().filter(|file| file.volume.is_none());
        let folders = Syncs::of(alone.map(|file| &file.output.place.folder), threads, |folder| {
            sync_folder(folder).map_err(Error::write)
        });
        map_in_parallel(named, if folders.lacks_any() { threads } else { 1 }, |file| {
            let InProgress { output, volume, source } = file?;
            new_folders.as_ref().map_err(Error::clone)?;
            let is_synced = match volume {
                Some(volume) => volumes.result(&volume, &output.place)?,
                None => folders.result(&output.place.folder, &output.place)?,
            };
            if !is_synced {
                output.sync_file()?;
            }
            Ok(RemovalPermit { output, source })
        })
    }

    /// Deletes the source, unless it or its output has changed since.
    pub fn delete(&self, RemovalPermit { output, source }: RemovalPermit) -> Result<()> {
        let _no_replacement = self.outputs.read().unwrap_or_else(PoisonError::into_inner);
        if !output.is_in_place() {
            return Err(refused("its output has been moved or replaced"));
        }
        match source.place.at() {
            Ok(at) if !source.holds(&at) => Err(refused("it changed after it was read")),
            at => at
                .and_then(|at| at.unlink())
                .map_err(|cause| Error::io(ErrorKind::Write, "cannot remove it", cause)),
        }
    }
}
