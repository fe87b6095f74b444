//! Members that state their own size in an extra field: BGZF, mgzip and MiGz.
//!
//! A stated size only suggests where to cut the input. Whoever decodes the members checks that
//! they end there, and if they do not, the input is read again as ordinary gzip.

use super::header::{FEXTRA, FIXED_LEN, MAGIC, has_bgzf_field};
use super::{MAX_EXPANSION, Trailer};
use crate::error::Result;
use crate::storage::Input;
use std::io::Read;

/// A larger member is streamed instead, which keeps memory bounded.
pub const MAX_SIZED: usize = 4 << 20;
/// Members are gathered into jobs of about this size, to spread the cost of handing one out.
const JOB_SIZE: usize = 1 << 20;
/// All three formats have a header of at most 20 bytes, and no member is shorter than 28.
const HEADER_GLANCE: usize = 28;

/// Whole members, one after another, by their stated sizes.
#[derive(Clone, Copy, Debug, Default)]
pub struct Members {
    pub packed_len: usize,
    pub raw_len: usize,
    /// Whether the last is BGZF with content, which should not end a file.
    pub ends_in_bgzf_data: bool,
}

/// The length of a header that has an extra field and nothing else, and that field.
pub fn split_header(member: &[u8]) -> Option<(usize, &[u8])> {
    if !member.starts_with(&MAGIC) || *member.get(3)? != FEXTRA {
        return None;
    }
    let (len, rest) = member.get(FIXED_LEN..)?.split_first_chunk()?;
    let extra = rest.get(..u16::from_le_bytes(*len).into())?;
    Some((FIXED_LEN + 2 + extra.len(), extra))
}

/// The size of the whole member, as its header states it.
fn stated_size(start: &[u8]) -> Option<usize> {
    let (header_len, extra) = split_header(start)?;
    let size = match *extra {
        [b'B', b'C', 2, 0, a, b, ..] => u64::from(u16::from_le_bytes([a, b])) + 1,
        [b'I', b'G', 4, 0, a, b, c, d, ..] => u32::from_le_bytes([a, b, c, d]).into(),
        // MiGz counts the DEFLATE data alone.
        [b'M', b'Z', 4, 0, a, b, c, d, ..] => {
            u64::from(u32::from_le_bytes([a, b, c, d])) + (header_len + Trailer::LEN) as u64
        }
        _ => return None,
    };
    usize::try_from(size).ok().filter(|&size| size >= header_len + 2 + Trailer::LEN)
}

impl Members {
    /// The member that lies `ahead` of the position, if it states a size within `limit`.
    fn one<R: Read>(input: &mut Input<R>, ahead: usize, limit: usize) -> Result<Option<Self>> {
        let (mut start, mut size) = ([0; HEADER_GLANCE], [0; 4]);
        let found = input.peek_ahead(ahead, &mut start)?;
        let Some(packed_len) = stated_size(&start[..found]).filter(|&len| len <= limit) else {
            return Ok(None);
        };
        let is_whole = input.peek_ahead(ahead + packed_len - size.len(), &mut size)? == size.len();
        let raw_len = u32::from_le_bytes(size) as usize;
        let plausible = is_whole && raw_len <= limit && raw_len as u64 <= MAX_EXPANSION * packed_len as u64;
        let is_bgzf = split_header(&start).is_some_and(|(_, extra)| has_bgzf_field(extra));
        Ok(plausible.then_some(Self { packed_len, raw_len, ends_in_bgzf_data: is_bgzf && raw_len > 0 }))
    }

    /// The member at the position, if it states a size within `limit`.
    pub fn next<R: Read>(input: &mut Input<R>, limit: usize) -> Result<Option<Self>> {
        if input.peek(4)?.get(3) == Some(&FEXTRA) { Self::one(input, 0, limit) } else { Ok(None) }
    }

    /// A job's worth of members from the position on, of at most `limit` bytes either way.
    pub fn ahead<R: Read>(input: &mut Input<R>, limit: usize) -> Result<Option<Self>> {
        let Some(mut all) = Self::next(input, limit)? else { return Ok(None) };
        let room = |all: Self| JOB_SIZE.min(limit).saturating_sub(all.packed_len.max(all.raw_len));
        while room(all) > 0
            && !input.stalls_beyond(all.packed_len)
            && let Some(next) = Self::one(input, all.packed_len, room(all))?
        {
            all.packed_len += next.packed_len;
            all.raw_len += next.raw_len;
            all.ends_in_bgzf_data = next.ends_in_bgzf_data;
        }
        Ok(Some(all))
    }

    /// The next member, if its stated size holds up as far as can be told without decoding: it
    /// ends where a member starts or the input ends, and no other member seems to start within.
    pub fn skippable<R: Read>(input: &mut Input<R>, limit: usize) -> Result<Option<Self>> {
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
