//! What the stages share.

use super::lead_in::LeadIn;
use super::output::{Delivery, Output};
use super::overview::Overview;
use super::request::Request;
use crate::container::bgzf::may_pause_after;
use crate::engine::{Job, JobQueue, Workers};
use crate::error::Result;
use crate::io::{Chunk, Input, PauseRisk, Sink, Supply};
use crate::pipeline::Unpack;
use crate::pipeline::boundary::{Boundary, BoundaryKind};
use crate::pipeline::map::Extent;

pub struct State {
    /// Blocks and members of known size. They stay in flight from one member to the next.
    pub queue: JobQueue<Unpack>,
    pub workers: Workers,
    pub request: Request,
    pub output: Output,
    /// The content that the jobs in `queue` will bring `output` to.
    promised: u64,
    pub lead_in: LeadIn,
    pub overview: Overview,
    /// Whether members are cut at the sizes that they state, as they are until one proves wrong.
    pub trusts_sizes: bool,
    /// Whether the last member was BGZF with content.
    pub after_bgzf_data: bool,
    /// Whether the end of the input has been reached.
    pub has_ended: bool,
}

impl State {
    pub fn new(workers: &Workers, mut request: Request) -> Self {
        request.limits = request.limits.for_content(request.max_len);
        Self {
            queue: JobQueue::new(workers),
            workers: workers.clone(),
            output: Output::new(request.wanted.clone()),
            promised: 0,
            lead_in: LeadIn::default(),
            overview: Overview::default(),
            trusts_sizes: !request.single_member && !request.ignores_shortcuts,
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

    /// Whether the next `raw_len` bytes of content all lie before the range.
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
            self.overview.extents.push(extent);
        }
    }

    /// Accounts for an extent that the input has been moved past. Nothing may be in flight.
    pub fn pass_over(&mut self, extent: Extent) {
        self.record(extent);
        self.output.pass_over(extent.raw_len);
    }

    /// Under a tight limit, the buffers for blocks and those for ordinary gzip take turns with the memory.
    pub fn free_memory_if_tight(&self) {
        if self.request.block_budget.is_some_and(|budget| budget.is_tight) {
            self.workers.free_idle_buffers();
        }
    }
}

pub struct Context<'a> {
    pub input: &'a mut Input<'a>,
    pub sink: &'a mut dyn Sink,
    pub state: &'a mut State,
}

impl Context<'_> {
    pub fn delivery(&mut self) -> Delivery<'_> {
        Delivery { output: &mut self.state.output, sink: self.sink }
    }

    /// Reports that the input stands at a boundary of this kind.
    pub fn note(&mut self, kind: BoundaryKind) -> Result<()> {
        let boundary = Boundary::at_byte(kind, self.input.position(), self.state.scanned());
        self.state.output.note(boundary)
    }

    /// Whether a read could wait for a writer that is itself waiting for the jobs in flight.
    pub fn may_stall(&self) -> bool {
        self.state.output.in_flight > 0 && self.input.known_len().is_none()
    }

    /// The risk of a pause, for an input that stands at the end of a block or member.
    pub fn risk_at_boundary(&self) -> PauseRisk {
        PauseRisk::after_blocks(may_pause_after(self.input.held()))
    }

    /// Reads the bytes that a step will look at, unless that would hold up the jobs in flight.
    /// Given the bytes that are held, `needs` says how many that is.
    pub fn gather(&mut self, risk: PauseRisk, needs: impl Fn(&[u8]) -> usize) -> Result<Supply> {
        while self.may_stall() && self.input.held().len() < needs(self.input.held()) {
            match self.input.gather(needs(self.input.held()), risk)? {
                Supply::Enough => {}
                short => return Ok(short),
            }
        }
        Ok(Supply::Enough)
    }

    /// Gives a block or a run of members to the engine.
    pub fn push(&mut self, task: Unpack, input: Chunk) -> Result<()> {
        let state = &mut *self.state;
        state.promised = state.scanned() + task.raw_len() as u64;
        // Past the most that the sink takes, no more jobs should pile up before it refuses.
        let is_last = state.promised >= state.request.horizon() || state.promised > state.request.max_len;
        let is_alone = is_last && state.output.in_flight == 0;
        state.output.in_flight += 1;
        let job = Job { task, input };
        let delivery = &mut Delivery { output: &mut state.output, sink: self.sink };
        if is_alone {
            return JobQueue::new(&state.workers.sequential()).push(job, delivery);
        }
        state.queue.push(job, delivery)?;
        if is_last { self.flush() } else { Ok(()) }
    }

    pub fn flush(&mut self) -> Result<()> {
        self.state.queue.flush(&mut Delivery { output: &mut self.state.output, sink: self.sink })
    }

    /// Forgets the jobs that failed or were dropped, and gives up their space.
    pub fn roll_back(&mut self) {
        self.state.promised = 0;
        self.state.output.in_flight = 0;
        self.state.output.tracker.forget_boundaries();
        let done = self.state.output.done;
        let extents = &mut self.state.overview.extents;
        extents.truncate(extents.partition_point(|extent| extent.raw_offset + extent.raw_len <= done));
        self.sink.release(self.state.output.done);
    }
}
