//! The member reader: walks the headers, marks and trailers of a gzip file.

use super::{END_BLOCK, Header, Mark, Trailer};
use crate::error::{Error, ErrorKind, Result};
use crate::storage::Input;
use std::io::Read;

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
pub struct Unmarked {
    /// The number that a block would have here.
    pub index: u64,
    pub offset: u64,
    pub member_offset: u64,
    /// What the blocks before it call for.
    pub trailer: Trailer,
}

pub enum Piece {
    /// The input stands at the block's data, which the caller takes or skips.
    Block(Block),
    /// The input stands at the DEFLATE data of a member without marks. The caller decodes it and
    /// reads its trailer.
    Plain(Header),
    /// The input stands after a block, at neither a mark nor the end of the member.
    Unmarked(Unmarked),
    /// A marked member has ended, and its trailer agrees with its marks.
    MemberEnd,
    End,
}

/// A marked member whose end has not been reached.
struct Open {
    trailer: Trailer,
    blocks: u64,
    is_in_order: bool,
}

#[derive(Default)]
pub struct Scanner {
    open: Option<Open>,
    member_offset: u64,
}

impl Scanner {
    pub fn is_between_members(&self) -> bool {
        self.open.is_none()
    }

    /// Whether the open member has had a block with another number than its place.
    pub fn has_seen_disorder(&self) -> bool {
        self.open.as_ref().is_some_and(|open| !open.is_in_order)
    }

    pub fn next<R: Read>(&mut self, input: &mut Input<R>) -> Result<Piece> {
        if let Some(open) = self.open.take() {
            return self.next_in_member(open, input);
        }
        self.member_offset = input.position();
        if self.member_offset > 0 {
            let start = input.peek(2)?;
            if start.is_empty() || !Header::could_start(start) {
                return pass_padding(input).map(|()| Piece::End);
            }
        }
        let header = Header::read(input)?;
        if peek_mark(input)?.is_none() {
            return Ok(Piece::Plain(header));
        }
        self.next_in_member(Open { trailer: Trailer::default(), blocks: 0, is_in_order: true }, input)
    }

    fn next_in_member<R: Read>(&mut self, mut open: Open, input: &mut Input<R>) -> Result<Piece> {
        let (index, offset) = (open.blocks, input.position());
        if input.peek(END_BLOCK.len())? == END_BLOCK {
            input.consume(END_BLOCK.len());
            return open.trailer.check(input, self.member_offset).map(|()| Piece::MemberEnd);
        }
        let mark = match peek_mark(input)? {
            Some(mark) if mark.is_plausible() => mark,
            Some(_) => return Err(damaged_block(index, offset, "its mark has impossible lengths")),
            None => {
                let Open { trailer, .. } = open;
                return Ok(Piece::Unmarked(Unmarked {
                    index,
                    offset,
                    member_offset: self.member_offset,
                    trailer,
                }));
            }
        };
        input.consume(Mark::LEN);
        open.trailer.add_block(mark.crc, mark.raw_len.into());
        open.blocks += 1;
        open.is_in_order &= u64::from(mark.number) == index % u64::from(Mark::NUMBERS);
        self.open = Some(open);
        Ok(Piece::Block(Block { mark, index, offset }))
    }
}

fn peek_mark<R: Read>(input: &mut Input<R>) -> Result<Option<Mark>> {
    // The first byte rules out most other data, without waiting for a pipe to send a whole mark.
    Ok(if input.peek(1)? == [Mark::FIRST_BYTE] { Mark::decode(input.peek(Mark::LEN)?) } else { None })
}

/// Reads to the end of the input, which must hold only zeros.
fn pass_padding<R: Read>(input: &mut Input<R>) -> Result<()> {
    let start = input.position();
    loop {
        let held = input.peek_some()?;
        if held.iter().any(|&byte| byte != 0) {
            return Err(Error::new(
                ErrorKind::TrailingData,
                format!("trailing garbage ignored, from byte {start}"),
            ));
        }
        match held.len() {
            0 => return Ok(()),
            len => input.consume(len),
        }
    }
}
