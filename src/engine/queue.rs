//! The way into an engine.

use super::{Consumer, Job, Scheduler, Task, Workers};
use crate::error::Result;

/// The jobs of one stream. Their outputs reach the consumer in order.
///
/// The error reported is that of the earliest job that failed. All jobs before it have been
/// delivered, and all after it are dropped. Dropping the queue waits for its workers.
pub struct JobQueue<T> {
    /// Made for the first job, since a small stream has none.
    scheduler: Option<Box<dyn Scheduler<T>>>,
    workers: Workers,
    /// So many jobs may be in flight whatever their size.
    least: usize,
}

impl<T: Task> JobQueue<T> {
    pub fn new(workers: &Workers) -> Self {
        Self { scheduler: None, workers: workers.clone(), least: workers.threads }
    }

    /// For a caller that has made sure of the memory for `count` jobs, whatever their size.
    pub fn with_capacity(workers: &Workers, count: usize) -> Self {
        Self { scheduler: None, workers: Workers { in_flight: count, ..workers.clone() }, least: count }
    }

    /// Adds a job. Earlier ones may be delivered meanwhile.
    pub fn push(&mut self, job: Job<T>, to: &mut dyn Consumer) -> Result<()> {
        let scheduler = self.scheduler.get_or_insert_with(|| self.workers.scheduler(self.least));
        scheduler.push(job, to).inspect_err(|_| self.scheduler = None)
    }

    /// Delivers every job.
    pub fn flush(&mut self, to: &mut dyn Consumer) -> Result<()> {
        let Some(scheduler) = &mut self.scheduler else { return Ok(()) };
        scheduler.flush(to).inspect_err(|_| self.scheduler = None)
    }
}
