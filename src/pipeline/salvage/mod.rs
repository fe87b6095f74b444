//! Recovers what is intact in a damaged file.
//!
//! A first pass finds and checks every block and member. From the block numbers and trailers
//! around each hole comes its length. A second pass writes the content, with zeros for the holes.

mod layout;
mod search;

use super::{History, PlainMember, Summary};
use crate::codec::Codec;
use crate::container::{Block, Header, MAX_BLOCK, MAX_EXPANSION, Members, Trailer};
use crate::engine::Crew;
use crate::error::{Error, Result};
use crate::storage::{Buffer, Input, Sink};
use layout::Segment;
use std::fmt;
use std::io::Read;
use std::ops::Range;

/// Something that salvage could not make good. Offsets are those of the output.
#[derive(Debug, PartialEq, Eq)]
pub enum Loss {
    Zeroed(Range<u64>),
    /// Content of unknown length is missing here.
    Missing(u64),
    /// Decoded from a damaged member, which has no checksum for its parts.
    Unchecked(Range<u64>),
    /// Damage at this offset of the archive that cost no content.
    Harmless(u64),
}

impl fmt::Display for Loss {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Zeroed(Range { start, end }) => {
                write!(f, "lost {} bytes, from {start} to {end}; they are zeros in the output", end - start)
            }
            Self::Missing(at) => {
                write!(f, "lost an unknown number of bytes at {at}; any later offsets are shifted")
            }
            Self::Unchecked(Range { start, end }) => write!(
                f,
                "{} bytes, from {start} to {end}, come from a damaged member and may be wrong",
                end - start
            ),
            Self::Harmless(at) => {
                write!(f, "damage near byte {at} of the archive; no content is known to be lost there")
            }
        }
    }
}

/// The archive and the means to decode it.
struct Wreck<'a, R> {
    input: &'a mut Input<R>,
    len: u64,
    crew: &'a Crew,
    codec: Codec,
}

impl<R: Read> Wreck<'_, R> {
    fn peek(&mut self, offset: u64, len: usize) -> Result<&[u8]> {
        self.input.seek(offset);
        self.input.peek(len)
    }

    fn decode_block(&mut self, block: Block) -> Result<Buffer> {
        block.decode_from(self.input, self.codec, &self.crew.spares)
    }

    /// Streams the member at `offset` as ordinary gzip, and leaves the input after it.
    fn decode_member(&mut self, offset: u64, deliver: &mut dyn FnMut(&[u8]) -> Result<()>) -> Result<()> {
        self.input.seek(offset);
        Header::read(self.input)?;
        let mut member = PlainMember::new(self.codec, self.crew)?;
        while !member.step(self.input, self.crew, deliver)? {}
        member.trailer.check(self.input, offset)
    }

    /// Streams the DEFLATE data at `offset` to its end, and returns the sums of that part alone.
    fn decode_continuation(
        &mut self,
        history: History,
        offset: u64,
        deliver: &mut dyn FnMut(&[u8]) -> Result<()>,
    ) -> Result<Trailer> {
        let window = history.window(self.input, self.codec, &self.crew.spares)?;
        self.input.seek(offset);
        let mut member = PlainMember::after(&window, self.codec, self.crew)?;
        while !member.step(self.input, self.crew, deliver)? {}
        Ok(member.trailer)
    }
}

/// `Ok(None)` if the data is at fault.
fn unless_damaged<T>(result: Result<T>) -> Result<Option<T>> {
    result.map(Some).or_else(|error| if error.is_bad_data() { Ok(None) } else { Err(error) })
}

/// The output, and its losses, with neighbouring holes joined.
struct Recovery<'a> {
    sink: &'a mut dyn Sink,
    len: u64,
    losses: Vec<Loss>,
    /// No forged mark can ask for more zeros than a real file of this size could hold.
    zeros_left: u64,
}

impl Recovery<'_> {
    fn append(&mut self, content: &[u8]) -> Result<()> {
        self.len += content.len() as u64;
        self.sink.append(content)
    }

    fn hole(&mut self, len: Option<u64>) -> Result<()> {
        static ZEROS: [u8; 1 << 16] = [0; 1 << 16];
        let Some(len) = len.filter(|len| (1..=self.zeros_left).contains(len)) else {
            self.losses.push(Loss::Missing(self.len));
            return Ok(());
        };
        self.zeros_left -= len;
        let end = self.len + len;
        match self.losses.last_mut() {
            Some(Loss::Zeroed(last)) if last.end == self.len => last.end = end,
            _ => self.losses.push(Loss::Zeroed(self.len..end)),
        }
        while self.len < end {
            self.append(&ZEROS[..(end - self.len).min(ZEROS.len() as u64) as usize])?;
        }
        Ok(())
    }
}

/// `input` must be of known length.
pub fn salvage<R: Read>(
    input: &mut Input<R>,
    sink: &mut dyn Sink,
    crew: &Crew,
    codec: Codec,
    report: &mut dyn FnMut(&Loss),
) -> Result<Summary> {
    let len = input.known_len().unwrap_or(0);
    let mut wreck = Wreck { input, len, crew, codec };
    let finds = search::search(&mut wreck)?;
    if finds.is_empty() {
        wreck.input.seek(0);
        return Err(Header::read(wreck.input)
            .err()
            .unwrap_or_else(|| Error::refused("nothing can be recovered")));
    }
    let zeros_left = len.saturating_mul(MAX_EXPANSION).saturating_add(MAX_BLOCK as u64);
    let mut out = Recovery { sink, len: 0, losses: Vec::new(), zeros_left };
    let segments = layout::lay_out(finds, &mut wreck)?;
    for (index, segment) in segments.iter().enumerate() {
        match *segment {
            Segment::Block(block) => out.append(&wreck.decode_block(block)?)?,
            Segment::Continuation(offset) => {
                let earlier =
                    segments[..index].iter().rev().filter(|segment| !matches!(segment, Segment::Harmless(_)));
                let blocks =
                    earlier.map_while(
                        |segment| if let Segment::Block(block) = segment { Some(*block) } else { None },
                    );
                wreck.decode_continuation(History::in_place(blocks), offset, &mut |content| {
                    out.append(content)
                })?;
            }
            Segment::Member(offset) => wreck.decode_member(offset, &mut |content| out.append(content))?,
            Segment::Hole(len) => out.hole(len)?,
            Segment::Harmless(offset) => out.losses.push(Loss::Harmless(offset)),
            Segment::DamagedMember { offset, raw_len } => {
                let start = out.len;
                let limit = raw_len.map_or(u64::MAX, |len| start + len);
                let mut keep = |content: &[u8]| {
                    out.append(&content[..(limit - out.len).min(content.len() as u64) as usize])
                };
                unless_damaged(wreck.decode_member(offset, &mut keep))?;
                if out.len > start {
                    out.losses.push(Loss::Unchecked(start..out.len));
                }
                if out.len < limit {
                    out.hole(raw_len.map(|_| limit - out.len))?;
                }
            }
        }
    }
    if let Some(&Segment::Member(offset)) = segments.last() {
        wreck.input.seek(offset);
        // BGZF ends with an empty member, unless it has been cut.
        if Members::next(wreck.input, MAX_BLOCK)?.is_some_and(|member| member.ends_in_bgzf_data) {
            out.hole(None)?;
        }
    }
    out.losses.iter().for_each(report);
    Ok(Summary { uncompressed: out.len, compressed: len })
}
