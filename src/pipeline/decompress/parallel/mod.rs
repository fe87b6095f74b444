//! Ordinary DEFLATE data, decoded by all workers, from one member into the next.
//!
//! Nothing in the data says where a block starts, and each block needs the window before it. So
//! only one *run* of a decoder is known to be right: the *lead*, which began where the sequential
//! reader left off. Other workers search further on for what looks like the start of a block, and
//! make a run from there: a *guess*. Its content is *cells*, which may name places in the unknown
//! window. Every run goes on until it stands exactly at the start of a later one.
//!
//! When the lead does, that guess is proven. It gets the window, resolves its own last 32 KiB, and is
//! the lead from then on. That is all the serial work. Its other cells are resolved and checksummed
//! by any worker. A false guess is passed by, and costs only time.
//!
//! Runs put their content into *segments* of one size, and take more as they need them. A run that
//! turns out to have far to go gets a new guess put in its way, so the work divides itself however
//! well the data is compressed.
//!
//! Runs only ever decode sound data. At a fault, at another kind of member, and wherever the input
//! ends or pauses, the lead's decoder goes back to `Plain`, which gives the verdict.

mod board;
mod checker;
mod chores;
mod crew;
mod crossing;
mod guesses;
mod run;
mod search;
mod segment;
mod tape;
#[cfg(test)]
mod tests;
mod write_out;

use super::context::Context;
use super::member::OpenMember;
use super::next::Next;
use super::sizing::Sizing;
use crate::container::SYNC_FLUSH;
use crate::error::Result;
use crate::io::{Chunk, Input, PauseRisk, Supply};
use crate::pipeline::boundary::Boundary;
use crate::pipeline::inflater::Inflater;
use board::{Board, Remainder};
use checker::Checker;
use chores::Workshop;
use crew::Crew;
use crossing::Crossing;
use run::{Run, Surroundings};
use segment::{Content, Permit, Segment};
use std::sync::Arc;
use tape::{Tape, TapeReader};
use write_out::WriteOut;

/// The driver's side: it gives the workers input, and checks and delivers their content.
pub struct Parallel {
    crew: Arc<Crew>,
    checker: Checker,
    write_out: WriteOut,
    /// The offset in the content at which the workers took over.
    raw_start: u64,
    /// Whether the input has ended or paused.
    is_input_over: bool,
}

impl Parallel {
    pub fn new(member: OpenMember, inflater: Inflater, sizing: Sizing, cx: &mut Context) -> Result<Self> {
        let state = &*cx.state;
        let position = cx.input.position();
        let raw_position = state.output.done;
        let (decoder, window, trailer) = inflater.into_parts();
        state.free_memory_if_tight();
        let crossing = match state.request.single_member || !member.wrapper.is_gzip() {
            true => Crossing::Never,
            false if state.trusts_sizes => Crossing::Unsized,
            false => Crossing::Unmarked,
        };
        let buffers = state.workers.buffers.clone();
        let reader = TapeReader::new(&buffers)?;
        let workshop = Workshop {
            around: Surroundings {
                tape: Tape::default(),
                crossing,
                lists_boundaries: state.output.tracker.is_active(),
                buffers,
            },
            sizing,
            large_buffers: state.workers.large_buffers().clone(),
            empty_sums: member.wrapper.empty_trailer(),
        };
        let permits = Permit::default();
        let segment = Segment::new(workshop.segment_memory()?, permits.clone(), position, Some(&window));
        let lead = Run::new(decoder, reader, segment, sizing.expansion);
        let board = Board::new(lead, raw_position, permits, sizing, state.request.index.clone());
        Ok(Self {
            crew: Crew::new(workshop, board, &state.workers),
            checker: Checker { member, trailer, position, raw_position },
            write_out: WriteOut::new(&state.workers, sizing.writes),
            raw_start: raw_position,
            is_input_over: false,
        })
    }

    pub fn step(&mut self, cx: &mut Context) -> Result<Next> {
        // Past the horizon the workers make only what is needed next.
        let horizon = cx.state.request.horizon().min(cx.state.request.max_len.saturating_add(1));
        let raw_limit = horizon.max(self.checker.raw_position + 1);
        let (content, remainder, expansion, is_starved) = self.crew.with_board(|board| {
            board.raw_limit = raw_limit;
            let content = board.take_content();
            let remainder = content.is_none().then(|| board.take_remainder()).flatten();
            (content, remainder, board.outlook.expansion, board.is_starved())
        })?;
        if let Some(content) = content {
            return self.deliver(content, cx);
        } else if let Some(remainder) = remainder {
            return self.leave(remainder, cx);
        }
        let ahead = cx.input.position() - self.checker.position;
        let content_wanted = (raw_limit - self.checker.raw_position) as f64;
        let is_short = ahead < self.crew.workshop.sizing.input_ahead(expansion)
            && ahead as f64 * expansion < content_wanted;
        if !self.is_input_over && (is_starved || is_short || cx.input.source.shared().is_some()) {
            self.feed(expansion, cx.input)?;
        } else {
            self.crew.wait();
        }
        Ok(Next::Again)
    }

