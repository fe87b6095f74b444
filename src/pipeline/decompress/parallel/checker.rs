//! Checks the members in each segment, in order, before its content goes out.

use super::segment::Content;
use crate::container::Trailer;
use crate::error::Result;
use crate::pipeline::decompress::context::State;
use crate::pipeline::decompress::member::{OpenMember, Wrapper};

/// What the segments so far add up to.
pub struct Checker {
    pub member: OpenMember,
    pub trailer: Trailer,
    /// The offsets that they have reached in the input and the content.
    pub position: u64,
    pub raw_position: u64,
}

impl Checker {
    /// Adds content, and says whether it ends too far past the range to be checked.
    fn add(&mut self, part: &Trailer, state: &State) -> bool {
        self.trailer.append(part);
        self.raw_position += part.content_len();
        self.raw_position > state.request.check_until()
    }

    /// Goes through the members of `content` as the sequential reader would. If that would stop, at
    /// a fault or past the range, this returns its verdict, and `raw_position` is where.
    pub fn follow(&mut self, content: &Content, state: &mut State) -> Option<Result<()>> {
        self.position = content.input_end;
        for (part, end) in &content.ends {
            if self.add(part, state) {
                return Some(Ok(()));
            } else if let Err(error) = self.member.check_gzip_trailer(&end.trailer, &self.trailer) {
                return Some(Err(self.member.explain(error)));
            }
            self.member.close(end.offset, self.raw_position, state);
            if self.raw_position >= state.request.wanted.end {
                return Some(Ok(()));
            }
            self.member = OpenMember {
                wrapper: Wrapper::gzip(end.is_bgzf),
                offset: end.offset,
                raw_offset: self.raw_position,
            };
            self.trailer = Trailer::default();
        }
        self.add(&content.rest, state).then_some(Ok(()))
    }
}
