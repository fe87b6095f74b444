//! Reads the headers, marks and trailers of a gzip file from an input.

use crate::container::{END_BLOCK, Header, HeaderParser, Mark, Trailer, zip};
use crate::error::{Error, ErrorKind, Result};
use crate::io::Input;

/// The length of what follows the last block of a marked member: the end block and the trailer.
pub const ENDING_LEN: u64 = (END_BLOCK.len() + Trailer::LEN) as u64;

/// Reads the rest of a header. After a failed read it can be called again.
pub fn finish_header(input: &mut Input, parser: &mut HeaderParser) -> Result<()> {
    while let Some(len) = parser.needs() {
        input.peek(len)?;
        let used = parser.feed(input.held())?;
        input.consume(used);
    }
    Ok(())
}

pub fn read_header(input: &mut Input) -> Result<Header> {
    let mut parser = HeaderParser::default();
    finish_header(input, &mut parser).map(|()| parser.header)
}

pub fn read_zip_header(input: &mut Input, zone: zip::TimeZone) -> Result<(zip::Entry, Header)> {
    let cut = || {
        Error::new(
            ErrorKind::NotGzip,
            "not in gzip format, and too short for the zip file that it starts like",
        )
    };
    let len = zip::Entry::header_len(input.peek(zip::Entry::FIXED_LEN)?);
    let found = zip::Entry::decode(input.peek(len)?.get(..len).ok_or_else(cut)?, zone)?;
    input.consume(len);
    Ok(found)
}

/// Reads the trailer of the member at `member_offset`, which must be `expected`.
pub fn check_trailer(input: &mut Input, expected: &Trailer, member_offset: u64) -> Result<()> {
    let found = input.peek(Trailer::LEN)?.first_chunk().ok_or_else(Error::truncated)?;
    compare_trailer(found, expected, member_offset)?;
    input.consume(Trailer::LEN);
    Ok(())
}

pub fn compare_trailer(found: &[u8; Trailer::LEN], expected: &Trailer, member_offset: u64) -> Result<()> {
    expected.mismatch(found).map_or(Ok(()), |(mismatch, detail)| {
        Err(Error::damaged(format!("the member at byte {member_offset} is damaged: {mismatch}"))
            .with_detail(detail))
    })
}

fn peek_mark(input: &mut Input) -> Result<Option<Mark>> {
    Ok(Mark::decode(input.peek_while(Mark::LEN, Mark::could_start)?))
}

/// How many bytes must be seen to know whether a mark starts with `start`.
pub fn bytes_to_tell_mark(start: &[u8]) -> usize {
    if Mark::could_start(start) { Mark::LEN.min(start.len() + 1) } else { 0 }
}

pub fn has_mark(input: &mut Input) -> Result<bool> {
    Ok(peek_mark(input)?.is_some())
}

/// A marked block and where it stands.
#[derive(Clone, Copy, Debug)]
pub struct Block {
    pub mark: Mark,
    /// The block's place in its member, from 0. It may be unknown if decoding entered the member in the
    /// middle.
    pub index: Option<u64>,
    /// The offset of the block's mark in the file.
    pub offset: u64,
}

pub fn damaged_block(index: Option<u64>, offset: u64, cause: impl std::fmt::Display) -> Error {
    Error::damaged(match index {
        Some(index) => format!("block {index} (at byte {offset}) is damaged: {cause}"),
        None => format!("the block at byte {offset} is damaged: {cause}"),
    })
}

/// The rest of a member that another program has continued without marks, or else damage.
#[derive(Clone, Copy, Debug)]
pub struct Unmarked {
    /// The number that a block would have here.
    pub index: Option<u64>,
    pub offset: u64,
    pub member_offset: u64,
    /// The CRC and length of the blocks before it, unless the member was entered in the middle.
    pub sums_before: Option<(u32, u64)>,
}

impl Unmarked {
    /// Whether input that ends at `end` may be this data cut short. If what is there has just the
    /// length of a member's ending, it is that ending with damage.
    pub fn may_be_cut_at(&self, end: u64) -> bool {
        end - self.offset != ENDING_LEN
    }
}

pub enum MemberPart {
    /// The input stands at the block's data, which the caller takes or skips.
    Block(Block),
    /// The input stands after a block, at neither a mark nor the end of the member.
    Unmarked(Unmarked),
    /// The member has ended, and its trailer agrees with its marks.
    End,
}

/// Walks a marked member, from the end of its header.
pub struct MarkScanner {
    pub member_offset: u64,
    pub trailer: Trailer,
    /// Whether the walk started at the first mark, so that `trailer` covers the whole member.
    is_from_start: bool,
    /// The place of the next block in the member.
    next_index: Option<u64>,
    /// The number that the next block's mark should have.
    next_number: Option<u32>,
    /// Whether every block has had the number of its place.
    pub is_in_order: bool,
}

impl MarkScanner {
    pub fn new(member_offset: u64) -> Self {
        Self { member_offset, is_from_start: true, next_number: Some(0), ..Self::entering(Some(0)) }
    }

    /// Starts at a mark in the middle of a member. `index` is the place of that mark's block, if known.
    pub fn entering(index: Option<u64>) -> Self {
        Self {
            member_offset: 0,
            trailer: Trailer::default(),
            is_from_start: false,
            next_index: index,
            next_number: None,
            is_in_order: true,
        }
    }

    /// How many bytes [`next`](Self::next) will look at, as far as the first of them tell.
    pub fn needs(start: &[u8]) -> usize {
        match start {
            [] | [_] => END_BLOCK.len(),
            _ if start.starts_with(&END_BLOCK) => ENDING_LEN as usize,
            _ => bytes_to_tell_mark(start),
        }
    }

    pub fn next(&mut self, input: &mut Input) -> Result<MemberPart> {
        let index = self.next_index;
        let offset = input.position();
        let member_offset = self.member_offset;
        if input.peek(END_BLOCK.len())? == END_BLOCK {
            input.peek(END_BLOCK.len() + Trailer::LEN)?;
            input.consume(END_BLOCK.len());
            if self.is_from_start {
                check_trailer(input, &self.trailer, member_offset)?;
            } else {
                input.skip(Trailer::LEN)?;
            }
            return Ok(MemberPart::End);
        }
        let Some(mark) = peek_mark(input)? else {
            let sums_before =
                self.is_from_start.then(|| (self.trailer.checksum(), self.trailer.content_len()));
            return Ok(MemberPart::Unmarked(Unmarked { index, offset, member_offset, sums_before }));
        };
        if !mark.is_plausible() {
            return Err(damaged_block(index, offset, "its mark has impossible lengths"));
        }
        input.consume(Mark::LEN);
        self.trailer.add_block(mark.crc, mark.raw_len.into());
        self.next_index = index.map(|index| index + 1);
        self.is_in_order &= self.next_number.replace(mark.next_number()).is_none_or(|due| mark.number == due);
        Ok(MemberPart::Block(Block { mark, index, offset }))
    }
}
