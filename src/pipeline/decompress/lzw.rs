//! A `.Z` file. It has no end and no checksum, and cannot be shared out.

use super::member::{OpenMember, Wrapper};
use super::output::Delivery;
use super::{Context, Method, Next};
use crate::codec::lzw::{LONGEST, Lzw, LzwError};
use crate::container::LZW_MAGIC;
use crate::error::{Error, Result};
use crate::io::Buffer;

pub struct LzwStream {
    member: OpenMember,
    decoder: Lzw,
    content: Buffer,
}

fn damaged(position: u64, error: LzwError) -> Error {
    Error::damaged(format!("damaged near byte {position}: {error}"))
}

impl LzwStream {
    /// Reads the header.
    pub fn start(cx: &mut Context) -> Result<Next> {
        let member =
            OpenMember { wrapper: Wrapper::Raw, offset: cx.input.position(), raw_offset: cx.state.scanned() };
        let flags = *cx.input.peek(LZW_MAGIC.len() + 1)?.get(LZW_MAGIC.len()).ok_or_else(Error::truncated)?;
        let decoder = Lzw::new(flags).map_err(|error| damaged(member.offset, error))?;
        let content = cx.state.workers.buffers.take(4 * LONGEST)?;
        cx.input.consume(LZW_MAGIC.len() + 1);
        Ok(Next::to(Self { member, decoder, content }))
    }
}

impl Method for LzwStream {
    fn step(&mut self, cx: &mut Context) -> Result<Next> {
        if cx.state.is_past_range() {
            return Ok(Next::Done);
        }
        let mut rest = cx.input.peek_some()?;
        let (held, mut filled) = (rest.len(), 0);
        let decoded = self.decoder.decode(&mut rest, &mut self.content, &mut filled);
        let used = held - rest.len();
        cx.input.consume(used);
        cx.state.output.count_input(used as u64);
        Delivery { output: &mut cx.state.output, sink: cx.sink }.deliver(&self.content[..filled])?;
        match decoded {
            Err(error) if !cx.state.is_past_range() => Err(damaged(cx.input.position(), error)),
            _ if held > 0 => Ok(Next::Again),
            _ if !self.decoder.may_end() => Err(Error::truncated()),
            _ => {
                cx.state.overview.last.raw_len = cx.state.output.done - self.member.raw_offset;
                self.member.close(cx.input.position(), cx.state.output.done, cx.state);
                Ok(Next::Done)
            }
        }
    }
}
