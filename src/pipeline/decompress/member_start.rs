//! What stands between members: a header, the end of the input, or something else.

use super::copy::{Padding, PassThrough};
use super::marked::Marked;
use super::plain::{OpenMember, Plain};
use super::sized::SizedMembers;
use super::{Context, Method, Next};
use crate::container::{HeaderParser, MAGIC, could_start_member};
use crate::error::Result;
use crate::pipeline::inflater::Inflater;
use crate::pipeline::scan::finish_header;
use crate::pipeline::{Members, has_mark};

#[derive(Default)]
pub struct MemberStart {
    is_first: bool,
    /// Whether this member's stated size has been looked at, and is of no use.
    is_unsized: bool,
    /// The header as far as it has been read, and its offset.
    header: Option<(HeaderParser, u64)>,
}

impl MemberStart {
    pub fn first() -> Self {
        Self { is_first: true, ..Self::default() }
    }

    pub fn without_size() -> Self {
        Self { is_unsized: true, ..Self::default() }
    }

    /// The method for what is not read header first.
    fn look(&self, cx: &mut Context) -> Result<Option<Next>> {
        if !self.is_first && !self.is_unsized && (cx.state.is_past_range() || cx.state.request.single_member)
        {
            // The last blocks are checked before the work counts as done.
            return cx.flush().map(|()| Some(Next::Done));
        }
        let start = cx.input.peek_while(2, could_start_member)?;
        let next = if cx.state.request.pass_through && start != &MAGIC[..2] {
            Next::to(PassThrough)
        } else if !self.is_first && (start.is_empty() || !could_start_member(start)) {
            Next::to(Padding { start: cx.input.position() })
        } else if cx.state.trusts_sizes && !self.is_unsized && Members::is_next(cx.input)? {
            Next::to(SizedMembers::default())
        } else {
            return Ok(None);
        };
        cx.flush().map(|()| Some(next))
    }
}

impl Method for MemberStart {
    fn step(&mut self, cx: &mut Context) -> Result<Next> {
        cx.take_care(self.header.is_none());
        if self.header.is_none()
            && let Some(next) = self.look(cx)?
        {
            return Ok(next);
        }
        let (parser, offset) =
            self.header.get_or_insert_with(|| (HeaderParser::default(), cx.input.position()));
        finish_header(cx.input, parser)?;
        if cx.state.header.is_none() {
            // The caller may want it before any data has been sent.
            cx.state.header = Some(std::mem::take(&mut parser.header));
            return Ok(Next::Again);
        }
        cx.take_care(true);
        if has_mark(cx.input)? {
            return Ok(Next::to(Marked::new(*offset)));
        }
        cx.flush()?;
        let inflater = Inflater::new(cx.state.request.codec, &cx.state.workers.buffers)?;
        Ok(Next::to(Plain::new(OpenMember::new(*offset, cx.state.scanned(), parser.is_bgzf), inflater)))
    }
}
