//! What follows the data of a member or stream.

use super::context::Context;
use super::member::{OpenMember, Wrapper};
use super::next::{Junction, Next};
use crate::container::{Signature, Trailer, zlib};
use crate::error::{Detail, Error, Result};
use crate::pipeline::LastMember;
use crate::pipeline::map::Origin;

/// Checks what follows the data of `member`.
pub fn finish_member(member: OpenMember, content: &Trailer, cx: &mut Context) -> Result<Next> {
    cx.state.overview.last_member = LastMember::of(member.offset, content);
    let (len, next): (usize, Junction) = match member.wrapper {
        Wrapper::Zip(entry, start) => {
            return Ok(Next::ZipEnd(member, entry, cx.input.position() - start, content.clone()));
        }
        // What follows the data is not known, so whoever wants more must enter the next stream.
        Wrapper::Entered(Origin::OtherFormat) => return Ok(Next::Done),
        Wrapper::Raw => (0, Junction::AfterMember),
        Wrapper::Zlib => {
            let found = cx.input.peek(zlib::TRAILER_LEN)?.first_chunk().ok_or_else(Error::truncated)?;
            if u32::from_be_bytes(*found) != content.checksum() {
                let offset = member.offset;
                return Err(Error::damaged(format!(
                    "the zlib stream at byte {offset} is damaged: Adler-32 mismatch"
                ))
                .with_detail(Detail::WrongChecksum));
            }
            (zlib::TRAILER_LEN, Junction::After(Signature::Zlib))
        }
        _ => {
            let found = cx.input.peek(Trailer::LEN)?.first_chunk().ok_or_else(Error::truncated)?;
            member.check_gzip_trailer(found, content)?;
            (Trailer::LEN, Junction::AfterMember)
        }
    };
    cx.input.consume(len);
    member.close(cx.input.position(), cx.state.output.done, cx.state);
    if matches!(member.wrapper, Wrapper::Entered(_)) && cx.input.known_len() == Some(cx.input.position()) {
        // With no CRC to go by, the length that the index states is all that can be checked.
        cx.state.reach_end(cx.state.output.done)?;
    }
    Ok(Next::Member(next))
}
