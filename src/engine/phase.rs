//! One phase of the `arena` engine: the same work on each of a batch of items, in parallel.

use super::Workers;
use crate::error::Result;
use crate::sync::{contain, meet_and_lock, wait};
use std::sync::{Arc, Condvar, Mutex};

struct Tally<O> {
    /// `None` for an item that has not been done, or never will be.
    results: Vec<Option<Result<O>>>,
    unfinished: usize,
    /// Items from this index on are not worth starting.
    abandoned_from: usize,
}

/// Dropping it gives up the items that have not started, and waits for the others.
pub struct Phase<O>(Arc<(Mutex<Tally<O>>, Condvar)>);

impl<O: Send + 'static> Phase<O> {
    /// Starts `work` on all `items`, in order, and returns at once.
    pub fn start<I: Send + 'static>(
        workers: &Workers,
        is_urgent: bool,
        items: Vec<I>,
        work: impl Fn(I) -> Result<O> + Clone + Send + 'static,
    ) -> Self {
        let results = items.iter().map(|_| None).collect();
        let tally = Tally { results, unfinished: items.len(), abandoned_from: usize::MAX };
        let phase = Self(Arc::new((Mutex::new(tally), Condvar::new())));
        for (index, item) in items.into_iter().enumerate() {
            let shared = phase.0.clone();
            let work = work.clone();
            workers.submit(is_urgent, move || {
                let (tally, all_done) = &*shared;
                let is_wanted = index < meet_and_lock(tally).abandoned_from;
                let result = is_wanted.then(|| contain(|| work(item)));
                let mut tally = meet_and_lock(tally);
                if let Some(Err(_)) = result {
                    tally.abandoned_from = tally.abandoned_from.min(index + 1);
                }
                tally.results[index] = result;
                tally.unfinished -= 1;
                if tally.unfinished == 0 {
                    all_done.notify_one();
                }
            });
        }
        phase
    }
}

impl<O> Phase<O> {
    fn wait(&self) -> Vec<Option<Result<O>>> {
        let (tally, all_done) = &*self.0;
        let mut tally = meet_and_lock(tally);
        while tally.unfinished > 0 {
            tally = wait(all_done, tally);
        }
        std::mem::take(&mut tally.results)
    }

    /// Waits for all items. Returns the outputs up to the first failure, and that failure.
    pub fn finish(self) -> (Vec<O>, Result<()>) {
        let mut outputs = Vec::new();
        let result = self
            .wait()
            .into_iter()
            .flatten()
            .try_for_each(|result| result.map(|output| outputs.push(output)));
        (outputs, result)
    }
}

impl<O> Drop for Phase<O> {
    fn drop(&mut self) {
        meet_and_lock(&self.0.0).abandoned_from = 0;
        self.wait();
    }
}
