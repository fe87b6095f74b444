//! Puts finished content into the sink: through the engine where the sink has regions, else in order.

use crate::engine::{Consumer, Job, JobQueue, JobSummary, Task, Workers};
use crate::error::Result;
use crate::io::{Buffer, Region, Sink};
use crate::pipeline::decompress::context::Context;
use crate::pipeline::decompress::output::Output;
use crate::sync::lock;
use std::sync::{Arc, Mutex};

/// The task that copies its input to a region. It leaves the engine no output to deliver.
struct CopyOut(Mutex<Box<dyn Region>>);

impl Task for CopyOut {
    const EXACT: bool = false;
    const IS_URGENT: bool = true;

    fn capacity(&self) -> usize {
        0
    }

    fn run(&self, input: &Arc<Buffer>, _: &mut [u8]) -> Result<JobSummary> {
        lock(&self.0).write(input).map(|()| JobSummary { consumed: input.len(), ..JobSummary::default() })
    }
}

/// Counts the content that has been copied.
struct Copied<'a>(&'a mut Output);

impl Sink for Copied<'_> {
    fn append(&mut self, empty: &[u8]) -> Result<()> {
        debug_assert!(empty.is_empty());
        Ok(())
    }
}

impl Consumer for Copied<'_> {
    fn sink(&mut self) -> &mut dyn Sink {
        self
    }

    fn accept(&mut self, summary: JobSummary) {
        self.0.done += summary.consumed as u64;
    }
}

pub struct WriteOut(JobQueue<CopyOut>);

impl WriteOut {
    /// Up to `count` buffers are being copied at once.
    pub fn new(workers: &Workers, count: usize) -> Self {
        Self(JobQueue::with_capacity(workers, count))
    }

    pub fn write(&mut self, bytes: Buffer, cx: &mut Context) -> Result<()> {
        match if bytes.is_empty() { None } else { cx.delivery().reserve(bytes.len())? } {
            Some(region) => {
                let job = Job { task: CopyOut(region.into()), input: bytes.into() };
                self.0.push(job, &mut Copied(&mut cx.state.output))
            }
            None => self.flush(cx).and_then(|()| cx.delivery().deliver(&bytes)),
        }
    }

    pub fn flush(&mut self, cx: &mut Context) -> Result<()> {
        self.0.flush(&mut Copied(&mut cx.state.output))
    }
}
