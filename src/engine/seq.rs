//! The `seq` engine: each block is finished, on the calling thread, before the next is read.

use super::{Consumer, Job, Scheduler, Task};
use crate::error::Result;
use crate::io::BufferPool;

pub struct Seq {
    buffers: BufferPool,
}

impl Seq {
    pub fn new(buffers: BufferPool) -> Self {
        Self { buffers }
    }
}

impl<T: Task> Scheduler<T> for Seq {
    fn push(&mut self, job: Job<T>, to: &mut dyn Consumer) -> Result<()> {
        if let Some(summary) = job.run_lent(&self.buffers, to.sink())? {
            to.accept(summary);
            return Ok(());
        }
        let summary = match job.place(to.sink())? {
            Some(region) => job.run_placed(&self.buffers, &*region)?,
            None => {
                let (summary, output) = job.run_buffered(&self.buffers)?;
                match to.sink().reserve(output.len())? {
                    Some(region) => region.write(&output)?,
                    None => to.sink().append(&output)?,
                }
                summary
            }
        };
        to.accept(summary);
        Ok(())
    }

    fn flush(&mut self, _: &mut dyn Consumer) -> Result<()> {
        Ok(())
    }
}
