//! The `threads` engine: a pool of workers, a bounded ring, and one writer that takes its slots
//! in order.
//!
//! Block `n` uses slot `n % slots`. It is pushed, then ordered (its output gets its place in the
//! sink), then retired (its slot is free). Where the sink has regions, the ordering hands the
//! output back to a worker to copy, and the slot's flag is raised a second time.

use super::padded_flag::{PaddedFlag, Waker};
use super::{Capacity, Consumer, Job, JobSummary, Scheduler, Task, Workers, abandoned};
use crate::error::Result;
use crate::io::Buffer;
use crate::sync::{contain, lock};
use std::collections::VecDeque;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

/// A block that expands so many times is mostly runs, and takes little longer than a wake-up.
const QUICK_EXPANSION: u64 = 100;

/// A block's summary, and its output unless that is already in the sink.
type Finished = (JobSummary, Option<Buffer>);

#[derive(Default)]
struct Slot {
    ready: PaddedFlag,
    result: Mutex<Option<Result<Finished>>>,
}

struct Ring {
    slots: Box<[Slot]>,
    waker: Waker,
    /// Blocks from this number on are not worth starting. Relaxed throughout: it guards no data,
    /// and a stale value only costs one block's work.
    abandoned_from: AtomicU64,
}

impl Ring {
    fn slot(&self, number: u64) -> &Slot {
        &self.slots[(number % self.slots.len() as u64) as usize]
    }

    /// The worker's side. Whatever happens, the flag is raised.
    fn fill(&self, number: u64, work: impl FnOnce() -> Result<Finished>) {
        let result = (number < self.abandoned_from.load(Ordering::Relaxed)).then(|| contain(work));
        if let Some(Err(_)) = result {
            self.abandoned_from.fetch_min(number + 1, Ordering::Relaxed);
        }
        let slot = self.slot(number);
        *lock(&slot.result) = result;
        slot.ready.raise(&self.waker);
    }

    /// The writer's side. `None` for a block that was abandoned.
    fn collect(&self, number: u64) -> Option<Result<Finished>> {
        let slot = self.slot(number);
        slot.ready.wait_and_lower(&self.waker);
        lock(&slot.result).take()
    }
}

/// A block between push and retirement.
struct InFlight {
    weight: u64,
    /// `None` while a worker has the block.
    outcome: Option<Result<JobSummary>>,
}

pub struct Threads {
    ring: Arc<Ring>,
    /// The blocks from number `retired` on.
    jobs: VecDeque<InFlight>,
    retired: u64,
    ordered: u64,
    weight: u64,
    capacity: Capacity,
    workers: Workers,
}

impl Threads {
    pub fn new(workers: Workers, capacity: Capacity) -> Self {
        let slots = (0..capacity.blocks).map(|_| Slot::default()).collect();
        let ring =
            Arc::new(Ring { slots, waker: Waker::default(), abandoned_from: AtomicU64::new(u64::MAX) });
        Self { ring, jobs: VecDeque::new(), retired: 0, ordered: 0, weight: 0, capacity, workers }
    }

    fn pushed(&self) -> u64 {
        self.retired + self.jobs.len() as u64
    }

    fn collect(&self, number: u64) -> Result<Finished> {
        self.ring.collect(number).unwrap_or_else(|| Err(abandoned()))
    }

    /// Waits for the next block in order and gives its output its place.
    fn order(&mut self, to: &mut dyn Consumer) {
        let number = self.ordered;
        let index = (number - self.retired) as usize;
        let collected = self.collect(number);
        // No worker has it now, so nothing may wait for it if the caller's writer panics.
        self.jobs[index].outcome = Some(Ok(JobSummary::default()));
        let placed = collected.and_then(|(summary, output)| {
            let Some(output) = output else { return Ok(Some(summary)) };
            let Some(region) = to.sink().reserve(output.len())? else {
                return to.sink().append(&output).map(|()| Some(summary));
            };
            let ring = self.ring.clone();
            let copy = move || region.write(&output).map(|()| (summary, None));
            self.workers.submit(true, move || ring.fill(number, copy));
            Ok(None)
        });
        self.jobs[index].outcome = placed.transpose();
        self.ordered += 1;
    }

    /// Waits for the oldest block and frees its slot.
    fn retire(&mut self, to: &mut dyn Consumer) -> Result<()> {
        if self.ordered == self.retired {
            self.order(to);
        }
        let job = self.jobs.pop_front().expect("a block is in flight");
        let outcome = job.outcome.unwrap_or_else(|| self.collect(self.retired).map(|(summary, _)| summary));
        self.retired += 1;
        self.weight -= job.weight;
        outcome.map(|summary| to.accept(summary))
    }

    /// Does all that needs no waiting.
    fn advance(&mut self, to: &mut dyn Consumer) -> Result<()> {
        let is_ready = |this: &Self, number: u64| this.ring.slot(number).ready.is_raised();
        loop {
            let failed = self.jobs.iter().any(|job| matches!(job.outcome, Some(Err(_))));
            let oldest_is_done = self.retired < self.ordered
                && (self.jobs[0].outcome.is_some() || is_ready(self, self.retired));
            if failed || oldest_is_done {
                self.retire(to)?;
            } else if self.ordered < self.pushed() && is_ready(self, self.ordered) {
                self.order(to);
            } else {
                return Ok(());
            }
        }
    }
}

impl<T: Task> Scheduler<T> for Threads {
    fn push(&mut self, job: Job<T>, to: &mut dyn Consumer) -> Result<()> {
        let number = self.pushed();
        let weight = job.weight();
        let is_quick = T::EXACT && (job.input.len() as u64) < weight / QUICK_EXPANSION;
        let region = job.place(to.sink())?;
        let ring = self.ring.clone();
        let buffers = self.workers.buffers.clone();
        let work = move || match region {
            Some(region) => job.run_placed(&buffers, &*region).map(|summary| (summary, None)),
            None => job.run_buffered(&buffers).map(|(summary, output)| (summary, Some(output))),
        };
        self.workers.submit(T::IS_URGENT, move || ring.fill(number, work));
        self.jobs.push_back(InFlight { weight, outcome: None });
        self.weight += weight;
        self.advance(to)?;
        if is_quick && self.capacity.is_reached(self.jobs.len(), self.weight) {
            // One wake-up serves all the jobs that can finish before a worker runs out.
            let last = self.retired + self.jobs.len().saturating_sub(self.capacity.threads + 2) as u64;
            if last >= self.ordered {
                self.ring.slot(last).ready.wait(&self.ring.waker);
            }
            self.advance(to)?;
        }
        // Room is made now, not at the next push, so that no block is read without a slot.
        while self.capacity.is_reached(self.jobs.len(), self.weight) {
            self.retire(to)?;
        }
        Ok(())
    }

    fn flush(&mut self, to: &mut dyn Consumer) -> Result<()> {
        while !self.jobs.is_empty() {
            self.retire(to)?;
            self.advance(to)?;
        }
        Ok(())
    }
}

impl Drop for Threads {
    /// No worker may write to the sink's file after its owner has moved on.
    fn drop(&mut self) {
        self.ring.abandoned_from.store(0, Ordering::Relaxed);
        for (number, job) in (self.retired..).zip(&self.jobs) {
            if job.outcome.is_none() {
                self.ring.collect(number);
            }
        }
    }
}
