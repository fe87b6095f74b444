//! Ordinary DEFLATE data, decoded in order on this thread until it is worth the workers.

use super::output::Delivery;
use super::parallel::{LeadIn, Parallel};
use super::{Context, Extent, ExtentKind, MemberStart, Method, Next, State};
use crate::container::Trailer;
use crate::error::{Error, ErrorKind, Result};
use crate::io::Caution;
use crate::pipeline::inflater::Inflater;
use crate::pipeline::scan::{Unmarked, check_trailer, damaged_block};

/// A member that ends within so much content after the range is decoded to its trailer, which
/// vouches for the range too.
pub const CHECKED_PAST_RANGE: u64 = 256 << 10;

/// The member that DEFLATE data belongs to.
#[derive(Clone, Copy)]
pub struct OpenMember {
    /// Of its header.
    pub offset: u64,
    /// Where the data starts in the content.
    raw_offset: u64,
    is_bgzf: bool,
    /// Where the data starts, if marked blocks come before it.
    after_marks: Option<Unmarked>,
}

impl OpenMember {
    pub fn new(offset: u64, raw_offset: u64, is_bgzf: bool) -> Self {
        Self { offset, raw_offset, is_bgzf, after_marks: None }
    }

    pub fn continued(start: Unmarked, raw_offset: u64) -> Self {
        Self { after_marks: Some(start), ..Self::new(start.member_offset, raw_offset, false) }
    }

    /// Names the block that may have lost its mark, in an error that this member's data caused.
    pub fn explain(&self, error: Error) -> Error {
        let Some(start) = self.after_marks.filter(|_| error.is_bad_data()) else { return error };
        let cause = format!("it has no mark, and is not ordinary gzip data either ({error})");
        damaged_block(start.index, start.offset, cause)
    }

    /// Records that its trailer ends at `end`, and its content at `raw_end`.
    pub fn close(&self, end: u64, raw_end: u64, state: &mut State) {
        let (kind, offset) = match self.after_marks {
            Some(start) => (ExtentKind::Continuation(start), start.offset),
            None => (ExtentKind::Member, self.offset),
        };
        let raw_len = raw_end - self.raw_offset;
        state.index(Extent { kind, offset, packed_len: end - offset, raw_offset: self.raw_offset, raw_len });
        state.after_bgzf_data = self.is_bgzf && raw_len > 0;
    }
}

pub struct Plain {
    member: OpenMember,
    /// Until the workers take it.
    inflater: Option<Inflater>,
    is_at_trailer: bool,
}

impl Plain {
    pub fn new(member: OpenMember, inflater: Inflater) -> Self {
        Self { member, inflater: Some(inflater), is_at_trailer: false }
    }

    fn advance(&mut self, cx: &mut Context) -> Result<Next> {
        if !self.is_at_trailer
            && let Some(sizing) = LeadIn::is_over(cx.input, cx.state)
            && let Some(inflater) = self.inflater.take()
        {
            return Ok(Next::to(Parallel::new(self.member, inflater, sizing, cx)));
        }
        let inflater = self.inflater.as_mut().expect("no step follows a switch");
        let range_end = cx.state.request.wanted.end;
        if cx.state.is_past_range() {
            cx.input.set_caution(Caution::IfSilent);
        }
        if !self.is_at_trailer {
            let (before, mut delivery) =
                (cx.input.position(), Delivery { output: &mut cx.state.output, sink: cx.sink });
            let stepped = inflater.step(cx.input, &mut |content| delivery.deliver(content));
            cx.state.output.count_input(cx.input.position() - before);
            let past_range = cx.state.output.done.saturating_sub(range_end);
            self.is_at_trailer = match stepped {
                // Only the range was asked for, and the decoder merely ran ahead of it.
                Err(error) if error.is_bad_data() && past_range > 0 => return Ok(Next::Done),
                stepped => stepped?,
            };
            if past_range > CHECKED_PAST_RANGE {
                return Ok(Next::Done);
            } else if !self.is_at_trailer || cx.input.held().len() < Trailer::LEN {
                return Ok(Next::Again);
            }
        }
        check_trailer(cx.input, &inflater.trailer, self.member.offset)?;
        self.member.close(cx.input.position(), cx.state.output.done, cx.state);
        Ok(Next::to(MemberStart::default()))
    }
}

impl Method for Plain {
    fn step(&mut self, cx: &mut Context) -> Result<Next> {
        self.advance(cx).or_else(|error| match error.kind() {
            // The range is whole, and the rest of the member is not worth waiting for.
            _ if error.is_stall() => Ok(Next::Done),
            ErrorKind::Truncated => Err(error),
            _ => Err(self.member.explain(error)),
        })
    }
}
