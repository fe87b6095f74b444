//! The `arena` engine: a batch of blocks at a time, in phases.
//!
//! Workers fill slices of one buffer that has the worst-case room for every block. The sum of the
//! sizes before a block is its offset in the output, and workers copy the slices there. Blocks
//! whose sizes are known beforehand skip the arena and go straight to their place. A sink without
//! regions gets the slices in order.

use super::{Capacity, Consumer, Job, JobSummary, Scheduler, Task, Workers};
use crate::error::{Error, ErrorKind, Result};
use crate::io::Region;
use std::sync::atomic::{AtomicUsize, Ordering};

pub struct Arena<T> {
    batch: Vec<Job<T>>,
    weight: u64,
    capacity: Capacity,
    workers: Workers,
}

/// The summaries of a phase up to its first failure, and that failure.
type Phase = (Vec<JobSummary>, Result<()>);

impl<T: Task> Arena<T> {
    pub fn new(workers: Workers, capacity: Capacity) -> Self {
        Self { batch: Vec::new(), weight: 0, capacity, workers }
    }

    /// Runs `work` on all items in parallel. Items after one that failed are not started.
    fn phase<I: Send>(&self, items: Vec<I>, work: impl Fn(I) -> Result<JobSummary> + Sync) -> Phase {
        let mut results: Vec<Option<Result<JobSummary>>> = items.iter().map(|_| None).collect();
        // Relaxed: it guards no data, and a stale value only costs one block's work.
        let first_failure = AtomicUsize::new(usize::MAX);
        let entries = items.into_iter().zip(&mut results).enumerate();
        self.workers.pool.threads.for_each(entries, |(index, (item, result))| {
            if index < first_failure.load(Ordering::Relaxed) && result.insert(work(item)).is_err() {
                first_failure.fetch_min(index, Ordering::Relaxed);
            }
        });
        let mut summaries = Vec::new();
        let finished = results.into_iter().try_for_each(|result| {
            summaries.push(result.ok_or_else(|| Error::new(ErrorKind::Worker, "a worker panicked"))??);
            Ok(())
        });
        (summaries, finished)
    }

    fn through_arena(&self, batch: Vec<Job<T>>, to: &mut dyn Consumer) -> Result<Phase> {
        let buffers = &self.workers.buffers;
        let size = batch.iter().map(|job| job.task.capacity()).fold(0, usize::saturating_add);
        let mut arena = self.workers.pool.large_buffers.take(size)?;
        let mut rest: &mut [u8] = &mut arena;
        let mut slices: Vec<&mut [u8]> =
            batch.iter().filter_map(|job| rest.split_off_mut(..job.task.capacity())).collect();
        let work = batch.into_iter().zip(&mut slices).collect();
        let (summaries, made) = self.phase(work, |(job, slice)| job.run_into(buffers, slice));

        let mut copies: Vec<(Box<dyn Region>, &[u8], JobSummary)> = Vec::new();
        for (slice, summary) in slices.iter().zip(summaries) {
            let summary = to.admit(summary);
            let output = &slice[summary.start..][..summary.produced];
            match to.sink().reserve(output.len())? {
                Some(region) => copies.push((region, output, summary)),
                None => {
                    to.sink().append(output)?;
                    to.accept(summary);
                }
            }
        }
        let (summaries, copied) =
            self.phase(copies, |(region, output, summary)| region.write(output).map(|()| summary));
        Ok((summaries, copied.and(made)))
    }
}

impl<T: Task> Scheduler<T> for Arena<T> {
    fn push(&mut self, job: Job<T>, to: &mut dyn Consumer) -> Result<()> {
        self.weight += job.weight();
        self.batch.push(job);
        if self.capacity.is_reached(self.batch.len(), self.weight) { self.flush(to) } else { Ok(()) }
    }

    fn flush(&mut self, to: &mut dyn Consumer) -> Result<()> {
        let batch = std::mem::take(&mut self.batch);
        self.weight = 0;
        let places: Option<Vec<Box<dyn Region>>> =
            batch.iter().map(|job| job.place(to.sink())).collect::<Result<_>>()?;
        let (summaries, result) = match places {
            Some(places) => self.phase(batch.iter().zip(places).collect(), |(job, region)| {
                job.run_placed(&self.workers.buffers, &*region)
            }),
            None => self.through_arena(batch, to)?,
        };
        summaries.into_iter().for_each(|summary| to.accept(summary));
        result
    }
}
