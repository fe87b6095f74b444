//! Recovers what is intact in a damaged file.
//!
//! A first pass finds and checks every block and member. From the block numbers and trailers
//! around each hole comes its length. A second pass writes the content, with zeros for the holes.

mod layout;
mod links;
mod search;

use super::inflater::Inflater;
use super::scan::check_trailer;
use super::{Block, Decompressor, History, Members, Request, Summary, read_header, unless_damaged};
use crate::codec::{Codec, Decoder};
use crate::container::{Accept, Format, MAX_BLOCK, MAX_EXPANSION, Signature};
use crate::engine::Workers;
use crate::error::{Detail, Error, ErrorKind, Result};
use crate::io::{Buffer, BufferPool, Input, Sink, WriterSink};
use crate::progress::Progress;
use layout::Segment;
use search::Found;
use std::fmt;
use std::ops::Range;

/// Something that [`salvage`](crate::salvage) could not make good. It displays as a sentence.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Loss {
    /// These bytes of the output were lost, and are zeros.
    Zeroed(Range<u64>),
    /// Content of unknown length is missing at this offset of the output.
    Missing(u64),
    /// These bytes of the output come from a member or block that is damaged or cut, and may be wrong.
    Unchecked(Range<u64>),
    /// There is damage near this offset of the input, which is not known to have cost content.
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
                "{} bytes, from {start} to {end}, come from damaged or cut data and may be wrong",
                end - start
            ),
            Self::Harmless(at) => {
                write!(f, "damage near byte {at} of the archive; no content is known to be lost there")
            }
        }
    }
}

/// The archive and the means to decode it.
struct DamagedArchive<'a> {
    input: &'a mut Input<'a>,
    len: u64,
    buffers: &'a BufferPool,
    codec: Codec,
    progress: &'a Progress,
}

impl DamagedArchive<'_> {
    fn peek(&mut self, offset: u64, len: usize) -> Result<&[u8]> {
        self.input.seek(offset);
        self.input.peek(len)
    }

    fn decode_block(&mut self, block: Block) -> Result<Buffer> {
        block.decode_from(self.input, self.codec, self.buffers)
    }

    /// Streams the member at `offset` as ordinary gzip, and leaves the input after it. The input
    /// counts as ending at `end`.
    fn decode_member(
        &mut self,
        offset: u64,
        end: u64,
        deliver: &mut dyn FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        self.input.seek(offset);
        read_header(self.input)?;
        let mut member = Inflater::new(self.codec, self.buffers)?;
        while !member.step_until(end, self.input, deliver)? {
            self.progress.advance(0)?;
        }
        check_trailer(self.input, &member.trailer, offset)
    }

    /// Whether the data of the block whose mark is at `offset` reaches `end` with no fault and no end.
    fn is_cut_at(&mut self, offset: u64, end: u64) -> Result<bool> {
        match self.decode_after(History::default(), offset + search::MARK_LEN, end, &mut |_| Ok(())) {
            Err(error) if !error.is_bad_data() => Err(error),
            decoded => Ok(decoded.is_err_and(|error| error.kind() == ErrorKind::Truncated)),
        }
    }

    /// Streams the DEFLATE data at `offset`, which may refer to `history`, up to its final block.
    /// The input counts as ending at `end`.
    fn decode_after(
        &mut self,
        history: History,
        offset: u64,
        end: u64,
        deliver: &mut dyn FnMut(&[u8]) -> Result<()>,
    ) -> Result<()> {
        let window = history.window(self.input, self.codec, self.buffers)?;
        self.input.seek(offset);
        let mut inflater = Inflater::after(&window, Decoder::new(self.codec), self.buffers)?;
        while !inflater.step_until(end, self.input, deliver)? {
            self.progress.advance(0)?;
        }
        Ok(())
    }
}

/// The output, and its losses, with neighbouring holes joined.
struct RecoveredOutput<'a> {
    sink: &'a mut dyn Sink,
    len: u64,
    losses: Vec<Loss>,
    /// How many more zeros may be written for holes. The limit keeps a forged mark from asking for more
    /// than a real file of this size could hold.
    zeros_left: u64,
}

impl RecoveredOutput<'_> {
    fn append(&mut self, content: &[u8]) -> Result<()> {
        self.len += content.len() as u64;
        self.sink.append(content)
    }

    /// Lists the output from `start` on as content that no checksum vouches for.
    fn doubt_from(&mut self, start: u64) {
        if self.len > start {
            self.losses.push(Loss::Unchecked(start..self.len));
        }
    }

    /// Records lost content, and writes zeros for it if its length is known and within `zeros_left`.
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

