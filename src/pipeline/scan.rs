//! Reads the headers, marks and trailers of a gzip file from an input.

use crate::container::{END_BLOCK, Header, HeaderParser, Mark, Trailer, zip};
use crate::error::{Error, ErrorKind, Result};
use crate::io::Input;

/// What follows the last block of a marked member: the end block and the trailer.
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

pub fn has_mark(input: &mut Input) -> Result<bool> {
    Ok(peek_mark(input)?.is_some())
}

/// A marked block and where it stands.
#[derive(Clone, Copy, Debug)]
pub struct Block {
    pub mark: Mark,
    /// Counted from 0 in its member.
    pub index: u64,
    /// Of the mark, in the file.
    pub offset: u64,
}

pub fn damaged_block(index: u64, offset: u64, cause: impl std::fmt::Display) -> Error {
    Error::damaged(format!("block {index} (at byte {offset}) is damaged: {cause}"))
}

/// The rest of a member that another program has continued without marks, or else damage.
#[derive(Clone, Copy, Debug)]
pub struct Unmarked {
    /// The number that a block would have here.
    pub index: u64,
    pub offset: u64,
    pub member_offset: u64,
    /// Of the blocks before it.
    pub crc: u32,
    pub raw_len: u64,
}

impl Unmarked {
    /// Whether input that ends at `end` may be this data cut short. If what is there has just the
    /// length of a member's ending, it is that ending with damage.
    pub fn may_be_cut_at(&self, end: u64) -> bool {
        end - self.offset != ENDING_LEN
    }
}

pub enum Piece {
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
    blocks: u64,
    next_number: u32,
    /// Whether every block has had the number of its place.
    pub is_in_order: bool,
}

impl MarkScanner {
    pub fn new(member_offset: u64) -> Self {
        Self { member_offset, trailer: Trailer::default(), blocks: 0, next_number: 0, is_in_order: true }
    }

    pub fn next(&mut self, input: &mut Input) -> Result<Piece> {
        let (index, offset, member_offset) = (self.blocks, input.position(), self.member_offset);
        if input.peek(END_BLOCK.len())? == END_BLOCK {
            input.peek(END_BLOCK.len() + Trailer::LEN)?;
            input.consume(END_BLOCK.len());
            return check_trailer(input, &self.trailer, member_offset).map(|()| Piece::End);
        }
        let Some(mark) = peek_mark(input)? else {
            let (crc, raw_len) = (self.trailer.checksum(), self.trailer.content_len());
            return Ok(Piece::Unmarked(Unmarked { index, offset, member_offset, crc, raw_len }));
        };
        if !mark.is_plausible() {
            return Err(damaged_block(index, offset, "its mark has impossible lengths"));
        }
        input.consume(Mark::LEN);
        self.trailer.add_block(mark.crc, mark.raw_len.into());
        self.blocks += 1;
        self.is_in_order &= mark.number == std::mem::replace(&mut self.next_number, mark.next_number());
        Ok(Piece::Block(Block { mark, index, offset }))
    }
}
