//! Members that state their sizes. Runs of them go through the engine, and one that lies before
//! the range is passed over.

use super::{Context, ExtentKind, MemberStart, Method, Next};
use crate::container::{HeaderParser, Signature};
use crate::error::Result;
use crate::io::Chunk;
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
                cx.input.put_back(self.unproven.iter(), 0)?;
                cx.state.trusts_sizes = false;
                Ok(Some(Next::to(MemberStart::without_size())))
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
        if cx.state.scanned() < cx.state.request.wanted.start {
            let offset = cx.input.position();
            let member = Members::skippable(cx.input, limit)?;
            let Some(member) = member.filter(|member| cx.state.is_before_range(member.raw_len as u64)) else {
                return Ok(None);
            };
            cx.input.skip(member.packed_len)?;
            cx.state.pass_over(ExtentKind::Member, offset, member.packed_len, member.raw_len as u64);
            (cx.state.after_bgzf_data, cx.state.overview.last) = (member.ends_in_bgzf_data, member.last);
            return Ok(Some(Next::Again));
        }
        let Some(members) = Members::ahead(cx.input, limit)? else { return Ok(None) };
        let data = cx.input.take_exactly(members.packed_len)?;
        (cx.state.after_bgzf_data, cx.state.overview.last) = (members.ends_in_bgzf_data, members.last);
        self.unproven.push_back(data.clone());
        let pushed = cx.push(Unpack::Members(cx.state.request.codec, members), data);
        Ok(self.review(pushed, cx)?.or(Some(Next::Again)))
    }
}

impl Method for SizedMembers {
    fn step(&mut self, cx: &mut Context) -> Result<Next> {
        let limit = cx.state.request.budget.map_or(MAX_SIZED, |budget| budget.block_size.min(MAX_SIZED));
        // A member that is larger than all the content may be is streamed, until the sink refuses it.
        let limit = cx.state.request.max_len.max(SMALL_MEMBER).min(limit as u64) as usize;
        if cx.state.overview.signature.is_none() {
            // Most have nothing after the size, and the rest a short name.
            let start = cx.input.peek_while(1 << 10, |start| HeaderParser::whole(start).is_none())?;
            let Some((parser, len)) = HeaderParser::whole(start) else {
                return Ok(Next::to(MemberStart::without_size()));
            };
            cx.state.overview.begin(Signature::Gzip, parser.header, len as u64);
            return Ok(Next::Again);
        }
        if cx.state.is_past_range() {
            return self.finish(Next::Done, cx);
        }
        cx.take_care(true);
        match self.advance(limit, cx)? {
            Some(next) => Ok(next),
            None => self.finish(Next::to(MemberStart::without_size()), cx),
        }
    }

    fn drain(&mut self, cx: &mut Context) -> Result<Next> {
        self.finish(Next::Again, cx)
    }
}
