//! What a worker can be given to do, and how it does that.

use super::run::{Run, Surroundings};
use super::search::{Start, search};
use super::segment::{Content, Permit, Segment};
use super::tape::TapeReader;
use crate::codec::{Codec, Decoder};
use crate::container::Trailer;
use crate::error::Result;
use crate::io::{Buffer, BufferPool};
use crate::pipeline::decompress::sizing::Sizing;
use crate::pipeline::map::Index;
use std::ops::Range;
use std::sync::Arc;

/// Whose run it is. A guess is known by its origin.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Owner {
    Lead,
    Guess(u64),
}

pub enum Chore {
    /// Look for a start in `range` of the input, and make a run there.
    Search {
        origin: u64,
        range: Range<u64>,
        expansion: f64,
        permit: Permit,
        decoder: Option<Decoder>,
        index: Option<Arc<Index>>,
    },
    /// Let a run go on, in a new segment if there is a `permit` for one.
    Decode { owner: Owner, run: Box<Run>, permit: Option<Permit> },
    /// Give the lead's window to the guess at whose start it stands, which is then the lead.
    Link { lead: Box<Run>, guess: Box<Run> },
    /// Resolve and checksum the segment that is to be delivered as this `number`.
    Finish { number: u64, segment: Segment },
}

pub enum Outcome {
    Found(u64, Start, Box<Run>),
    /// The guess with this origin has searched up to this offset.
    NotFound(u64, u64, Decoder),
    Parked(Owner, Box<Run>),
    /// `spare` is the decoder of the run that has been given up.
    Linked {
        lead: Box<Run>,
        spare: Decoder,
        is_kept: bool,
    },
    Finished(u64, Content),
}

/// All that chores need, apart from the board.
pub struct Workshop {
    pub around: Surroundings,
    pub sizing: Sizing,
    pub large_buffers: BufferPool,
    /// The sums of no content, of the kind that the stream has.
    pub empty_sums: Trailer,
}

impl Workshop {
    pub fn segment_memory(&self) -> Result<Buffer> {
        let Sizing { segment_size, alignment, prepare_buffer, .. } = self.sizing;
        let mut memory = self.large_buffers.take_aligned(segment_size, alignment)?;
        if memory.is_fresh() {
            prepare_buffer(&mut memory);
        }
        Ok(memory)
    }

    /// `report` is told of each step of a run, and says up to where it may go next, if anywhere.
    pub fn perform(&self, chore: Chore, report: impl Fn(Owner, &mut Run) -> Option<u64>) -> Outcome {
        match chore {
            Chore::Search { origin, range, expansion, permit, decoder, index } => {
                let mut decoder = decoder.unwrap_or_else(|| Decoder::new(Codec::Native));
                // Only time is lost with a guess that cannot be made. If the cause lasts, the lead meets it.
                let Ok(Some((start, reader, segment))) =
                    self.find(range.clone(), &mut decoder, permit, index.as_deref())
                else {
                    return Outcome::NotFound(origin, range.end, decoder);
                };
                Outcome::Found(origin, start, Box::new(Run::new(decoder, reader, segment, expansion)))
            }
            Chore::Decode { owner, mut run, permit } => {
                // The sequential reader takes over from a lead that halts, and reports the error if it lasts.
                run.is_halted |= self.decode(&mut run, permit, |run| report(owner, run)).is_err();
                Outcome::Parked(owner, run)
            }
            Chore::Link { lead, mut guess } => {
                let window = lead.open.window().unwrap_or_default();
                if !guess.confirm(window, &self.around.buffers).unwrap_or(false) {
                    return Outcome::Linked { lead, spare: guess.decoder, is_kept: false };
                }
                guess.closed.insert(0, lead.open);
                Outcome::Linked { lead: guess, spare: lead.decoder, is_kept: true }
            }
            Chore::Finish { number, segment } => Outcome::Finished(number, segment.finish(&self.empty_sums)),
        }
    }

    fn find(
        &self,
        range: Range<u64>,
        decoder: &mut Decoder,
        permit: Permit,
        index: Option<&Index>,
    ) -> Result<Option<(Start, TapeReader, Segment)>> {
        let mut reader = TapeReader::new(&self.around.buffers)?;
        let Some(start) = search(range, decoder, &mut reader, &self.around)? else { return Ok(None) };
        let segment =
            Segment::new(self.segment_memory()?, permit, start.position, start.window(index).as_deref());
        Ok(Some((start, reader, segment)))
    }

    fn decode(
        &self,
        run: &mut Run,
        permit: Option<Permit>,
        report: impl Fn(&mut Run) -> Option<u64>,
    ) -> Result<()> {
        if let Some(permit) = permit {
            let next = run.open.successor(self.segment_memory()?, permit);
            run.closed.push(std::mem::replace(&mut run.open, next));
        }
        while let Some(until) = report(run) {
            run.step(until, &self.around)?;
        }
        Ok(())
    }
}
