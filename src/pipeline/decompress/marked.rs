//! A member with marks. Its blocks go through the engine, or are passed over if they lie outside
//! the range.

use super::context::Context;
use super::next::{Junction, Next};
use crate::engine::JobQueue;
use crate::error::{Error, Result};
use crate::io::{PauseRisk, Supply};
use crate::pipeline::boundary::BoundaryKind;
use crate::pipeline::inflater::Inflater;
use crate::pipeline::map::Extent;
use crate::pipeline::{Block, History, LastMember, MarkScanner, MemberPart, Unpack};

pub struct Marked {
    scanner: MarkScanner,
    /// The block whose mark has been read, and whose data comes next.
    open: Option<Block>,
    history: History,
}

impl Marked {
    pub fn new(member_offset: u64) -> Self {
        Self { scanner: MarkScanner::new(member_offset), open: None, history: History::default() }
    }

    /// For an input that stands at a mark in the middle of a member, after the blocks of `history`.
    pub fn entering(index: Option<u64>, history: History) -> Self {
        Self { scanner: MarkScanner::entering(index), open: None, history }
    }

    pub fn step(&mut self, cx: &mut Context) -> Result<Next> {
        if let Some(block) = self.open {
            return self.block(block, cx);
        }
        // Blocks out of order put the offsets in doubt. Only the trailer can settle that.
        if cx.state.is_past_range() && self.scanner.is_in_order {
            return cx.flush().map(|()| Next::Done);
        }
        if cx.gather(cx.risk_at_boundary(), MarkScanner::needs)? == Supply::Stalled {
            return Ok(Next::Stalled);
        }
        cx.note(BoundaryKind::Mark)?;
        Ok(match self.scanner.next(cx.input)? {
            MemberPart::Block(block) => {
                self.open = Some(block);
                Next::Again
            }
            MemberPart::Unmarked(start) => {
                cx.flush()?;
                Next::Continuation(start, std::mem::take(&mut self.history))
            }
            MemberPart::End => {
                cx.state.after_bgzf_data = false;
                cx.state.overview.last_member =
                    LastMember::of(self.scanner.member_offset, &self.scanner.trailer);
                Next::Member(Junction::AfterMember)
            }
        })
    }

    fn block(&mut self, block: Block, cx: &mut Context) -> Result<Next> {
        let packed_len = block.mark.packed_len as usize;
        let raw_len = u64::from(block.mark.raw_len);
        let can_seek = cx.input.known_len().is_some();
        let is_wanted = !cx.state.is_before_range(raw_len) && !cx.state.is_past_range();
        if raw_len > cx.state.request.max_len {
            return Err(Error::too_large(cx.state.request.max_len));
        } else if !is_wanted {
            cx.flush()?;
        }
        let data = if can_seek && !is_wanted {
            cx.input.skip(packed_len).map(|()| None)?
        } else {
            fit_budget_to(block.mark.size(), cx)?;
            if cx.may_stall() && cx.input.gather_block(packed_len, PauseRisk::WithinBlock)? == Supply::Stalled
            {
                return Ok(Next::Stalled);
            }
            Some(cx.input.take(packed_len)?)
        };
        if let Some(start) = data.as_ref().filter(|data| data.len() < packed_len) {
            cx.flush()?;
            cx.input.put_back([start].into_iter(), 0)?;
            if !is_wanted {
                return Err(Error::truncated());
            }
            return Inflater::new(cx.state.request.codec, &cx.state.workers.buffers).map(Next::CutBlock);
        }
        self.open = None;
        self.history.push(block, data.as_ref().filter(|_| !can_seek));
        let extent = Extent::of_block(block, cx.state.scanned());
        match data.filter(|_| is_wanted) {
            Some(data) => {
                cx.state.record(extent);
                cx.push(Unpack::Block(cx.state.request.codec, block), data)?;
            }
            None => cx.state.pass_over(extent),
        }
        Ok(Next::Again)
    }
}

/// Under a memory limit, larger blocks than expected mean fewer of them in flight.
fn fit_budget_to(size: usize, cx: &mut Context) -> Result<()> {
    let Some(mut budget) = cx.state.request.block_budget.filter(|budget| size > budget.block_size) else {
        return Ok(());
    };
    cx.flush()?;
    cx.state.workers.narrow(budget.grow(size)?);
    cx.state.workers.free_idle_buffers();
    cx.state.request.block_budget = Some(budget);
    cx.state.queue = JobQueue::new(&cx.state.workers);
    Ok(())
}
