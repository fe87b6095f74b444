//! Decodes a file of any format, or a range of it, a step at a time.
//!
//! The decoder is always in one [`Stage`], each of which has a file of its own. A step of that
//! stage does a bounded amount of work, and says in a [`Next`] what follows.
//!
//! A step does its reading before it delivers anything, so that no content waits for a read. If a
//! read fails, the same step can be made again.

mod context;
mod continuation;
mod copy;
mod cut_block;
mod lead_in;
mod lzw;
mod marked;
mod member;
mod member_start;
mod next;
mod output;
mod overview;
mod parallel;
mod plain;
mod recognise;
mod request;
mod sized;
mod sizing;
mod stage;
mod trailer;
mod zip;

pub use overview::{Overview, ZipEntry};
pub use request::{EVERYTHING, NOTHING, Request};
pub use sizing::ParallelLimits;

use super::Summary;
use super::inflater::Inflater;
use super::map::{Entrance, Extent, Tracker};
use crate::container::Header;
use crate::engine::{Workers, buffer_memory};
use crate::error::Result;
use crate::io::{Input, READ_SIZE, Sink};
use context::{Context, State};
use marked::Marked;
use member::{OpenMember, Wrapper};
use next::{Junction, Next};
use stage::Stage;

/// Where a step has left a stream.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Status {
    Working,
    /// All content that was asked for has been delivered.
    Finished,
}

pub struct Decompressor {
    stage: Stage,
    state: State,
}

impl Decompressor {
    /// What a stream needs besides the blocks that its engine holds, if they have `block_size`.
    pub fn memory(block_size: usize, is_parallel: bool) -> u64 {
        // A pipe's buffer grows to hold a block, and the last block is kept in case data refers to it.
        let in_order = READ_SIZE as u64 + Inflater::MEMORY + 2 * buffer_memory(block_size);
        in_order + if is_parallel { ParallelLimits::LEAST_MEMORY } else { 0 }
    }

    /// For an input that stands at its start.
    pub fn new(workers: &Workers, request: Request) -> Self {
        Self { stage: Stage::at(Junction::First), state: State::new(workers, request) }
    }

    /// Goes on from `entrance` of an input that can seek, where the content has come to `raw_offset`.
    /// That lies ahead, and no job is in flight.
    pub fn enter(&mut self, entrance: Entrance<'_>, raw_offset: u64, input: &mut Input) -> Result<()> {
        self.state.output.pass_over(raw_offset - self.state.output.done);
        self.state.lead_in = lead_in::LeadIn::default();
        self.stage = match entrance {
            Entrance::Header { offset } => {
                input.seek(offset);
                Stage::at(Junction::First)
            }
            Entrance::Mark { offset, index, history } => {
                input.seek(offset);
                Stage::Marked(Marked::entering(index, history))
            }
            Entrance::Inside { block_bit, symbol_bit, window, origin } => {
                let inflater =
                    Inflater::entering(block_bit, symbol_bit, window, input, &self.state.workers.buffers)?;
                let member = OpenMember { wrapper: Wrapper::Entered(origin), offset: 0, raw_offset };
                Stage::Plain(plain::Plain::new(member, inflater))
            }
        };
        Ok(())
    }

    /// Whether it is about to start on a member, or on data without marks after marked blocks.
    pub fn is_at_junction(&self) -> bool {
        self.stage.is_junction()
    }

    /// Whether its next step will not wait for `input`, since it decodes bytes that are held.
    pub fn has_data_at_hand(&self, input: &Input) -> bool {
        matches!(&self.stage, Stage::Plain(plain) if plain.is_within_data()) && !input.held().is_empty()
    }

    /// The offset in the content up to which it has delivered or passed over.
    pub fn raw_position(&self) -> u64 {
        self.state.output.done
    }

    /// Moves the start of the range, which must not go back before content that has been dropped.
    pub fn want_from(&mut self, raw_offset: u64) {
        self.state.request.wanted.start = raw_offset;
        self.state.output.wanted.start = raw_offset;
    }

    /// The extents that it has listed so far.
    pub fn extents(&mut self) -> &mut Vec<Extent> {
        &mut self.state.overview.extents
    }

    pub fn request(&mut self) -> &mut Request {
        &mut self.state.request
    }

    pub fn tracker(&mut self) -> &mut Tracker {
        &mut self.state.output.tracker
    }

    pub fn summary(&self, input: &Input) -> Summary {
        let lacks_end_marker = self.lacks_bgzf_end();
        Summary { lacks_end_marker, ..Summary::new(self.state.output.done, input.position()) }
    }

    /// That of the first member, once it has been read.
    pub fn header(&self) -> Option<&Header> {
        self.state.overview.signature.map(|_| &self.state.overview.header)
    }

    pub fn overview(&self) -> &Overview {
        &self.state.overview
    }

    pub fn into_overview(self, input: &Input) -> Overview {
        Overview { summary: self.summary(input), ..self.state.overview }
    }

    /// Whether the file has ended as BGZF does only when it has been cut between two members.
    pub fn lacks_bgzf_end(&self) -> bool {
        self.state.has_ended && self.state.after_bgzf_data
    }

    pub fn run(&mut self, input: &mut Input, sink: &mut dyn Sink) -> Result<Summary> {
        while self.step(input, sink)? == Status::Working {}
        Ok(self.summary(input))
    }

    /// Does a bounded amount of work. After an error, all content before the fault has been
    /// delivered, and only a transient one allows more steps.
    pub fn step(&mut self, input: &mut Input, sink: &mut dyn Sink) -> Result<Status> {
        let cx = &mut Context { input, sink, state: &mut self.state };
        let next = match self.stage.step(cx) {
            Ok(Next::Stalled) => self.stage.drain(cx),
            // A fault in the work that is still in flight comes earlier in the file.
            Err(error) => self.stage.drain(cx).and_then(|next| match next {
                Next::Again => Err(error),
                next => Ok(next),
            }),
            next => next,
        };
        let next = next.inspect_err(|_| cx.roll_back())?;
        self.stage.go(next, cx)?;
        cx.state.request.progress.advance(std::mem::take(&mut cx.state.output.unreported_input))?;
        Ok(if matches!(self.stage, Stage::Finished) { Status::Finished } else { Status::Working })
    }
}
