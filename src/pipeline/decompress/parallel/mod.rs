//! Ordinary DEFLATE data, decoded by all workers, from one member into the next.
//!
//! The input is cut into chunks without regard to its content, and each is a job: see [`task`].
//! Jobs only ever decode sound data. At a fault, at another kind of member, and wherever the input
//! ends or pauses, their decoder goes back to `Plain`, which gives the verdict.

mod checker;
mod handover;
mod task;
#[cfg(test)]
mod tests;
mod workspace;

use super::context::Context;
use super::member::OpenMember;
use super::next::Next;
use super::output::Delivery;
use super::sizing::Sizing;
use crate::codec::Codec;
use crate::container::SYNC_FLUSH;
use crate::engine::{Consumer, Job, JobQueue, abandoned};
use crate::error::Result;
use crate::io::{Buffer, Chunk, Input, PauseRisk, Supply};
use crate::pipeline::inflater::Inflater;
use crate::pipeline::map::Index;
use checker::{Checker, Totals};
use handover::{Crossing, Handover};
use std::sync::mpsc::{Receiver, channel};
use std::sync::{Arc, Mutex, OnceLock};
use task::{Hint, Inflate, Proposal};

pub struct Parallel {
    queue: JobQueue<Inflate>,
    totals: Totals,
    /// What the last job hands on, and where the next one may tell it to stop.
    handover: Receiver<Handover>,
    proposal: Arc<OnceLock<Proposal>>,
    raw_start: u64,
}

impl Parallel {
    pub fn new(member: OpenMember, inflater: Inflater, sizing: Sizing, cx: &mut Context) -> Self {
        let (sender, handover) = channel();
        let position = cx.input.position();
        let raw_position = cx.state.output.done;
        let (decoder, window, trailer) = inflater.into_parts();
        _ = sender.send(Handover::new(decoder, window, position));
        cx.state.free_memory_if_tight();
        let queue = JobQueue::of_large_jobs(&cx.state.workers, sizing.jobs);
        let totals = Totals {
            reports: Default::default(),
            sizing,
            member,
            trailer,
            position,
            raw_position,
            range_end: cx.state.request.wanted.end,
            check_until: cx.state.request.check_until(),
            closed: Vec::new(),
            is_halted: false,
            verdict: None,
        };
        Self { queue, totals, handover, proposal: Arc::default(), raw_start: raw_position }
    }

    /// Makes a call to the engine, and records the members that it has finished.
    fn drive(
        &mut self,
        cx: &mut Context,
        call: impl FnOnce(&mut JobQueue<Inflate>, &mut dyn Consumer) -> Result<()>,
    ) -> Result<()> {
        let delivery = Delivery { output: &mut cx.state.output, sink: cx.sink };
        let result = call(&mut self.queue, &mut Checker { totals: &mut self.totals, delivery });
        self.totals.closed.drain(..).for_each(|(member, end, raw_end)| member.close(end, raw_end, cx.state));
        result
    }

    /// Whether the last bytes read may be all that the writer sends until it has a reply. Only
    /// decoding could tell for sure. A read in bulk is taken for the last only if it ends in a
    /// flush, or in about the length that the open member would have there.
    fn may_have_paused(&self, input: &Input) -> bool {
        let Some(last) = input.end_of_bulk_read() else { return true };
        let unseen =
            (input.position() + input.held().len() as u64).saturating_sub(self.totals.position) as f64;
        let more = f64::from(u32::from_le_bytes(last).wrapping_sub(self.totals.trailer.content_len() as u32));
        let expected = unseen * self.totals.sizing.expansion;
        last == SYNC_FLUSH
            || (0.75 * expected..=1.25 * expected).contains(&more)
            || u32::from_le_bytes(last) < 1 << 20
    }

    /// Up to `len` bytes: those that can be had without holding up the jobs in flight.
    fn take(&self, len: usize, input: &mut Input) -> Result<Chunk> {
        if input.source.shared().is_some() {
            return input.take(len);
        }
        while input.held().len() < len {
            let risk = if self.may_have_paused(input) { PauseRisk::AtBoundary } else { PauseRisk::Low };
            let supply = input.read_towards(len, Some(risk));
            if input.keep_error(supply) != Supply::Enough {
                break;
            }
        }
        input.take(len.min(input.held().len()))
    }

