//! The task that compresses one block.

use crate::codec::{self, Codec, Ending};
use crate::container::{Mark, Trailer};
use crate::engine::{JobSummary, Task};
use crate::error::Result;

/// What surrounds a block's DEFLATE data.
pub enum Framing {
    /// A mark with this block number.
    Marked(u32),
    /// This header, unless it is empty, and a trailer: the block is all of the content.
    Alone(Vec<u8>),
}

pub struct Pack {
    pub codec: Codec,
    pub level: u32,
    pub raw_len: usize,
    pub framing: Framing,
}

impl Task for Pack {
    const EXACT: bool = false;

    fn room(&self) -> usize {
        codec::bound(self.raw_len)
            + match &self.framing {
                Framing::Marked(_) => Mark::LEN,
                Framing::Alone(header) => header.len() + Trailer::LEN,
            }
    }

    fn run(&self, input: &[u8], output: &mut [u8]) -> Result<JobSummary> {
        let content = Trailer::of(input);
        #[cfg(debug_assertions)]
        let input = &*super::hook::before_job(input);
        let produced = match &self.framing {
            Framing::Marked(number) => {
                let (head, body) = output.split_at_mut(Mark::LEN);
                let len = codec::encode(self.codec, self.level, input, body, Ending::Sync);
                let mark = Mark {
                    number: *number,
                    raw_len: input.len() as u32,
                    packed_len: len as u32,
                    crc: content.crc(),
                };
                head.copy_from_slice(&mark.encode());
                Mark::LEN + len
            }
            Framing::Alone(header) => {
                let (head, body) = output.split_at_mut(header.len());
                head.copy_from_slice(header);
                let len = codec::encode(self.codec, self.level, input, body, Ending::Final);
                body[len..][..Trailer::LEN].copy_from_slice(&content.encode());
                header.len() + len + Trailer::LEN
            }
        };
        Ok(JobSummary { consumed: input.len(), start: 0, produced, checksum: content.crc() })
    }
}
