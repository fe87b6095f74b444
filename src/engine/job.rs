//! One block's work, and the places where its output can be made.

use crate::error::Result;
use crate::storage::{Buffer, Chunk, Region, Sink, Spares};
use crate::sync::contain;

/// What to do to a block.
pub trait Task: Send + Sync + 'static {
    /// Whether the output always fills its room, so that its place is known beforehand.
    const EXACT: bool;
    fn room(&self) -> usize;
    /// `output` has [`room`](Self::room) bytes.
    fn run(&self, input: &[u8], output: &mut [u8]) -> Result<Receipt>;
}

/// What became of a block.
#[derive(Clone, Copy, Debug)]
pub struct Receipt {
    pub consumed: usize,
    pub produced: usize,
    /// Passed from the task to the receiver unread.
    pub checksum: u32,
}

pub struct Job<T> {
    pub task: T,
    pub input: Chunk,
}

impl<T: Task> Job<T> {
    /// The size that counts against an engine's capacity.
    pub(super) fn weight(&self) -> usize {
        self.input.len().max(self.task.room())
    }

    /// The output's place in the sink, if that can be had before the work is done.
    pub(super) fn place(&self, sink: &mut dyn Sink) -> Result<Option<Region>> {
        if T::EXACT { sink.reserve(self.task.room()) } else { Ok(None) }
    }

    pub(super) fn run_into(&self, spares: &Spares, output: &mut [u8]) -> Result<Receipt> {
        contain(|| self.task.run(&self.input.load(spares)?, output))
    }

    pub fn run_buffered(&self, spares: &Spares) -> Result<(Receipt, Buffer)> {
        let mut output = spares.take(self.task.room())?;
        let receipt = self.run_into(spares, &mut output)?;
        output.truncate(receipt.produced);
        Ok((receipt, output))
    }

    pub(super) fn run_placed(&self, spares: &Spares, region: &Region) -> Result<Receipt> {
        if region.is_mapped() {
            // Loaded first: a thread watches one mapping at a time.
            let input = self.input.load(spares)?;
            return region.fill(|output| contain(|| self.task.run(&input, output)));
        }
        let (receipt, output) = self.run_buffered(spares)?;
        region.write(&output).map(|()| receipt)
    }
}
