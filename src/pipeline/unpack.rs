//! The task that decodes and checks one block, or a run of members that state their sizes.

use super::Members;
use super::scan::{Block, damaged_block};
use crate::codec::{Codec, Decoder, Stop};
use crate::container::{HeaderParser, Mark, Trailer};
use crate::engine::{Job, JobSummary, Task};
use crate::error::{Detail, Error, Result};
use crate::io::{Buffer, BufferPool, Input};
use std::sync::Arc;

pub enum Unpack {
    Block(Codec, Block),
    Members(Codec, Members),
}

impl Block {
    /// Decodes and checks this block, on this thread, from an input of known length.
    pub fn decode_from(self, input: &mut Input, codec: Codec, buffers: &BufferPool) -> Result<Buffer> {
        input.seek(self.offset + Mark::LEN as u64);
        let input = input.take(self.mark.packed_len as usize)?;
        Job { task: Unpack::Block(codec, self), input }.run_buffered(buffers).map(|(_, content)| content)
    }
}

impl Unpack {
    pub fn raw_len(&self) -> usize {
        match self {
            Self::Block(_, block) => block.mark.raw_len as usize,
            Self::Members(_, members) => members.raw_len,
        }
    }
}

impl Task for Unpack {
    const EXACT: bool = true;

    fn capacity(&self) -> usize {
        self.raw_len()
    }

    fn run(&self, input: &Arc<Buffer>, output: &mut [u8]) -> Result<JobSummary> {
        match self {
            Self::Block(codec, block) => decode_block(*codec, block, input, output)?,
            Self::Members(codec, _) => {
                decode_members(*codec, input, output)
                    .ok_or_else(|| Error::damaged("a member is damaged, or misstates its size"))?;
            }
        }
        Ok(JobSummary { consumed: input.len(), produced: output.len(), checksum: 0 })
    }
}

/// Succeeds only if a decoder that knows nothing of marks would give the same bytes, and would
/// next read the following mark as a block.
pub fn decode_block(codec: Codec, block: &Block, input: &[u8], output: &mut [u8]) -> Result<()> {
    let step = Decoder::new(codec).decode(input, output, 0);
    let cause = match step.stop {
        Stop::Invalid(error) => error.to_string(),
        Stop::End => "it has a final DEFLATE block".into(),
        Stop::NeedsInput | Stop::BlockEnd | Stop::OutputFull => "it does not end where its mark says".into(),
        Stop::BetweenBlocks if step.filled != output.len() => "it is shorter than its mark says".into(),
        Stop::BetweenBlocks if crc32fast::hash(output) != block.mark.crc => {
            return Err(
                damaged_block(block.index, block.offset, "CRC mismatch").with_detail(Detail::WrongChecksum)
            );
        }
        Stop::BetweenBlocks => return Ok(()),
    };
    Err(damaged_block(block.index, block.offset, cause))
}

/// Succeeds only if `input` is exactly a row of sound members that fill `output`.
fn decode_members(codec: Codec, mut input: &[u8], mut output: &mut [u8]) -> Option<()> {
    while !input.is_empty() {
        input = &input[HeaderParser::whole(input)?.1..];
        let step = Decoder::new(codec).decode(input, output, 0);
        let content = output.split_off_mut(..step.filled)?;
        let (trailer, rest) = input[step.consumed..].split_first_chunk()?;
        if step.stop != Stop::End || Trailer::of(content).mismatch(trailer).is_some() {
            return None;
        }
        input = rest;
    }
    output.is_empty().then_some(())
}
