//! A `Read + Seek` over the content of a gzip file.

use crate::codec::Codec;
use crate::container::Header;
use crate::engine::Crew;
use crate::error::{Error, Result};
use crate::options::Options;
use crate::pipeline::{Decompressor, Extent, ExtentKind, History, PlainMember, Request};
use crate::storage::{Input, Spares, Stream};
use std::fmt;
use std::io::{self, Read, Seek, SeekFrom};

/// Reads the content of a gzip file from any offset.
///
/// In a file that this crate wrote, opening reads only the marks, and a read decodes and checks
/// only the block that it touches. BGZF and mgzip files work member by member. Any other gzip
/// file is decoded once when it is opened, and again from the start of a member on each seek
/// backwards. All of this happens on the calling thread.
///
/// ```
/// use std::io::{Cursor, Read, Seek, SeekFrom};
///
/// let options = pargz::Options::new().block_size(4096);
/// let numbers: Vec<u8> = (0..100_000u32).flat_map(u32::to_be_bytes).collect();
/// let mut gzip = Vec::new();
/// pargz::compress(&numbers[..], &mut gzip, &options)?;
///
/// let mut archive = pargz::Archive::new(Cursor::new(gzip), &options)?;
/// let mut number = [0; 4];
/// archive.seek(SeekFrom::Start(4 * 77_777))?;
/// archive.read_exact(&mut number)?;
/// assert_eq!((u32::from_be_bytes(number), archive.len()), (77_777, 400_000));
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct Archive<R> {
    input: Input<R>,
    extents: Vec<Extent>,
    crew: Crew,
    codec: Codec,
    len: u64,
    position: u64,
    /// Content that has been decoded, and its offset.
    held: Vec<u8>,
    held_at: u64,
    /// The member that `held` comes from, and its index in `extents`, while it has more.
    member: Option<(PlainMember, usize)>,
}

impl<R: Read + Seek> Archive<R> {
    /// Opens the gzip data that starts where `reader` stands.
    pub fn new(reader: R, options: &Options) -> std::result::Result<Self, Error> {
        options.validate()?;
        let crew = Crew::sequential(Spares::default());
        let input = Input::seekable(reader, &crew.spares)?;
        let mut indexer =
            Decompressor::new(input, Stream(io::sink()), &crew, Request::sizes(options.codec, true));
        let len = indexer.run()?.uncompressed;
        let Decompressor { input, extents, .. } = indexer;
        Ok(Self {
            input,
            extents,
            crew,
            codec: options.codec,
            len,
            position: 0,
            held: Vec::new(),
            held_at: 0,
            member: None,
        })
    }

    /// The length of the content.
    pub fn len(&self) -> u64 {
        self.len
    }

    /// Whether there is no content.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Decodes the content at the position into `held`.
    fn load(&mut self) -> Result<()> {
        let index =
            self.extents.partition_point(|extent| extent.raw_offset + extent.raw_len <= self.position);
        let extent = self.extents[index];
        let next = self.held_at + self.held.len() as u64;
        let going = self.member.take().filter(|&(_, going)| going == index && next <= self.position);
        self.held.clear();
        self.held_at = if going.is_some() { next } else { extent.raw_offset };
        match (extent.kind, going) {
            (ExtentKind::Block(block), _) => {
                let content = block.decode_from(&mut self.input, self.codec, &self.crew.spares)?;
                self.held.extend_from_slice(&content);
                Ok(())
            }
            (_, Some((member, _))) => self.stream(member, index),
            (ExtentKind::Member, None) => {
                self.input.seek(extent.offset);
                Header::read(&mut self.input)?;
                self.stream(PlainMember::new(self.codec, &self.crew)?, index)
            }
            (ExtentKind::Continuation, None) => {
                let blocks = self.extents[..index].iter().rev().map_while(|extent| match extent.kind {
                    ExtentKind::Block(block) => Some(block),
                    _ => None,
                });
                // Opening has checked that it refers to nothing before its own member.
                let window =
                    History::in_place(blocks).window(&mut self.input, self.codec, &self.crew.spares)?;
                self.input.seek(extent.offset);
                self.stream(PlainMember::after(&window, self.codec, &self.crew)?, index)
            }
        }
    }

    fn stream(&mut self, mut member: PlainMember, index: usize) -> Result<()> {
        let extent = self.extents[index];
        // A member whose size was only stated has not been checked yet. It is small, and is
        // decoded to its trailer before any of it is given out.
        let is_small = extent.raw_len <= crate::container::MAX_SIZED as u64;
        let misstated = || Error::damaged(format!("the member at byte {} misstates its size", extent.offset));
        loop {
            let ended = member.step(&mut self.input, &self.crew, &mut |content| {
                self.held.extend_from_slice(content);
                Ok(())
            })?;
            let len = member.trailer.content_len();
            if len > extent.raw_len || (ended && len < extent.raw_len) {
                return Err(misstated());
            } else if ended && matches!(extent.kind, ExtentKind::Continuation) {
                // Its trailer covers the blocks too, and was checked on opening.
                return Ok(());
            } else if ended {
                return member.trailer.check(&mut self.input, extent.offset);
            } else if !is_small && extent.raw_offset + len > self.position {
                self.member = Some((member, index));
                return Ok(());
            } else if !is_small {
                self.held_at = extent.raw_offset + len;
                self.held.clear();
            }
        }
    }
}

impl<R: Read + Seek> Read for Archive<R> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        if self.position >= self.len || into.is_empty() {
            return Ok(0);
        }
        if !(self.held_at..self.held_at + self.held.len() as u64).contains(&self.position) {
            self.load().inspect_err(|_| self.held.clear())?;
        }
        let len = (&self.held[(self.position - self.held_at) as usize..]).read(into)?;
        self.position += len as u64;
        Ok(len)
    }
}

impl<R: Read + Seek> Seek for Archive<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(offset) => Some(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
            SeekFrom::End(offset) => self.len.checked_add_signed(offset),
        };
        self.position = position.ok_or_else(|| {
            io::Error::new(io::ErrorKind::InvalidInput, "seek to a negative or overflowing offset")
        })?;
        Ok(self.position)
    }
}

impl<R> fmt::Debug for Archive<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Archive")
            .field("len", &self.len)
            .field("position", &self.position)
            .finish_non_exhaustive()
    }
}
