//! Members that state their sizes. Runs of them go through the engine, and one that lies before
//! the range is passed over.

use super::context::Context;
use super::next::{Junction, Next};
use crate::container::{HeaderParser, Signature};
use crate::error::{Error, Result};
use crate::io::{Chunk, Supply};
use crate::pipeline::boundary::BoundaryKind;
use crate::pipeline::map::{Extent, ExtentKind};
use crate::pipeline::{MAX_SIZED, Members, Unpack};
use std::collections::VecDeque;

/// Any member of BGZF. Its buffers are no larger than those that streaming it would need.
const SMALL_MEMBER: u64 = 64 << 10;

#[derive(Default)]
pub struct SizedMembers {
    /// The input of the jobs in flight, which has not yet proved its stated sizes right.
    unproven: VecDeque<Chunk>,
}

impl SizedMembers {
    /// Deals with the result of a call to the engine. `None` if all is well.
    fn review(&mut self, result: Result<()>, cx: &mut Context) -> Result<Option<Next>> {
        self.unproven.drain(..self.unproven.len() - cx.state.output.in_flight);
        match result {
            // Either a stated size is wrong or a member is damaged. Streaming them tells which.
            Err(error) if error.is_bad_data() => {
                cx.roll_back();
                cx.input.put_back(std::mem::take(&mut self.unproven).iter(), 0)?;
                if cx.state.request.relies_on_sizes && Members::skippable(cx.input, MAX_SIZED)?.is_some() {
                    let offset = cx.input.position();
                    return Err(Error::damaged(format!(
                        "the member at byte {offset} is damaged, or misstates its size"
                    )));
                }
                cx.state.trusts_sizes = false;
                Ok(Some(Next::Member(Junction::SizeUnusable)))
            }
            result => result.map(|()| None),
        }
    }

    fn finish(&mut self, next: Next, cx: &mut Context) -> Result<Next> {
        let flushed = cx.flush();
        Ok(self.review(flushed, cx)?.unwrap_or(next))
    }

    /// Handles the next members. `None` if their sizes are of no use.
    fn advance(&mut self, limit: usize, cx: &mut Context) -> Result<Option<Next>> {
        let raw_offset = cx.state.scanned();
        let offset = cx.input.position();
        let extent_of = |members: &Members| Extent {
            kind: ExtentKind::Member,
            offset,
            packed_len: members.packed_len as u64,
            raw_offset,
            raw_len: members.raw_len as u64,
        };
        if raw_offset < cx.state.request.wanted.start {
            if cx.state.output.in_flight > 0 {
                // The range has been moved ahead since these jobs were started.
                return self.finish(Next::Again, cx).map(Some);
            }
            let Some(member) = Members::skippable(cx.input, limit)? else { return Ok(None) };
            if cx.state.is_before_range(member.raw_len as u64) {
                cx.input.skip(member.packed_len)?;
                cx.state.pass_over(extent_of(&member));
                cx.state.after_bgzf_data = member.ends_in_bgzf_data;
                cx.state.overview.last_member = member.last;
                return Ok(Some(Next::Again));
            }
        }
        let job_size = cx.state.request.horizon().saturating_sub(raw_offset).min(Members::JOB_SIZE as u64);
        let Some(members) = Members::ahead(cx.input, limit, job_size as usize)? else { return Ok(None) };
        let data = cx.input.take_exactly(members.packed_len)?;
        cx.state.after_bgzf_data = members.ends_in_bgzf_data;
        cx.state.overview.last_member = members.last;
        cx.state.record(extent_of(&members));
        self.unproven.push_back(data.clone());
        let pushed = cx.push(Unpack::Members(cx.state.request.codec, members), data);
        Ok(self.review(pushed, cx)?.or(Some(Next::Again)))
    }

    pub fn step(&mut self, cx: &mut Context) -> Result<Next> {
        let limit =
            cx.state.request.block_budget.map_or(MAX_SIZED, |budget| budget.block_size.min(MAX_SIZED));
        // A member that is larger than all the content may be is streamed, until the sink refuses it.
        let limit = cx.state.request.max_len.max(SMALL_MEMBER).min(limit as u64) as usize;
        if cx.state.overview.signature.is_none() {
            // Most have nothing after the size, and the rest a short name.
            let start = cx.input.peek_while(1 << 10, |start| HeaderParser::whole(start).is_none())?;
            let Some((parser, len)) = HeaderParser::whole(start) else {
                return Ok(Next::Member(Junction::SizeUnusable));
            };
            cx.state.overview.is_bgzf = parser.is_bgzf;
            cx.state.overview.has_blocks = true;
            cx.state.overview.begin(Signature::Gzip, parser.header, len as u64);
            return Ok(Next::Again);
        }
        if cx.state.is_past_range() {
            return self.finish(Next::Done, cx);
        }
        if cx.gather(cx.risk_at_boundary(), |held| Members::needs(held, limit))? == Supply::Stalled {
            return Ok(Next::Stalled);
        }
        cx.note(BoundaryKind::SizedMember)?;
        match self.advance(limit, cx)? {
            Some(next) => Ok(next),
            None => self.finish(Next::Member(Junction::SizeUnusable), cx),
        }
    }

    pub fn drain(&mut self, cx: &mut Context) -> Result<Next> {
        self.finish(Next::Again, cx)
    }
}