    /// Finishes the jobs, and hands their decoder and the rest of their input to `Plain`.
    fn leave(&mut self, cx: &mut Context) -> Result<Next> {
        self.drive(cx, JobQueue::flush)?;
        if let Some(verdict) = self.totals.verdict.take() {
            return verdict.map(|()| Next::Done);
        }
        cx.state.free_memory_if_tight();
        let handover = self.handover.try_recv().map_err(|_| abandoned())?;
        let pending: Vec<Chunk> = handover.pending.into_iter().map(Chunk::Loaded).collect();
        if !pending.is_empty() {
            cx.input.put_back(pending.iter(), handover.used)?;
        }
        let mut inflater = Inflater::after(&handover.window, handover.decoder, &cx.state.workers.buffers)?;
        inflater.trailer = self.totals.trailer.clone();
        let was_brief = self.totals.raw_position - self.raw_start < 8 * cx.state.request.limits.lead_in;
        cx.state.lead_in.restart(handover.is_halted && was_brief);
        Ok(Next::Plain(self.totals.member, inflater))
    }
}

/// Makes the chunk at `offset` end at a point, if one is near. Returns the hint for its own start,
/// while `trusts_windows`: those that rapidgzip has thinned out never prove equal.
fn follow_index(index: &Index, offset: u64, len: &mut usize, trusts_windows: bool) -> Result<Option<Hint>> {
    let from = |offset: u64| index.points().partition_point(|point| point.bit / 8 < offset);
    let near = &index.points()[from(offset)..from(offset + 2 * *len as u64)];
    if let Some(last) = near.last().filter(|last| last.bit / 8 > offset) {
        *len = (last.bit / 8 - offset) as usize;
    }
    let start =
        near.first().filter(|first| first.bit / 8 == offset && first.window.is_some() && trusts_windows);
    start.map(|&point| Ok(Hint { bit: point.bit as usize % 8, window: index.window(point)? })).transpose()
}

impl Parallel {
    pub fn step(&mut self, cx: &mut Context) -> Result<Next> {
        if self.totals.verdict.is_some() || self.totals.is_halted {
            return self.leave(cx);
        }
        let backlog = (cx.input.position() - self.totals.position) as f64;
        let promised = self.totals.raw_position as f64 + backlog * self.totals.sizing.expansion;
        if cx.state.output.in_flight > 0 && promised >= cx.state.request.horizon() as f64 {
            return self.drain(cx);
        }
        let offset = cx.input.position();
        let state = &mut *cx.state;
        let left = cx.input.known_len().map(|len| len.saturating_sub(offset));
        let mut portion =
            self.totals.sizing.next(state.output.in_flight, offset - self.totals.position, left);
        let hint = match state.request.index.as_ref().filter(|_| portion.may_guess) {
            Some(index) => {
                follow_index(index, offset, &mut portion.input_len, !self.totals.sizing.has_missed)?
            }
            None => None,
        };
        let input = if portion.input_len > 0 {
            self.take(portion.input_len, cx.input)?
        } else {
            Buffer::default().into()
        };
        let is_last = input.len() < portion.input_len;
        if is_last && input.len() == 0 {
            return self.leave(cx);
        }
        let (next, handover) = channel();
        let (report, reported) = channel();
        let next_proposal = Arc::default();
        let task = Inflate {
            lists_boundaries: state.output.tracker.is_active(),
            offset,
            capacity: portion.capacity,
            limits: state.request.limits,
            may_guess: portion.may_guess && state.request.codec == Codec::Native,
            hint,
            crossing: match (
                state.request.single_member || !self.totals.member.wrapper.is_gzip(),
                state.trusts_sizes,
            ) {
                (true, _) => Crossing::Never,
                (_, true) => Crossing::Unsized,
                _ => Crossing::Unmarked,
            },
            empty_trailer: self.totals.member.wrapper.empty_trailer(),
            buffers: state.workers.buffers.clone(),
            previous: Mutex::new(std::mem::replace(&mut self.handover, handover)),
            next,
            proposal: std::mem::replace(&mut self.proposal, Arc::clone(&next_proposal)),
            next_proposal,
            report,
        };
        self.totals.reports.push_back(reported);
        state.output.in_flight += 1;
        self.drive(cx, |queue, to| queue.push(Job { task, input }, to))?;
        if is_last && left.is_none() { self.leave(cx) } else { Ok(Next::Again) }
    }

    pub fn drain(&mut self, cx: &mut Context) -> Result<Next> {
        self.drive(cx, JobQueue::flush)?;
        self.totals.verdict.take().map_or(Ok(Next::Again), |verdict| verdict.map(|()| Next::Done))
    }
}
