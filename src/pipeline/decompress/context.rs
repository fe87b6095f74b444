//! What the ways to decode share.

use super::output::{Delivery, Output};
use super::parallel::{LeadIn, Limits};
use super::{Extent, ExtentKind, Overview, Request};
use crate::container::bgzf::may_pause_after;
use crate::engine::{Job, JobQueue, Workers};
use crate::error::Result;
use crate::io::{Caution, Chunk, Input, Sink};
use crate::pipeline::Unpack;

pub struct State {
    /// Blocks and members of known size. They stay in flight from one member to the next.
    pub queue: JobQueue<Unpack>,
    pub workers: Workers,
    pub request: Request,
    pub output: Output,
    /// The content that the jobs in `queue` will bring `output` to.
    promised: u64,
    pub limits: Limits,
    pub lead_in: LeadIn,
    pub overview: Overview,
    pub extents: Vec<Extent>,
    /// Until a stated size proves wrong.
    pub trusts_sizes: bool,
    /// Whether the last member was BGZF with content, and whether the input has ended.
    pub after_bgzf_data: bool,
    pub has_ended: bool,
}

impl State {
    pub fn new(workers: &Workers, request: Request) -> Self {
        Self {
            queue: JobQueue::new(workers),
            workers: workers.clone(),
            output: Output::new(&request),
            promised: 0,
            limits: request
                .limits
                .unwrap_or(Limits::for_threads(workers.pool().size()))
                .for_content(request.max_len),
            lead_in: LeadIn::default(),
            overview: Overview::default(),
            extents: Vec::new(),
            trusts_sizes: !request.single_member,
            after_bgzf_data: false,
            has_ended: false,
            request,
        }
    }

    /// Bytes of content that have been delivered, passed over or given to the engine.
    pub fn scanned(&self) -> u64 {
        self.promised.max(self.output.done)
    }

    pub fn is_past_range(&self) -> bool {
        self.scanned() >= self.request.wanted.end
    }

    /// Whether the next `raw_len` bytes of content are.
    pub fn is_before_range(&self, raw_len: u64) -> bool {
        self.scanned() + raw_len <= self.request.wanted.start
    }

    /// Takes note that only padding follows the last member, after `content_len` bytes of content.
    pub fn reach_end(&mut self, content_len: u64) -> Result<()> {
        self.has_ended = true;
        self.request.index.as_ref().map_or(Ok(()), |index| index.check_len(content_len))
    }

    pub fn record(&mut self, extent: Extent) {
        if self.request.keeps_extents {
            self.extents.push(extent);
        }
    }

    /// Accounts for what the input has been moved past. Nothing may be in flight.
    pub fn pass_over(&mut self, kind: ExtentKind, offset: u64, packed_len: usize, raw_len: u64) {
        self.record(Extent {
            kind,
            offset,
            packed_len: packed_len as u64,
            raw_offset: self.scanned(),
            raw_len,
        });
        self.output.pass_over(raw_len);
    }
}

pub struct Context<'a> {
    pub input: &'a mut Input<'a>,
    pub sink: &'a mut dyn Sink,
    pub state: &'a mut State,
}

impl Context<'_> {
    /// Keeps a read from holding up the jobs in flight. `is_at_boundary` is whether the position
    /// is at the end of a block or member.
    pub fn take_care(&mut self, is_at_boundary: bool) {
        if self.state.output.in_flight > 0 {
            self.input
                .set_caution(Caution::after_blocks(is_at_boundary && may_pause_after(self.input.held())));
        }
    }

    pub fn push(&mut self, task: Unpack, input: Chunk) -> Result<()> {
        let state = &mut *self.state;
        state.promised = state.scanned() + task.raw_len() as u64;
        state.output.in_flight += 1;
        state
            .queue
            .push(Job { task, input }, &mut Delivery { output: &mut state.output, sink: self.sink })?;
        // The sink is about to refuse, so no more jobs should pile up before it does.
        if state.promised > state.request.max_len { self.flush() } else { Ok(()) }
    }

    pub fn flush(&mut self) -> Result<()> {
        self.state.queue.flush(&mut Delivery { output: &mut self.state.output, sink: self.sink })
    }

    /// Forgets the jobs that failed or were dropped, and gives up their space.
    pub fn roll_back(&mut self) {
        (self.state.promised, self.state.output.in_flight) = (0, 0);
        self.sink.release(self.state.output.done);
    }
}
