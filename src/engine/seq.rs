//! The `seq` engine: each block is finished, on the calling thread, before the next is read.

use super::{Conveyor, Job, Receiver, Task};
use crate::error::Result;
use crate::storage::Spares;

pub struct Seq {
    spares: Spares,
}

impl Seq {
    pub fn new(spares: Spares) -> Self {
        Self { spares }
    }
}

impl<T: Task> Conveyor<T> for Seq {
    fn push(&mut self, job: Job<T>, to: &mut dyn Receiver) -> Result<()> {
        let receipt = match job.place(to.sink())? {
            Some(region) => job.run_placed(&self.spares, &region)?,
            None => {
                let (receipt, output) = job.run_buffered(&self.spares)?;
                match to.sink().reserve(output.len())? {
                    Some(region) => region.write(&output)?,
                    None => to.sink().append(&output)?,
                }
                receipt
            }
        };
        to.accept(receipt);
        Ok(())
    }

    fn flush(&mut self, _: &mut dyn Receiver) -> Result<()> {
        Ok(())
    }
}
