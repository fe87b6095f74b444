//! Gathers finished files into batches for the committer, so that one sync serves many.

use super::{Outcome, Run};
use crate::files::{DescriptorBudget, Replacement};
use crate::threads::{catch_panic, lock, map_in_parallel, try_spawn, wait};
use pargz::Engine;
use pargz::{Error, ErrorKind};
use std::collections::HashSet;
use std::sync::{Arc, Condvar, Mutex};
use std::thread;

/// A batch closes at this many files or bytes. The bytes bound the disk space that sources and
/// their outputs take side by side.
const BATCH_FILES: usize = 1024;
const BATCH_BYTES: u64 = 64 << 20;

/// One batch can be synced while the sources of another are deleted.
const BATCHES_AT_ONCE: usize = 2;
/// The more syncs wait together, the fewer commits of the journal they take.
const MAX_SYNCERS: usize = 32;
/// Deleting a file waits for the disk where freed blocks are discarded at once, so a large batch
/// is deleted by several threads.
const MAX_DELETERS: usize = 16;
const FILES_PER_DELETER: usize = 32;

#[derive(Default)]
struct Batch {
    files: Vec<(Replacement, Outcome)>,
    bytes: u64,
    open_files: usize,
    /// The addresses of the folders that the batch holds open, so that each counts once.
    open_folders: HashSet<usize>,
}

impl Batch {
    fn add(&mut self, replacement: Replacement, outcome: Outcome) {
        let (folder, is_open) = replacement.held_open();
        self.open_folders.insert(Arc::as_ptr(folder).addr());
        self.open_files += usize::from(is_open);
        self.bytes += outcome.overview.summary.uncompressed;
        self.files.push((replacement, outcome));
    }

    fn is_full(&self) -> bool {
        self.files.len() >= BATCH_FILES
            || self.bytes >= BATCH_BYTES
            || self.open_files + self.open_folders.len() >= DescriptorBudget::get().per_batch
    }
}

#[derive(Default)]
struct Queue {
    batch: Batch,
    /// Whether threads take the batches, so that the workers do not wait for the disk.
    is_served: bool,
    closed: bool,
    /// How many batches have been taken from the queue, and how many of those are done.
    taken: u64,
    done: u64,
}

impl Queue {
    fn take(&mut self) -> Batch {
        self.taken += 1;
        std::mem::take(&mut self.batch)
    }
}

/// The finished files whose sources wait to be removed.
#[derive(Default)]
pub struct Removals {
    queue: Mutex<Queue>,
    changed: Condvar,
}

fn uses_threads(run: &Run) -> bool {
    run.settings.removes_sources() && run.plan.engine != Engine::Seq && run.plan.overlaps_files
}

/// Adds a finished file to the current batch. If that fills it and no thread serves the queue, the caller
/// hands the batch over itself.
pub fn enqueue(run: &Run, replacement: Replacement, outcome: Outcome) {
    let mut queue = lock(&run.removals.queue);
    while queue.batch.is_full() {
        queue = wait(&run.removals.changed, queue);
    }
    queue.batch.add(replacement, outcome);
    if queue.batch.is_full() && queue.is_served {
        run.removals.changed.notify_all();
    } else if queue.batch.is_full() {
        let batch = queue.take();
        drop(queue);
        hand_over(run, batch);
    }
}

/// How many batches have been finished, whether or not all their sources could be removed.
pub fn batches_done(run: &Run) -> u64 {
    lock(&run.removals.queue).done
}

/// Removes the waiting sources at once, without waiting for a full batch, to free their disk space.
pub fn free_disk_space(run: &Run) {
    let mut queue = lock(&run.removals.queue);
    if !queue.batch.files.is_empty() {
        let batch = queue.take();
        drop(queue);
        run.removals.changed.notify_all();
        hand_over(run, batch);
        queue = lock(&run.removals.queue);
    }
    let taken = queue.taken;
    while queue.done < taken {
        queue = wait(&run.removals.changed, queue);
    }
}

/// Runs `work` beside the threads that sync and remove, and returns when all that it has enqueued is done.
pub fn with_sync_threads(run: &Run, work: impl FnOnce()) {
    /// Ends the threads even if `work` panics.
    struct Closer<'a>(&'a Removals);
    impl Drop for Closer<'_> {
        fn drop(&mut self) {
            lock(&self.0.queue).closed = true;
            self.0.changed.notify_all();
        }
    }
    thread::scope(|scope| {
        let closer = Closer(&run.removals);
        let wanted = if uses_threads(run) { BATCHES_AT_ONCE } else { 0 };
        let started = (0..wanted).filter(|_| try_spawn(scope, "pargz-sync", || serve(run))).count();
        lock(&run.removals.queue).is_served = started > 0;
        work();
        drop(closer);
        serve(run);
    });
}

/// Hands over each batch as it fills, and the last one when the queue is closed.
fn serve(run: &Run) {
    let mut queue = lock(&run.removals.queue);
    while !(queue.closed && queue.batch.files.is_empty()) {
        if queue.batch.is_full() || queue.closed {
            let batch = queue.take();
            drop(queue);
            run.removals.changed.notify_all();
            hand_over(run, batch);
            queue = lock(&run.removals.queue);
        } else {
            queue = wait(&run.removals.changed, queue);
        }
    }
}

fn hand_over(run: &Run, batch: Batch) {
    if let Err(error) = catch_panic(|| {
        replace_sources(run, batch);
        Ok(())
    }) {
        run.fail("".as_ref(), &error);
    }
    lock(&run.removals.queue).done += 1;
    run.removals.changed.notify_all();
}

/// Puts the outputs of `batch` durably in place, saves their manifest lines, and deletes their sources.
fn replace_sources(run: &Run, batch: Batch) {
    let threads = if uses_threads(run) { DescriptorBudget::get().per_batch } else { 1 };
    let (replacements, outcomes): (Vec<Replacement>, Vec<Outcome>) = batch.files.into_iter().unzip();
    let mut permitted = Vec::new();
    for (permit, outcome) in
        run.committer.hand_over(replacements, threads.min(MAX_SYNCERS)).into_iter().zip(outcomes)
    {
        match permit {
            Ok(permit) => permitted.push((permit, outcome)),
            Err(error) => run.fail(&outcome.source, &error),
        }
    }
    // No source goes before its line in the manifest is durable.
    permitted.iter().for_each(|(_, outcome)| run.record(outcome));
    let manifest = run.manifest.as_ref().filter(|_| !permitted.is_empty());
    if let Some(Err(error)) = manifest.map(|manifest| manifest.save(&run.committer)) {
        let error = Error::new(ErrorKind::Write, format!("kept: {error}"));
        return permitted.iter().for_each(|(_, outcome)| run.fail(&outcome.source, &error));
    }
    let deleters = (permitted.len() / FILES_PER_DELETER).min(MAX_DELETERS).min(threads);
    map_in_parallel(permitted, deleters, |(permit, outcome)| {
        let removal = run.committer.delete(permit);
        if let Err(reason) = &removal {
            run.warn(&outcome.source, &format!("kept: {reason}"));
        }
        run.announce(&Outcome { removed: removal.is_ok(), ..outcome });
    });
}
