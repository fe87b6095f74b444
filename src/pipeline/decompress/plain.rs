//! Ordinary DEFLATE data, decoded in order on this thread until it is worth the workers.

use super::context::Context;
use super::member::OpenMember;
use super::next::Next;
use super::output::Delivery;
use super::sizing::Sizing;
use super::trailer::finish_member;
use crate::codec::Codec;
use crate::container::Trailer;
use crate::error::{ErrorKind, Result};
use crate::io::{PauseRisk, Supply};
use crate::pipeline::inflater::Inflater;

pub struct Plain {
    member: OpenMember,
    /// `None` once the workers have taken it.
    inflater: Option<Inflater>,
    is_at_trailer: bool,
}

/// How the workers should divide the work, if it is time for them.
fn sizing_for_workers(cx: &mut Context) -> Option<Sizing> {
    let state = &mut *cx.state;
    let limits = state.request.limits;
    let expansion = state.lead_in.expansion_if_over(cx.input, state.output.done, limits.lead_in)?;
    let left_in_file = cx
        .input
        .known_len()
        .map_or(f64::MAX, |len| len.saturating_sub(cx.input.position()) as f64 * expansion);
    let left = left_in_file.min(state.request.horizon().saturating_sub(state.output.done) as f64);
    let is_worth_it = left >= (4 * limits.lead_in) as f64 && !state.is_past_range();
    Sizing::new(limits, state.workers.threads(), expansion, state.request.codec == Codec::Native)
        .filter(|_| is_worth_it && state.workers.is_parallel())
}

impl Plain {
    pub fn new(member: OpenMember, inflater: Inflater) -> Self {
        Self { member, inflater: Some(inflater), is_at_trailer: false }
    }

    /// Whether its next step decodes, as opposed to reading the trailer.
    pub fn is_within_data(&self) -> bool {
        !self.is_at_trailer
    }

    pub fn step(&mut self, cx: &mut Context) -> Result<Next> {
        self.advance(cx).map_err(|error| match error.kind() {
            ErrorKind::Truncated => error,
            _ => self.member.explain(error),
        })
    }

    fn advance(&mut self, cx: &mut Context) -> Result<Next> {
        if !self.is_at_trailer
            && let Some(sizing) = sizing_for_workers(cx)
            && let Some(inflater) = self.inflater.take()
        {
            return Ok(Next::Parallel(self.member, inflater, sizing));
        }
        let inflater = self.inflater.as_mut().expect("no step follows the one that hands it on");
        let needed = if self.is_at_trailer { Trailer::LEN } else { 1 };
        if cx.state.is_past_range() && cx.input.gather(needed, PauseRisk::Low)? == Supply::Stalled {
            // The range is whole, and the rest of the member is not worth waiting for.
            return Ok(Next::Done);
        }
        if !self.is_at_trailer {
            let before = cx.input.position();
            inflater.stop_at_blocks(cx.state.output.tracker.is_active());
            let mut delivery = Delivery { output: &mut cx.state.output, sink: cx.sink };
            let stepped = delivery.count(|sink| inflater.step_into(cx.input, sink));
            cx.state.output.count_input(cx.input.position() - before);
            let done = cx.state.output.done;
            self.is_at_trailer = match stepped {
                // Only the range was asked for, and the decoder merely ran ahead of it.
                Err(error) if error.is_bad_data() && done > cx.state.request.wanted.end => {
                    return Ok(Next::Done);
                }
                stepped => stepped?,
            };
            inflater.boundary(cx.input, done).map_or(Ok(()), |boundary| cx.state.output.note(boundary))?;
            if done > cx.state.request.check_until() {
                return Ok(Next::Done);
            } else if !self.is_at_trailer || cx.input.held().len() < Trailer::LEN {
                return Ok(Next::Again);
            }
        }
        finish_member(self.member, &inflater.trailer, cx)
    }
}