/// Writes what can be recovered from `input` to `sink`, and lists the losses. `input` must be of known
/// length, and `workers` must work on the calling thread.
pub fn salvage(
    input: &mut Input,
    sink: &mut dyn Sink,
    workers: &Workers,
    request: &Request,
) -> Result<(Summary, Vec<Loss>)> {
    let len = input.known_len().unwrap_or(0);
    let zeros_left = len.saturating_mul(MAX_EXPANSION).saturating_add(MAX_BLOCK as u64);
    let mut out = RecoveredOutput { sink, len: 0, losses: Vec::new(), zeros_left };
    let signature = Signature::of(input.peek(Signature::LEN)?);
    let is_other = request.format == Format::Raw
        || request.accept == Accept::AnyOrRaw
        || matches!(signature, Signature::Zlib | Signature::Zip | Signature::Lzw);
    if !is_other || request.accept.is_only_gzip() || !recover_start(input, &mut out, workers, request)? {
        let archive = &mut DamagedArchive {
            input,
            len,
            buffers: &workers.buffers,
            codec: request.codec,
            progress: &request.progress,
        };
        let finds = search::search(archive)?;
        if finds.is_empty() {
            return Err(why_nothing_is_found(archive.input, workers, request));
        }
        recover_gzip(finds, archive, &mut out)?;
    }
    Ok((Summary::new(out.len, len), out.losses))
}

/// Recovers a format other than gzip up to its first fault, as such formats have no place to resume at.
/// Returns false if no content comes before the fault, as in gzip whose first bytes are damaged.
fn recover_start(
    input: &mut Input,
    out: &mut RecoveredOutput<'_>,
    workers: &Workers,
    request: &Request,
) -> Result<bool> {
    let mut decompressor = Decompressor::new(workers, request.clone());
    let result = decompressor.run(input, out.sink);
    out.len = decompressor.summary(input).uncompressed;
    match result {
        Ok(_) => {}
        Err(error) if error.detail() == Some(Detail::SpareBytes) => {
            out.losses.push(Loss::Harmless(input.position()))
        }
        Err(error) if error.kind() == ErrorKind::TrailingData => out.hole(None)?,
        Err(error) if !error.is_bad_data() => return Err(error),
        Err(_) if out.len == 0 => return Ok(false),
        Err(_) => out.losses.extend([Loss::Unchecked(0..out.len), Loss::Missing(out.len)]),
    }
    Ok(true)
}

/// The sound blocks that `segments` end in.
fn history_of(segments: &[Segment]) -> History {
    let latest_first = segments.iter().rev().filter(|segment| !matches!(segment, Segment::Harmless(_)));
    History::in_place(latest_first.map_while(|segment| match segment {
        Segment::Block(block) => Some(*block),
        _ => None,
    }))
}

/// Decodes the input in the usual way to get its error, which names the format if that is one we do not read.
fn why_nothing_is_found(input: &mut Input, workers: &Workers, request: &Request) -> Error {
    input.seek(0);
    let mut decompressor = Decompressor::new(workers, request.clone());
    let decoded = decompressor.run(input, &mut WriterSink(std::io::sink()));
    decoded.err().unwrap_or_else(|| Error::refused("nothing can be recovered"))
}

fn recover_gzip(
    finds: Vec<Found>,
    archive: &mut DamagedArchive<'_>,
    out: &mut RecoveredOutput<'_>,
) -> Result<()> {
    let segments = layout::lay_out(finds, archive)?;
    for (index, segment) in segments.iter().enumerate() {
        archive.progress.advance(0)?;
        match *segment {
            Segment::Block(block) => out.append(&archive.decode_block(block)?)?,
            Segment::Continuation(offset) => {
                let history = history_of(&segments[..index]);
                archive.decode_after(history, offset, u64::MAX, &mut |content| out.append(content))?;
            }
            Segment::Unfinished(Range { start: offset, end }) => {
                let history = history_of(&segments[..index]);
                let start = out.len;
                unless_damaged(
                    archive.decode_after(history, offset, end, &mut |content| out.append(content)),
                )?;
                out.doubt_from(start);
                out.hole(None)?;
            }
            Segment::Member(offset) => {
                archive.decode_member(offset, u64::MAX, &mut |content| out.append(content))?
            }
            Segment::Hole(len) => out.hole(len)?,
            Segment::Harmless(offset) => out.losses.push(Loss::Harmless(offset)),
            Segment::DamagedMember { offset, end, raw_len } => {
                let start = out.len;
                let limit = raw_len.map_or(u64::MAX, |len| start + len);
                let mut keep = |content: &[u8]| {
                    out.append(&content[..(limit - out.len).min(content.len() as u64) as usize])
                };
                unless_damaged(archive.decode_member(offset, end, &mut keep))?;
                out.doubt_from(start);
                if out.len < limit {
                    out.hole(raw_len.map(|_| limit - out.len))?;
                }
            }
        }
    }
    if let Some(&Segment::Member(offset)) = segments.last() {
        archive.input.seek(offset);
        // BGZF ends with an empty member, unless it has been cut.
        if Members::next(archive.input, MAX_BLOCK)?.is_some_and(|member| member.ends_in_bgzf_data) {
            out.hole(None)?;
        }
    }
    Ok(())
}
