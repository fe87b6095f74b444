//! A member with marks. Its blocks go through the engine, or are passed over if they lie outside
//! the range.

use super::continuation::Continuation;
use super::cut_block::CutBlock;
use super::{Context, ExtentKind, LastMember, MemberStart, Method, Next};
use crate::engine::JobQueue;
use crate::error::{Error, Result};
use crate::pipeline::{Block, History, MarkScanner, Piece, Unpack};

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

    fn block(&mut self, block: Block, cx: &mut Context) -> Result<Next> {
        let (packed_len, raw_len) = (block.mark.packed_len as usize, u64::from(block.mark.raw_len));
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
            make_room(block.mark.size(), cx)?;
            Some(cx.input.take(packed_len)?)
        };
        if let Some(start) = data.as_ref().filter(|data| data.len() < packed_len) {
            cx.flush()?;
            cx.input.put_back([start].into_iter(), 0)?;
            return if is_wanted { CutBlock::start(cx) } else { Err(Error::truncated()) };
        }
        self.open = None;
        self.history.push(block, data.as_ref().filter(|_| !can_seek));
        match data.filter(|_| is_wanted) {
            Some(data) => cx.push(Unpack::Block(cx.state.request.codec, block), data)?,
            None => cx.state.pass_over(ExtentKind::Block(block), block.offset, packed_len, raw_len),
        }
        Ok(Next::Again)
    }
}

/// Under a memory limit, larger blocks than expected mean fewer of them in flight.
fn make_room(size: usize, cx: &mut Context) -> Result<()> {
    let Some(mut budget) = cx.state.request.budget.filter(|budget| size > budget.block_size) else {
        return Ok(());
    };
    cx.flush()?;
    cx.state.workers.narrow(budget.grow(size)?);
    cx.state.request.budget = Some(budget);
    cx.state.queue = JobQueue::new(&cx.state.workers);
    Ok(())
}

impl Method for Marked {
    fn step(&mut self, cx: &mut Context) -> Result<Next> {
        cx.take_care(self.open.is_none());
        if let Some(block) = self.open {
            return self.block(block, cx);
        }
        // Blocks out of order put the offsets in doubt. Only the trailer can settle that.
        if cx.state.is_past_range() && self.scanner.is_in_order {
            return cx.flush().map(|()| Next::Done);
        }
        Ok(match self.scanner.next(cx.input)? {
            Piece::Block(block) => {
                self.open = Some(block);
                Next::Again
            }
            Piece::Unmarked(start) => {
                cx.flush()?;
                Next::to(Continuation::new(start, std::mem::take(&mut self.history)))
            }
            Piece::End => {
                cx.state.after_bgzf_data = false;
                cx.state.overview.last = LastMember::of(self.scanner.member_offset, &self.scanner.trailer);
                Next::to(MemberStart::default())
            }
        })
    }
}
