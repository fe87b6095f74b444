//! Ordinary DEFLATE data, decoded by all workers, from one member into the next.
//!
//! The input is cut into chunks without regard to its content, and each is a job: see [`task`].
//! Jobs only ever decode sound data. At a fault, at another kind of member, and wherever the input
//! ends or pauses, their decoder goes back to [`Plain`], which gives the verdict.

mod checker;
#[cfg(any(test, fuzzing))]
pub mod comparison;
mod cursor;
mod sizing;
mod task;
#[cfg(test)]
mod tests;
mod workspace;

pub use sizing::Limits;

use super::member::OpenMember;
use super::output::Delivery;
use super::plain::Plain;
use super::{Context, Method, Next, State};
use crate::codec::Codec;
use crate::container::SYNC_FLUSH;
use crate::engine::{Consumer, Job, JobQueue, abandoned};
use crate::error::Result;
use crate::io::{Buffer, Caution, Chunk, Input};
use crate::pipeline::Index;
use crate::pipeline::inflater::Inflater;
use checker::{Checker, Totals};
use cursor::{Crossing, Cursor};
use sizing::Sizing;
use std::sync::mpsc::{Receiver, channel};
use std::sync::{Arc, Mutex, OnceLock};
use task::{Hint, Inflate, Proposal};

/// The stretch that is being decoded in order, until workers take over.
#[derive(Default)]
pub struct LeadIn {
    /// Where it started, in the input and the content.
    start: Option<(u64, u64)>,
    /// How often in a row the workers were halted before they had done much. Each time doubles it.
    setbacks: u32,
    /// Whether they have had a turn. Then it must get somewhere first.
    has_left: bool,
}

impl LeadIn {
    /// How the workers should cut the input, if it is time for them.
    pub fn is_over(input: &Input, state: &mut State) -> Option<Sizing> {
        let (position, raw_position, limits) = (input.position(), state.output.done, state.limits);
        let (start, raw_start) = *state.lead_in.start.get_or_insert((position, raw_position));
        // A stream gives no sign of how much more is to come, so it must show more.
        let least =
            limits.lead_in << (state.lead_in.setbacks + if input.known_len().is_some() { 0 } else { 2 });
        if raw_position - raw_start < least
            || (raw_position == raw_start && position == start && state.lead_in.has_left)
            || state.is_past_range()
        {
            return None;
        }
        let expansion = (raw_position - raw_start) as f64 / position.saturating_sub(start).max(1) as f64;
        let left = input.known_len().map_or(f64::MAX, |len| len.saturating_sub(position) as f64 * expansion);
        let is_worth_it =
            left.min((state.request.wanted.end - raw_position) as f64) >= (4 * limits.lead_in) as f64;
        Sizing::new(limits, state.workers.pool().size(), expansion)
            .filter(|_| is_worth_it && state.workers.is_parallel())
    }
}

pub struct Parallel {
    queue: JobQueue<Inflate>,
    totals: Totals,
    /// What the last job hands on, and where the next one may tell it to stop.
    cursor: Receiver<Cursor>,
    proposal: Arc<OnceLock<Proposal>>,
    raw_start: u64,
}

impl Parallel {
    pub fn new(member: OpenMember, inflater: Inflater, sizing: Sizing, cx: &mut Context) -> Self {
        let ((sender, cursor), position, raw_position) =
            (channel(), cx.input.position(), cx.state.output.done);
        let (decoder, window, trailer) = inflater.into_parts();
        _ = sender.send(Cursor::new(decoder, window, position));
        free_memory_under_limit(cx.state);
        let queue = JobQueue::of_large_jobs(&cx.state.workers, sizing.jobs);
        let totals = Totals {
            reports: Default::default(),
            sizing,
            member,
            trailer,
            position,
            raw_position,
            range_end: cx.state.request.wanted.end,
            closed: Vec::new(),
            is_halted: false,
            guesses_kept: 0,
            verdict: None,
        };
        Self { queue, totals, cursor, proposal: Arc::default(), raw_start: raw_position }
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
        cx.state.overview.guesses_kept += std::mem::take(&mut self.totals.guesses_kept);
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
            input.set_caution(if self.may_have_paused(input) {
                Caution::AtBoundary
            } else {
                Caution::IfSilent
            });
            let has_more = input.read_towards(len);
            if input.or_postpone(has_more) != Some(true) {
                break;
            }
        }
        input.take(len.min(input.held().len()))
    }

    /// Finishes the jobs, and hands their decoder and the rest of their input to [`Plain`].
    fn leave(&mut self, cx: &mut Context) -> Result<Next> {
        self.drive(cx, JobQueue::flush)?;
        if let Some(verdict) = self.totals.verdict.take() {
            return verdict.map(|()| Next::Done);
        }
        free_memory_under_limit(cx.state);
        let cursor = self.cursor.try_recv().map_err(|_| abandoned())?;
        let pending: Vec<Chunk> = cursor.pending.into_iter().map(Chunk::Loaded).collect();
        if !pending.is_empty() {
            cx.input.put_back(pending.iter(), cursor.used)?;
        }
        let mut inflater = Inflater::after(&cursor.window, cursor.decoder, &cx.state.workers.buffers)?;
        inflater.trailer = self.totals.trailer.clone();
        let was_brief = self.totals.raw_position - self.raw_start < 8 * cx.state.limits.lead_in;
        let setbacks =
            if cursor.is_halted && was_brief { (cx.state.lead_in.setbacks + 1).min(10) } else { 0 };
        cx.state.lead_in = LeadIn { start: None, setbacks, has_left: true };
        Ok(Next::to(Plain::new(self.totals.member, inflater)))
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

/// Under a limit, these jobs and marked blocks take turns with the same memory.
fn free_memory_under_limit(state: &mut State) {
    if state.request.budget.is_some() {
        state.workers.narrow(usize::MAX);
    }
}

impl Method for Parallel {
    fn step(&mut self, cx: &mut Context) -> Result<Next> {
        if self.totals.verdict.is_some() || self.totals.is_halted {
            return self.leave(cx);
        }
        let (offset, state) = (cx.input.position(), &mut *cx.state);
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
        let ((next, cursor), (report, reported), next_proposal) = (channel(), channel(), Arc::default());
        let task = Inflate {
            input,
            offset,
            room: portion.room,
            limits: state.limits,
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
            previous: Mutex::new(std::mem::replace(&mut self.cursor, cursor)),
            next,
            proposal: std::mem::replace(&mut self.proposal, Arc::clone(&next_proposal)),
            next_proposal,
            report,
        };
        self.totals.reports.push_back(reported);
        state.output.in_flight += 1;
        self.drive(cx, |queue, to| queue.push(Job { task, input: Buffer::default().into() }, to))?;
        if is_last && left.is_none() { self.leave(cx) } else { Ok(Next::Again) }
    }

    fn drain(&mut self, cx: &mut Context) -> Result<Next> {
        self.drive(cx, JobQueue::flush)?;
        self.totals.verdict.take().map_or(Ok(Next::Again), |verdict| verdict.map(|()| Next::Again))
    }
}
