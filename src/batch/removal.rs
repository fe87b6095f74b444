//! Gathers finished files into batches for the custodian, so that one sync serves many.

use super::{Outcome, Run};
use crate::engine::Engine;
use crate::error::Result;
use crate::storage::custody::Handover;
use crate::sync::{lock, spawn_failed, wait};
use std::sync::{Condvar, Mutex};
use std::thread;

/// A batch closes at this many files or bytes. The bytes bound the disk space that sources and
/// their outputs take side by side.
const BATCH_FILES: usize = 1024;
const BATCH_BYTES: u64 = 64 << 20;

/// One batch can be synced while the sources of another are deleted.
const BATCHES_AT_ONCE: usize = 2;
/// Deleting a file waits for the disk where freed blocks are discarded at once, so a large batch
/// is deleted by several threads.
const MAX_DELETERS: usize = 16;
const FILES_PER_DELETER: usize = 32;

#[derive(Default)]
struct Queue {
    files: Vec<(Handover, Outcome)>,
    bytes: u64,
    closed: bool,
}

impl Queue {
    fn is_full(&self) -> bool {
        self.files.len() >= BATCH_FILES || self.bytes >= BATCH_BYTES
    }

    fn take(&mut self) -> Vec<(Handover, Outcome)> {
        self.bytes = 0;
        std::mem::take(&mut self.files)
    }
}

#[derive(Default)]
pub struct Removals {
    queue: Mutex<Queue>,
    changed: Condvar,
}

/// Whether batches are handed over beside the workers, which then do not wait for the disk.
fn has_threads(run: &Run) -> bool {
    run.settings.removes_sources() && run.plan.engine != Engine::Seq && run.plan.overlaps_files
}

pub fn enqueue(run: &Run, handover: Handover, outcome: Outcome) {
    let mut queue = lock(&run.removals.queue);
    while queue.is_full() {
        queue = wait(&run.removals.changed, queue);
    }
    queue.bytes += outcome.summary.uncompressed;
    queue.files.push((handover, outcome));
    if queue.is_full() && has_threads(run) {
        run.removals.changed.notify_all();
    } else if queue.is_full() {
        let batch = queue.take();
        drop(queue);
        hand_over(run, batch);
    }
}

/// Runs `work`, and sees to it that everything it enqueues is handed over.
pub fn alongside(run: &Run, work: impl FnOnce() -> Result<()>) -> Result<()> {
    /// Ends the threads even if `work` panics.
    struct Closer<'a>(&'a Removals);
    impl Drop for Closer<'_> {
        fn drop(&mut self) {
            lock(&self.0.queue).closed = true;
            self.0.changed.notify_all();
        }
    }
    if !has_threads(run) {
        let result = work();
        let rest = lock(&run.removals.queue).take();
        hand_over(run, rest);
        return result;
    }
    thread::scope(|scope| {
        let _closer = Closer(&run.removals);
        for _ in 0..BATCHES_AT_ONCE {
            thread::Builder::new()
                .name("pargz-sync".into())
                .spawn_scoped(scope, || serve(run))
                .map_err(spawn_failed)?;
        }
        work()
    })
}

fn serve(run: &Run) {
    let mut queue = lock(&run.removals.queue);
    while !(queue.closed && queue.files.is_empty()) {
        if queue.is_full() || queue.closed {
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

fn hand_over(run: &Run, batch: Vec<(Handover, Outcome)>) {
    if batch.is_empty() {
        return;
    }
    let (handovers, outcomes): (Vec<Handover>, Vec<Outcome>) = batch.into_iter().unzip();
    let deleters = if has_threads(run) { (outcomes.len() / FILES_PER_DELETER).min(MAX_DELETERS) } else { 0 };
    let released = Mutex::new(run.custodian.hand_over(handovers).into_iter().zip(outcomes));
    let delete_all = || {
        for (release, outcome) in std::iter::from_fn(|| lock(&released).next()) {
            match release.map(|release| run.custodian.delete(release)) {
                Err(error) => run.fail(&outcome.source, &error),
                Ok(removal) => {
                    if let Err(reason) = &removal {
                        run.warn(&outcome.source, &format!("kept: {reason}"));
                    }
                    run.succeed(&Outcome { removed: removal.is_ok(), ..outcome });
                }
            }
        }
    };
    thread::scope(|scope| {
        // A deleter that cannot be started leaves its share to the others.
        (1..deleters).for_each(|_| {
            _ = thread::Builder::new().name("pargz-delete".into()).spawn_scoped(scope, delete_all)
        });
        delete_all();
    });
}