    /// Finishes the writing, after a step has failed.
    pub fn drain(&mut self, cx: &mut Context) -> Result<Next> {
        self.write_out.flush(cx).map(|()| Next::Again)
    }

    /// Puts more input on the tape.
    fn feed(&mut self, expansion: f64, input: &mut Input) -> Result<()> {
        // A file that the workers read for themselves is handed over as a range, which costs nothing.
        let len = if input.source.shared().is_some() { 1 << 30 } else { self.crew.workshop.sizing.feed_size };
        let offset = input.position();
        let chunk = self.take(len, expansion, input)?;
        self.is_input_over = chunk.len() < len;
        self.crew.workshop.around.tape.push(offset, chunk);
        self.crew.with_board(|board| {
            board.outlook.input_end = input.position();
            board.is_input_over = self.is_input_over;
            board.end_lead_if_done();
        })
    }

    /// Up to `len` bytes: those that can be had without holding up the work in flight.
    fn take(&self, len: usize, expansion: f64, input: &mut Input) -> Result<Chunk> {
        if input.source.shared().is_some() {
            return input.take(len);
        }
        while input.held().len() < len {
            let risk =
                if self.may_have_paused(expansion, input) { PauseRisk::AtBoundary } else { PauseRisk::Low };
            let supply = input.read_towards(len, Some(risk));
            if input.keep_error(supply) != Supply::Enough {
                break;
            }
        }
        input.take(len.min(input.held().len()))
    }

    /// Whether the last bytes read may be all that the writer sends until it has a reply. Only
    /// decoding could tell for sure. A read in bulk is taken for the last only if it ends in a
    /// flush, or in about the length that the open member would have there.
    fn may_have_paused(&self, expansion: f64, input: &Input) -> bool {
        let Some(last) = input.end_of_bulk_read() else { return true };
        let unseen =
            (input.position() + input.held().len() as u64).saturating_sub(self.checker.position) as f64;
        let more =
            f64::from(u32::from_le_bytes(last).wrapping_sub(self.checker.trailer.content_len() as u32));
        let expected = unseen * expansion;
        last == SYNC_FLUSH
            || (0.5 * expected..=1.5 * expected).contains(&more)
            || u32::from_le_bytes(last) < 1 << 20
    }

    fn deliver(&mut self, content: Content, cx: &mut Context) -> Result<Next> {
        let Checker { position, raw_position, .. } = self.checker;
        for &boundary in &content.boundaries {
            cx.state
                .output
                .tracker
                .expect(Boundary { raw_offset: raw_position + boundary.raw_offset, ..boundary });
        }
        let verdict = self.checker.follow(&content, cx.state);
        cx.state.output.count_input(self.checker.position - position);
        self.crew.workshop.around.tape.trim(self.checker.position);
        let Content { mut bytes, permit, .. } = content;
        bytes.truncate((self.checker.raw_position - raw_position) as usize);
        self.write_out.write(bytes, cx)?;
        drop(permit);
        let Some(verdict) = verdict else { return Ok(Next::Again) };
        self.crew.dismiss();
        self.write_out.flush(cx).and(verdict).map(|()| Next::Done)
    }

    /// Hands the lead's decoder, and the input after it, to `Plain`.
    fn leave(&mut self, remainder: Remainder, cx: &mut Context) -> Result<Next> {
        self.crew.dismiss();
        self.write_out.flush(cx)?;
        cx.state.free_memory_if_tight();
        self.crew.workshop.around.tape.rewind(remainder.position, cx.input)?;
        let mut inflater = Inflater::after(&remainder.window, remainder.decoder, &cx.state.workers.buffers)?;
        inflater.trailer = self.checker.trailer.clone();
        let was_brief = self.checker.raw_position - self.raw_start < 8 * cx.state.request.limits.lead_in;
        cx.state.lead_in.restart(remainder.is_halted && was_brief);
        Ok(Next::Plain(self.checker.member, inflater))
    }
}

impl Drop for Parallel {
    fn drop(&mut self) {
        self.crew.dismiss();
    }
}
