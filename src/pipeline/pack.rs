//! The task that compresses one block.

use crate::codec::{self, Ending, Tuning};
use crate::container::{Format, Mark, Trailer, bgzf};
use crate::engine::{JobSummary, Task, abandoned};
use crate::error::Result;
use crate::io::Buffer;
use crate::progress::Progress;
use crate::sync::lock;
use std::sync::mpsc::{Receiver, Sender};
use std::sync::{Arc, Mutex};

/// What surrounds a block's DEFLATE data.
pub enum Framing {
    /// Nothing. With a final block, it is all of the content.
    Bare(Ending),
    /// A mark with this block number.
    Numbered(u32),
    /// A mark with the CRC that the job before sends.
    Linked { previous: Mutex<Receiver<u32>>, next: Sender<u32> },
    /// A header and trailer for each member that it is cut into.
    Members,
}

pub struct Pack {
    pub tuning: Tuning,
    pub format: Format,
    pub raw_len: usize,
    pub framing: Framing,
    pub progress: Progress,
}

impl Pack {
    /// Compresses `input` into `output`, and returns the length of the DEFLATE data.
    fn encode(&self, input: &[u8], output: &mut [u8], ending: Ending) -> Result<usize> {
        let mut reported = 0;
        let mut verdict = Ok(());
        let len = codec::encode(self.tuning, input, output, ending, &mut |done| {
            verdict = self.progress.advance((done - std::mem::replace(&mut reported, done)) as u64);
            verdict.is_ok().then_some(())
        });
        verdict?;
        self.progress.advance((input.len() - reported) as u64).map(|()| len)
    }

    /// Writes a mark and its block, and returns their length.
    fn marked(&self, input: &[u8], crc: u32, output: &mut [u8]) -> Result<usize> {
        if let Framing::Linked { next, .. } = &self.framing {
            _ = next.send(crc);
        }
        let (head, body) = output.split_at_mut(Mark::LEN);
        let len = self.encode(input, body, Ending::Sync)?;
        let (is_linked, number) = match &self.framing {
            Framing::Linked { previous, .. } => (true, lock(previous).recv().map_err(|_| abandoned())?),
            Framing::Numbered(number) => (false, *number),
            Framing::Bare(_) | Framing::Members => unreachable!("these have no mark"),
        };
        head.copy_from_slice(
            &Mark { is_linked, number, raw_len: input.len() as u32, packed_len: len as u32, crc }.encode(),
        );
        Ok(Mark::LEN + len)
    }

    /// Writes a member of BGZF, and returns its length.
    fn member(&self, input: &[u8], content: &Trailer, output: &mut [u8]) -> Result<usize> {
        let end = bgzf::HEADER_LEN + self.encode(input, &mut output[bgzf::HEADER_LEN..], Ending::Final)?;
        output[..bgzf::HEADER_LEN].copy_from_slice(&bgzf::header(end + Trailer::LEN));
        output[end..][..Trailer::LEN].copy_from_slice(&content.encode());
        Ok(end + Trailer::LEN)
    }
}

impl Task for Pack {
    const EXACT: bool = false;

    fn capacity(&self) -> usize {
        match self.framing {
            Framing::Members => {
                let overhead = bgzf::HEADER_LEN + codec::bound(1) + Trailer::LEN;
                self.raw_len + self.raw_len.div_ceil(bgzf::MAX_CONTENT) * overhead
            }
            _ => Mark::LEN + codec::bound(self.raw_len),
        }
    }

    fn run(&self, input: &Arc<Buffer>, output: &mut [u8]) -> Result<JobSummary> {
        let mut summary = JobSummary::default();
        let is_cut = matches!(self.framing, Framing::Members);
        let mut parts = input.chunks(if is_cut { bgzf::MAX_CONTENT } else { usize::MAX });
        // Empty input is one empty part, except in BGZF, whose end marker stands for it.
        for part in parts.next().or((!is_cut).then_some(&input[..])).into_iter().chain(parts) {
            let content = self.format.empty_trailer().with(part);
            let output = &mut output[summary.produced..];
            summary.produced += match self.framing {
                Framing::Bare(ending) => self.encode(part, output, ending)?,
                Framing::Members => self.member(part, &content, output)?,
                _ => self.marked(part, content.checksum(), output)?,
            };
            summary.consumed += part.len();
            summary.checksum = content.checksum();
        }
        Ok(summary)
    }
}
