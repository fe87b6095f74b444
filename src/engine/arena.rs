//! The `arena` engine: a batch of blocks at a time, in phases.
//!
//! Workers fill slices of one buffer that has the worst-case room for every block. The sum of the
//! sizes before a block is its offset in the output, and workers copy the slices there. Blocks
//! whose sizes are known beforehand skip the arena and go straight to their place. A sink without
//! regions gets the slices in order.

use super::{Capacity, Conveyor, Crew, Job, Receipt, Receiver, Task};
use crate::error::{Error, ErrorKind, Result};
use crate::storage::Region;
use std::sync::atomic::{AtomicUsize, Ordering};

pub struct Arena<T> {
    batch: Vec<Job<T>>,
    weight: usize,
    capacity: Capacity,
    crew: Crew,
}

/// The receipts of a phase up to its first failure, and that failure.
type Phase = (Vec<Receipt>, Result<()>);

impl<T: Task> Arena<T> {
    pub fn new(crew: Crew, capacity: Capacity) -> Self {
        Self { batch: Vec::new(), weight: 0, capacity, crew }
    }

    /// Runs `work` on all items in parallel. Items after one that failed are not started.
    fn phase<I: Send>(&self, items: Vec<I>, work: impl Fn(I) -> Result<Receipt> + Sync) -> Phase {
        let mut results: Vec<Option<Result<Receipt>>> = items.iter().map(|_| None).collect();
        // Relaxed: it guards no data, and a stale value only costs one block's work.
        let first_failure = AtomicUsize::new(usize::MAX);
        let entries = items.into_iter().zip(&mut results).enumerate();
        self.crew.pool().for_each(entries, |(index, (item, result))| {
            if index < first_failure.load(Ordering::Relaxed) && result.insert(work(item)).is_err() {
                first_failure.fetch_min(index, Ordering::Relaxed);
            }
        });
        let mut receipts = Vec::new();
        let finished = results.into_iter().try_for_each(|result| {
            receipts.push(result.ok_or_else(|| Error::new(ErrorKind::Worker, "a worker panicked"))??);
            Ok(())
        });
        (receipts, finished)
    }

    fn through_arena(&self, batch: &[Job<T>], to: &mut dyn Receiver) -> Result<Phase> {
        let spares = &self.crew.spares;
        let mut arena = self.crew.arenas.take(batch.iter().map(|job| job.task.room()).sum())?;
        let mut rest: &mut [u8] = &mut arena;
        let mut slices: Vec<&mut [u8]> =
            batch.iter().filter_map(|job| rest.split_off_mut(..job.task.room())).collect();
        let work = batch.iter().zip(&mut slices).collect();
        let (receipts, made) = self.phase(work, |(job, slice)| job.run_into(spares, slice));

        let mut copies: Vec<(Region, &[u8], Receipt)> = Vec::new();
        for (slice, receipt) in slices.iter().zip(receipts) {
            let output = &slice[..receipt.produced];
            match to.sink().reserve(output.len())? {
                Some(region) => copies.push((region, output, receipt)),
                None => {
                    to.sink().append(output)?;
                    to.accept(receipt);
                }
            }
        }
        let (receipts, copied) =
            self.phase(copies, |(region, output, receipt)| region.write(output).map(|()| receipt));
        Ok((receipts, copied.and(made)))
    }
}

impl<T: Task> Conveyor<T> for Arena<T> {
    fn push(&mut self, job: Job<T>, to: &mut dyn Receiver) -> Result<()> {
        self.weight += job.weight();
        self.batch.push(job);
        if self.capacity.is_reached(self.batch.len(), self.weight) { self.flush(to) } else { Ok(()) }
    }

    fn flush(&mut self, to: &mut dyn Receiver) -> Result<()> {
        let batch = std::mem::take(&mut self.batch);
        self.weight = 0;
        let places: Option<Vec<Region>> =
            batch.iter().map(|job| job.place(to.sink())).collect::<Result<_>>()?;
        let (receipts, result) = match places {
            Some(places) => self.phase(batch.iter().zip(places).collect(), |(job, region)| {
                job.run_placed(&self.crew.spares, &region)
            }),
            None => self.through_arena(&batch, to)?,
        };
        receipts.into_iter().for_each(|receipt| to.accept(receipt));
        result
    }
}
