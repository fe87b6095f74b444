//! The `arena` engine: a batch of blocks at a time, in phases.
//!
//! Workers fill slices of one buffer that has the worst-case room for every block. The sum of the
//! sizes before a block is its offset in the output, and workers copy the slices there. Blocks
//! whose sizes are known beforehand skip the arena and go straight to their place. A sink without
//! regions gets the slices in order.
//!
//! The next batch starts to fill an arena of its own before the last is copied out, so that no
//! worker is idle while the slowest block of a batch ends.

use super::phase::Phase;
use super::{Capacity, Consumer, Job, JobSummary, Scheduler, Task, Workers};
use crate::error::Result;
use crate::io::{Region, Slice};

/// A batch that the workers have been given.
enum Started {
    /// Its blocks are made in their places in the sink.
    Placed(Phase<JobSummary>),
    InArena(Phase<(JobSummary, Slice)>),
}

pub struct Arena<T> {
    /// The batch that is being gathered.
    batch: Vec<Job<T>>,
    weight: u64,
    started: Option<Started>,
    capacity: Capacity,
    workers: Workers,
}

impl<T: Task> Arena<T> {
    pub fn new(workers: Workers, capacity: Capacity) -> Self {
        Self { batch: Vec::new(), weight: 0, started: None, capacity, workers }
    }

    fn start(&mut self, to: &mut dyn Consumer) -> Result<Started> {
        let batch = std::mem::take(&mut self.batch);
        self.weight = 0;
        let buffers = self.workers.buffers.clone();
        // No place can be had before the batch in an arena has taken its own.
        let places: Option<Vec<Box<dyn Region>>> = match self.started {
            Some(Started::InArena(_)) => None,
            _ => batch.iter().map(|job| job.place(to.sink())).collect::<Result<_>>()?,
        };
        if let Some(places) = places {
            let items = batch.into_iter().zip(places).collect();
            let work = move |(job, region): (Job<T>, Box<dyn Region>)| job.run_placed(&buffers, &*region);
            return Ok(Started::Placed(Phase::start(&self.workers, T::IS_URGENT, items, work)));
        }
        let sizes: Vec<usize> = batch.iter().map(|job| job.task.capacity()).collect();
        let size = sizes.iter().copied().fold(0, usize::saturating_add);
        let source = if size == 0 { &self.workers.buffers } else { self.workers.large_buffers() };
        let items = batch.into_iter().zip(source.take(size)?.into_slices(&sizes)).collect();
        let work = move |(job, mut slice): (Job<T>, Slice)| {
            job.run_into(&buffers, &mut slice).map(|summary| (summary, slice))
        };
        Ok(Started::InArena(Phase::start(&self.workers, T::IS_URGENT, items, work)))
    }

    /// Waits for a batch, and delivers it up to its first failure.
    fn deliver(&self, started: Started, to: &mut dyn Consumer) -> Result<()> {
        let (summaries, result) = match started {
            Started::Placed(phase) => phase.finish(),
            Started::InArena(phase) => {
                let (outputs, made) = phase.finish();
                let (summaries, copied) = self.copy_out(outputs, to)?;
                (summaries, copied.and(made))
            }
        };
        summaries.into_iter().for_each(|summary| to.accept(summary));
        result
    }

    /// Returns the summaries of the blocks that the workers have copied, up to the first failure.
    fn copy_out(
        &self,
        outputs: Vec<(JobSummary, Slice)>,
        to: &mut dyn Consumer,
    ) -> Result<(Vec<JobSummary>, Result<()>)> {
        let mut copies: Vec<(Box<dyn Region>, JobSummary, Slice)> = Vec::new();
        for (summary, slice) in outputs {
            match to.sink().reserve(summary.produced)? {
                Some(region) => copies.push((region, summary, slice)),
                None => {
                    to.sink().append(&slice[..summary.produced])?;
                    to.accept(summary);
                }
            }
        }
        let copy = |(region, summary, slice): (Box<dyn Region>, JobSummary, Slice)| {
            region.write(&slice[..summary.produced]).map(|()| summary)
        };
        Ok(Phase::start(&self.workers, true, copies, copy).finish())
    }

    /// Starts the batch that has been gathered, and then delivers the one before it.
    fn advance(&mut self, to: &mut dyn Consumer) -> Result<()> {
        let next = (!self.batch.is_empty()).then(|| self.start(to)).transpose();
        // A failure of the earlier batch comes before one to start the next.
        self.started.take().map_or(Ok(()), |earlier| self.deliver(earlier, to))?;
        self.started = next?;
        Ok(())
    }
}

impl<T: Task> Scheduler<T> for Arena<T> {
    fn push(&mut self, job: Job<T>, to: &mut dyn Consumer) -> Result<()> {
        self.weight += job.weight();
        self.batch.push(job);
        // Two batches share the capacity, unless that would leave threads without a block.
        let overlaps = self.capacity.blocks >= 2 * self.capacity.threads;
        match overlaps && self.batch.len() >= self.capacity.threads {
            true if self.capacity.is_reached(2 * self.batch.len() + 1, 2 * self.weight) => self.advance(to),
            false if self.capacity.is_reached(self.batch.len(), self.weight) => self.flush(to),
            _ => Ok(()),
        }
    }

    fn flush(&mut self, to: &mut dyn Consumer) -> Result<()> {
        self.advance(to)?;
        self.advance(to)
    }
}
