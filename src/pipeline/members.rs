//! Cuts the input at the sizes that its members state.
//!
//! A stated size is only a hint. Whoever decodes the members checks that they end there, and if
//! they do not, the input is read again as ordinary gzip.

use crate::container::{MAGIC, MAX_EXPANSION, StatedSize, Trailer, bgzf};
use crate::error::Result;
use crate::io::{Input, PauseRisk, Supply};

/// A larger member is streamed instead, which keeps memory bounded.
pub const MAX_SIZED: usize = 4 << 20;

/// The last member of a file, as its trailer describes it. See [`Overview`](crate::frontend::Overview).
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct LastMember {
    /// The offset of its header in the input.
    pub offset: u64,
    /// The CRC-32 of its content, or in zlib the Adler-32.
    pub checksum: u32,
    /// The length of its content. If it was not decoded, that is modulo 2^32.
    pub raw_len: u64,
}

impl LastMember {
    pub(crate) fn of(offset: u64, content: &Trailer) -> Self {
        Self { offset, checksum: content.checksum(), raw_len: content.content_len() }
    }

    /// As a gzip trailer states it.
    pub(crate) fn stated(offset: u64, trailer: [u8; Trailer::LEN]) -> Self {
        let both = u64::from_le_bytes(trailer);
        Self { offset, checksum: both as u32, raw_len: both >> 32 }
    }
}

/// Whole members, one after another.
#[derive(Clone, Copy, Debug, Default)]
pub struct Members {
    pub packed_len: usize,
    pub raw_len: usize,
    /// Whether the last member is BGZF with content, which should not end a file.
    pub ends_in_bgzf_data: bool,
    pub last: LastMember,
}

impl Members {
    /// Members are gathered into jobs of about this size, to spread the cost of handing one out.
    pub const JOB_SIZE: usize = 1 << 20;

    /// The member that lies `ahead` of the position, if it states a size within `limit`.
    fn one(input: &mut Input, ahead: usize, limit: usize) -> Result<Option<Self>> {
        let mut start = [0; StatedSize::PREFIX_LEN];
        let mut trailer = [0; Trailer::LEN];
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

    /// How many bytes must be held to take the member that `start` begins, as far as `start` tells.
    pub fn needs(start: &[u8], limit: usize) -> usize {
        match StatedSize::of(start) {
            Some(stated) if stated.len <= limit => stated.len,
            None if StatedSize::could_start(start) => StatedSize::PREFIX_LEN.min(start.len() + 1),
            _ => 0,
        }
    }

    /// Like [`one`](Self::one), but `None` if the member cannot be had without waiting.
    fn one_at_hand(input: &mut Input, ahead: usize, limit: usize) -> Option<Self> {
        let risk = PauseRisk::after_blocks(input.held().get(ahead..).is_some_and(bgzf::may_pause_after));
        let gather = |input: &mut Input, len: usize| {
            let gathered = input.gather(ahead + len, risk);
            (input.keep_error(gathered) == Supply::Enough).then_some(())
        };
        gather(input, StatedSize::PREFIX_LEN)?;
        let needed = Self::needs(input.held().get(ahead..).unwrap_or_default(), limit);
        gather(input, needed)?;
        // Only an input that can seek is read here, and its error recurs when the member is needed.
        Self::one(input, ahead, limit).ok()?
    }

    /// Gathers members from the position on, until their compressed length or their content reaches
    /// `job_size`. Only the first is waited for, and it may have up to `limit` bytes.
    pub fn ahead(input: &mut Input, limit: usize, job_size: usize) -> Result<Option<Self>> {
        let Some(mut all) = Self::next(input, limit)? else { return Ok(None) };
        loop {
            let left = job_size.min(limit).saturating_sub(all.packed_len.max(all.raw_len));
            let Some(next) = (left > 0).then(|| Self::one_at_hand(input, all.packed_len, left)).flatten()
            else {
                return Ok(Some(all));
            };
            all.packed_len += next.packed_len;
            all.raw_len += next.raw_len;
            all.ends_in_bgzf_data = next.ends_in_bgzf_data;
            all.last = next.last;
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
