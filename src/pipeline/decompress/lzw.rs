//! A `.Z` file. It has no end and no checksum, and cannot be shared out.

use super::context::Context;
use super::member::{OpenMember, Wrapper};
use super::next::Next;
use crate::codec::lzw::{LONGEST, Lzw, LzwError};
use crate::container::{Header, LZW_MAGIC, Signature};
use crate::error::{Error, Result};
use crate::io::Buffer;

/// `None` until the header has been read.
#[derive(Default)]
pub struct LzwStream(Option<OpenStream>);

struct OpenStream {
    member: OpenMember,
    decoder: Lzw,
    content: Buffer,
}

fn damaged(position: u64, error: LzwError) -> Error {
    Error::damaged(format!("damaged near byte {position}: {error}"))
}

impl LzwStream {
    pub fn step(&mut self, cx: &mut Context) -> Result<Next> {
        match &mut self.0 {
            Some(stream) => stream.step(cx),
            None => OpenStream::read_header(cx).map(|stream| self.0 = Some(stream)).map(|()| Next::Again),
        }
    }
}

impl OpenStream {
    fn read_header(cx: &mut Context) -> Result<Self> {
        let member =
            OpenMember { wrapper: Wrapper::Raw, offset: cx.input.position(), raw_offset: cx.state.scanned() };
        let flags = *cx.input.peek(LZW_MAGIC.len() + 1)?.get(LZW_MAGIC.len()).ok_or_else(Error::truncated)?;
        let decoder = Lzw::new(flags).map_err(|error| damaged(member.offset, error))?;
        let content = cx.state.workers.buffers.take(4 * LONGEST)?;
        cx.input.consume(LZW_MAGIC.len() + 1);
        cx.state.overview.begin(Signature::Lzw, Header::new(), cx.input.position());
        Ok(Self { member, decoder, content })
    }

    fn step(&mut self, cx: &mut Context) -> Result<Next> {
        if cx.state.is_past_range() {
            return Ok(Next::Done);
        }
        let mut rest = cx.input.peek_some()?;
        let held = rest.len();
        let mut filled = 0;
        let decoded = self.decoder.decode(&mut rest, &mut self.content, &mut filled);
        let used = held - rest.len();
        cx.input.consume(used);
        cx.state.output.count_input(used as u64);
        cx.delivery().deliver(&self.content[..filled])?;
        match decoded {
            Err(error) if !cx.state.is_past_range() => Err(damaged(cx.input.position(), error)),
            _ if held > 0 => Ok(Next::Again),
            _ if !self.decoder.may_end() => Err(Error::truncated()),
            _ => {
                cx.state.overview.last_member.raw_len = cx.state.output.done - self.member.raw_offset;
                self.member.close(cx.input.position(), cx.state.output.done, cx.state);
                Ok(Next::Done)
            }
        }
    }
}
