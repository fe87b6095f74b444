//! One block's work, and the places where its output can be made.

use crate::error::{Error, ErrorKind, Result};
use crate::io::{Buffer, BufferPool, Chunk, Region, Sink};
use crate::sync::contain;
use std::sync::Arc;

/// What to do to a block.
///
/// Tasks start in order, and each is dropped once it has run or never will. So one may wait for
/// what an earlier one sends it.
pub trait Task: Send + Sync + 'static {
    /// Whether the output always fills its buffer, so that its place is known beforehand.
    const EXACT: bool;
    /// Whether it goes ahead of the jobs that are queued, since it frees memory. It must wait for none.
    const IS_URGENT: bool = false;
    /// The most bytes of output that it makes.
    fn capacity(&self) -> usize;
    /// `output` has [`capacity`](Self::capacity) bytes.
    fn run(&self, input: &Arc<Buffer>, output: &mut [u8]) -> Result<JobSummary>;
}

/// For a task that waited in vain. It is never reported, as the failure that caused it comes first.
pub fn abandoned() -> Error {
    Error::new(ErrorKind::Worker, "the job before this one was abandoned")
}

/// What became of a block.
#[derive(Clone, Copy, Debug, Default)]
pub struct JobSummary {
    pub consumed: usize,
    pub produced: usize,
    /// Passed from the task to the consumer unread.
    pub checksum: u32,
}

pub struct Job<T> {
    pub task: T,
    pub input: Chunk,
}

impl<T: Task> Job<T> {
    /// The size that counts against an engine's capacity.
    pub(super) fn weight(&self) -> u64 {
        self.input.len().max(self.task.capacity()) as u64
    }

    /// The output's place in the sink, if that can be had before the work is done.
    pub(super) fn place(&self, sink: &mut dyn Sink) -> Result<Option<Box<dyn Region>>> {
        if T::EXACT { sink.reserve(self.task.capacity()) } else { Ok(None) }
    }

    pub(super) fn run_into(&self, buffers: &BufferPool, output: &mut [u8]) -> Result<JobSummary> {
        contain(|| self.task.run(&self.input.load(buffers)?, output))
    }

    pub fn run_buffered(&self, buffers: &BufferPool) -> Result<(JobSummary, Buffer)> {
        let mut output = buffers.take(self.task.capacity())?;
        let summary = self.run_into(buffers, &mut output)?;
        output.truncate(summary.produced);
        Ok((summary, output))
    }

    /// Makes the output in the memory of `sink`, if that lends enough.
    pub(super) fn run_lent(&self, buffers: &BufferPool, sink: &mut dyn Sink) -> Result<Option<JobSummary>> {
        let capacity = self.task.capacity();
        let mut result = None;
        sink.lend(0, capacity, &mut |memory| {
            result = memory.get_mut(..capacity).map(|output| self.run_into(buffers, output));
            result.iter().flatten().map(|summary| summary.produced).sum()
        })?;
        result.transpose()
    }

    pub(super) fn run_placed(&self, buffers: &BufferPool, region: &dyn Region) -> Result<JobSummary> {
        if region.is_mapped() {
            // Loaded first: a thread watches one mapping at a time.
            let input = self.input.load(buffers)?;
            let mut summary = JobSummary::default();
            region
                .fill(&mut |output| contain(|| self.task.run(&input, output)).map(|done| summary = done))?;
            return Ok(summary);
        }
        let (summary, output) = self.run_buffered(buffers)?;
        region.write(&output).map(|()| summary)
    }
}
