//! Cuts the input at the sizes that its members state.
//!
//! A stated size is only a hint. Whoever decodes the members checks that they end there, and if
//! they do not, the input is read again as ordinary gzip.

use super::LastMember;
use crate::container::{MAGIC, MAX_EXPANSION, StatedSize, Trailer, bgzf};
use crate::error::Result;
use crate::io::{Caution, Input};

/// A larger member is streamed instead, which keeps memory bounded.
pub const MAX_SIZED: usize = 4 << 20;

/// Whole members, one after another.
#[derive(Clone, Copy, Debug, Default)]
pub struct Members {
    pub packed_len: usize,
    pub raw_len: usize,
    /// Whether the last is BGZF with content, which should not end a file.
    pub ends_in_bgzf_data: bool,
    pub last: LastMember,
}

impl Members {
    /// Members are gathered into jobs of about this size, to spread the cost of handing one out.
    pub const JOB_SIZE: usize = 1 << 20;

    /// The member that lies `ahead` of the position, if it states a size within `limit`.
    fn one(input: &mut Input, ahead: usize, limit: usize) -> Result<Option<Self>> {
        let (mut start, mut trailer) = ([0; StatedSize::PREFIX_LEN], [0; Trailer::LEN]);
        let found = input.peek_ahead(ahead, &mut start)?;
        let Some(StatedSize { len: packed_len, is_bgzf }) =
            StatedSize::of(&start[..found]).filter(|stated| stated.len <= limit)
        else {
            return Ok(None);
        };
        let is_whole = input.peek_ahead(ahead + packed_len - Trailer::LEN, &mut trailer)? == Trailer::LEN;
        let last = LastMember::stated(input.position() + ahead as u64, trailer);
        let raw_len = last.raw_len as usize;
        let plausible = is_whole && raw_len <= limit && raw_len as u64 <= MAX_EXPANSION * packed_len as u64;
        Ok(plausible.then_some(Self { packed_len, raw_len, ends_in_bgzf_data: is_bgzf && raw_len > 0, last }))
    }

    /// Whether the member at the position states its size.
    pub fn is_next(input: &mut Input) -> Result<bool> {
        Ok(StatedSize::of(input.peek_while(StatedSize::PREFIX_LEN, StatedSize::could_start)?).is_some())
    }

    /// The member at the position, if it states a size within `limit`.
    pub fn next(input: &mut Input, limit: usize) -> Result<Option<Self>> {
        if Self::is_next(input)? { Self::one(input, 0, limit) } else { Ok(None) }
    }

    /// A job's worth of members from the position on, of at most `limit` bytes either way. Only
    /// the first is waited for.
    pub fn ahead(input: &mut Input, limit: usize) -> Result<Option<Self>> {
        let Some(mut all) = Self::next(input, limit)? else { return Ok(None) };
        loop {
            let room = Self::JOB_SIZE.min(limit).saturating_sub(all.packed_len.max(all.raw_len));
            input.set_caution(Caution::after_blocks(
                input.held().get(all.packed_len..).is_some_and(bgzf::may_pause_after),
            ));
            let next = if room > 0 { Self::one(input, all.packed_len, room) } else { Ok(None) };
            let Some(Some(next)) = input.or_postpone(next) else { return Ok(Some(all)) };
            all.packed_len += next.packed_len;
            all.raw_len += next.raw_len;
            (all.ends_in_bgzf_data, all.last) = (next.ends_in_bgzf_data, next.last);
        }
    }

    /// The next member, if its stated size holds up as far as can be told without decoding: it
    /// ends where a member starts or the input ends, and no other member seems to start within.
    pub fn skippable(input: &mut Input, limit: usize) -> Result<Option<Self>> {
        let Some(member) = Self::next(input, limit)? else { return Ok(None) };
        let Some((bytes, after)) =
            input.peek(member.packed_len + MAGIC.len())?.split_at_checked(member.packed_len)
        else {
            return Ok(None);
        };
        // No early exit, so that the compiler compares whole vectors.
        let triples = bytes[1..].iter().zip(&bytes[2..]).zip(&bytes[3..]);
        let hides_member = triples
            .fold(false, |found, ((a, b), c)| found | (*a == MAGIC[0]) & (*b == MAGIC[1]) & (*c == MAGIC[2]));
        // Zero padding would read as a length of zero. Decoding an empty member costs nothing.
        Ok((member.raw_len > 0 && !hides_member && (after.is_empty() || after == MAGIC)).then_some(member))
    }
}
