//! Input that is not compressed: what follows the last member, or all of it.

use super::context::Context;
use super::next::{Junction, Next};
use super::output::Delivery;
use crate::container::Accept;
use crate::error::{Error, Result};

fn is_padding(bytes: &[u8]) -> bool {
    bytes.iter().all(|&byte| byte == 0)
}

/// Copies the rest of the input as it is.
pub struct PassThrough {
    /// Where the members before it end, in the input and the content, if there are any.
    members_end: Option<(u64, u64)>,
    is_padding: bool,
}

impl PassThrough {
    pub fn new(follows_members: bool, cx: &Context) -> Self {
        let members_end = follows_members.then_some((cx.input.position(), cx.state.output.done));
        Self { members_end, is_padding: true }
    }

    pub fn step(&mut self, cx: &mut Context) -> Result<Next> {
        let bytes = cx.input.peek_some()?;
        let len = bytes.len();
        self.is_padding = self.is_padding && is_padding(bytes);
        Delivery { output: &mut cx.state.output, sink: cx.sink }.deliver(bytes)?;
        cx.state.output.count_input(len as u64);
        cx.input.consume(len);
        match self.members_end {
            _ if len > 0 => return Ok(Next::Again),
            Some((_, content_len)) if self.is_padding => cx.state.reach_end(content_len)?,
            Some((offset, _)) => cx.state.overview.copied_garbage = Some(offset),
            None => {}
        }
        Ok(Next::Done)
    }
}

/// Reads what follows the last member, which may only be zeros.
pub struct Padding {
    start: u64,
}

impl Padding {
    pub fn new(cx: &Context) -> Self {
        Self { start: cx.input.position() }
    }

    pub fn step(&mut self, cx: &mut Context) -> Result<Next> {
        let bytes = cx.input.peek_some()?;
        if !is_padding(bytes) {
            if cx.state.request.accept == Accept::LikePython {
                let zeros = bytes.iter().take_while(|&&byte| byte == 0).count();
                cx.input.consume(zeros);
                if cx.input.position() > self.start {
                    cx.state.overview.padding_len = 0;
                    return Ok(Next::Member(Junction::AfterMember));
                }
            }
            return Err(Error::trailing_garbage(self.start));
        }
        let len = bytes.len();
        cx.input.consume(len);
        cx.state.overview.padding_len += len as u64;
        if len > 0 { Ok(Next::Again) } else { cx.state.reach_end(cx.state.output.done).map(|()| Next::Done) }
    }
}
