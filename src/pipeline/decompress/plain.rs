//! Ordinary DEFLATE data, decoded in order on this thread until it is worth the workers.

use super::member::{OpenMember, Wrapper};
use super::output::Delivery;
use super::parallel::{LeadIn, Parallel};
use super::zip::ZipEnd;
use super::{Context, LastMember, MemberStart, Method, Next};
use crate::container::{Signature, Trailer, zlib};
use crate::error::{Detail, Error, ErrorKind, Result};
use crate::io::Caution;
use crate::pipeline::inflater::Inflater;

/// A member that ends within so much content after the range is decoded to its trailer, which
/// vouches for the range too.
pub const CHECKED_PAST_RANGE: u64 = 256 << 10;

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

    /// For an input that stands at the start of the data, after a header at `offset`.
    pub fn start(wrapper: Wrapper, offset: u64, cx: &mut Context) -> Result<Next> {
        let mut inflater = Inflater::new(cx.state.request.codec, &cx.state.workers.buffers)?;
        inflater.trailer = wrapper.empty_trailer();
        Ok(Next::to(Self::new(OpenMember { wrapper, offset, raw_offset: cx.state.scanned() }, inflater)))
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
        finish(self.member, &inflater.trailer, cx)
    }
}

/// Checks what follows the data of `member`.
pub fn finish(member: OpenMember, content: &Trailer, cx: &mut Context) -> Result<Next> {
    cx.state.overview.last = LastMember::of(member.offset, content);
    let (len, next): (usize, MemberStart) = match member.wrapper {
        Wrapper::Zip(entry, start) => {
            return Ok(Next::to(ZipEnd::new(member, entry, cx.input.position() - start, content)));
        }
        Wrapper::Raw => (0, MemberStart::default()),
        Wrapper::Zlib => {
            let found = cx.input.peek(zlib::TRAILER_LEN)?.first_chunk().ok_or_else(Error::truncated)?;
            if u32::from_be_bytes(*found) != content.checksum() {
                let offset = member.offset;
                return Err(Error::damaged(format!(
                    "the zlib stream at byte {offset} is damaged: Adler-32 mismatch"
                ))
                .with_detail(Detail::WrongChecksum));
            }
            (zlib::TRAILER_LEN, MemberStart::after(Signature::Zlib))
        }
        _ => {
            let found = cx.input.peek(Trailer::LEN)?.first_chunk().ok_or_else(Error::truncated)?;
            member.check_gzip_trailer(found, content)?;
            (Trailer::LEN, MemberStart::default())
        }
    };
    cx.input.consume(len);
    member.close(cx.input.position(), cx.state.output.done, cx.state);
    Ok(Next::to(next))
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
