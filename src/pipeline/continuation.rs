//! Streams what follows the last mark of a member that goes on without them.
//!
//! A damaged mark looks the same at first, and decodes to some nonsense before it fails. So the
//! first content is held back, and an error names the block that should have been here.

use super::PlainMember;
use crate::container::{END_BLOCK, Mark, Trailer, Unmarked, damaged_block};
use crate::engine::Crew;
use crate::error::{Error, ErrorKind, Result};
use crate::storage::Input;
use std::io::Read;

/// Damage breaks a rule of DEFLATE long before it has given this much.
const PROOF: usize = 64 << 10;

pub struct Continuation {
    member: PlainMember,
    start: Unmarked,
    /// The content so far, until it is proven.
    held: Option<Vec<u8>>,
}

impl Continuation {
    pub fn new(mut member: PlainMember, start: Unmarked) -> Self {
        member.trailer = start.trailer.clone();
        Self { member, start, held: Some(Vec::new()) }
    }

    pub fn offset(&self) -> u64 {
        self.start.offset
    }

    /// Decodes some more, and returns true once the member's trailer has been read and checked.
    pub fn step<R: Read>(
        &mut self,
        input: &mut Input<R>,
        crew: &Crew,
        deliver: &mut dyn FnMut(&[u8]) -> Result<()>,
    ) -> Result<bool> {
        let mut take = |content: &[u8]| match &mut self.held {
            Some(held) => {
                held.extend(content);
                Ok(())
            }
            None => deliver(content),
        };
        let ended = self
            .member
            .step(input, crew, &mut take)
            .map_err(|error| self.explain(error, input.position()))?;
        if let Some(held) = self.held.take_if(|held| held.len() >= PROOF) {
            deliver(&held)?;
        }
        if ended {
            self.check_trailer(input)?;
            deliver(&self.held.take().unwrap_or_default())?;
        }
        Ok(ended)
    }

    fn check_trailer<R: Read>(&self, input: &mut Input<R>) -> Result<()> {
        let len = input.peek(Trailer::LEN)?.len() as u64;
        let checked = self.member.trailer.check(input, self.start.member_offset);
        checked.map_err(|error| self.explain(error, input.position() + len))
    }

    fn explain(&self, error: Error, position: u64) -> Error {
        let len = position - self.start.offset;
        // What is too short for a mark was cut, unless it has just the length of a member's ending.
        let was_cut =
            self.held.is_none() || (len < Mark::LEN as u64 && len != (END_BLOCK.len() + Trailer::LEN) as u64);
        if !error.is_bad_data() || (error.kind() == ErrorKind::Truncated && was_cut) {
            return error;
        }
        let cause = format!("it has no mark, and is not ordinary gzip data either ({error})");
        damaged_block(self.start.index, self.start.offset, cause)
    }
}
