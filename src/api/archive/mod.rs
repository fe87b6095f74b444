//! A `Read + Seek` over the content of a gzip file.

mod cursor;

use super::workers;
use crate::container::Header;
use crate::error::{Error, Result};
use crate::io::{Buffered, Seekable, WriterSink};
use crate::options::Options;
use crate::pipeline::{Decompressor, Index, Request, Summary, read_header};
use cursor::{Cursor, MappedFile};
use std::fmt;
use std::io::{self, BufRead, Read, Seek, SeekFrom};

/// Reads the content of a gzip file from any offset.
///
/// In a file that this crate wrote, opening reads only the marks, and a read decodes and checks
/// only the block that it touches. BGZF and mgzip files work member by member. Any other gzip
/// file is decoded once when it is opened, and again from the start of a member on each seek
/// backwards, unless it is opened [`with_index`](Self::with_index). While it is read in order, it decodes ahead on its threads.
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
    cursor: Option<Cursor>,
    /// In place of `cursor`, if there is an index.
    reading: Option<Decompressor>,
    file: MappedFile,
    input: Buffered<Seekable<R>>,
    header: Header,
    len: u64,
    lacks_end_marker: bool,
    position: u64,
    /// Content that has been decoded, and its offset.
    held: Vec<u8>,
    held_at: u64,
}

impl<R> Archive<R> {
    /// The length of the content.
    pub fn len(&self) -> u64 {
        self.len
    }

    /// Whether there is no content.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Whether the file is BGZF that does not end in its marker. See [`Summary::lacks_end_marker`].
    pub fn lacks_end_marker(&self) -> bool {
        self.lacks_end_marker
    }

    /// The header of the first member.
    pub fn header(&self) -> &Header {
        &self.header
    }

    /// The reader.
    pub fn get_ref(&self) -> &R {
        &self.input.source.reader
    }

    /// The reader. It may be left at any position.
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.input.source.reader
    }

    /// The reader, at no particular position.
    pub fn into_inner(self) -> R {
        self.input.source.reader
    }
}

impl<R: Read + Seek> Archive<R> {
    /// Opens the gzip data that starts where `reader` stands.
    pub fn new(reader: R, options: &Options) -> std::result::Result<Self, Error> {
        let workers = workers(options)?;
        let mut input = Buffered::new(Seekable::new(reader)?, &workers.buffers);
        let request = super::request(options);
        let mut indexer = Decompressor::new(&workers, request.clone().sizes(true));
        let summary = indexer.run(&mut input, &mut WriterSink(io::sink()))?;
        let file = MappedFile { extents: indexer.take_extents(), workers, request };
        Ok(Self::open(file, input, indexer.header().cloned().unwrap_or_default(), summary))
    }

    /// Like [`new`](Self::new), but goes by a GZIDX or `.gzi` index, which is read as it is needed.
    ///
    /// A read first checks the point that it starts from, by decoding from the one before. An
    /// index that does not fit is [`Refused`](crate::ErrorKind::Refused), or else looks like damage.
    ///
    /// ```
    /// use std::io::{Cursor, Read, Seek, SeekFrom};
    ///
    /// let options = pargz::Options::new();
    /// let (gzip, mut index) = (pargz::compress_to_vec(b"any gzip file", &options)?, Vec::new());
    /// pargz::make_index(Cursor::new(&gzip), &mut index, &options)?;
    ///
    /// let mut archive = pargz::Archive::with_index(Cursor::new(gzip), Cursor::new(index), &options)?;
    /// archive.seek(SeekFrom::End(-4))?;
    /// assert_eq!(std::io::read_to_string(archive)?, "file");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn with_index(
        reader: R,
        index: impl Read + Seek + Send + 'static,
        options: &Options,
    ) -> std::result::Result<Self, Error> {
        let workers = workers(options)?;
        let mut input = Buffered::new(Seekable::new(reader)?, &workers.buffers);
        let index = Index::open(Box::new(Seekable::new(index)?), &mut input, options.codec)?;
        let header = read_header(&mut input)?;
        let request = Request { index: Some(index.into()), ..Request::everything(options.codec) };
        let mut measurer = Decompressor::new(&workers, request.clone().sizes(false));
        let summary = measurer.run(&mut input, &mut WriterSink(io::sink()))?;
        Ok(Self::open(MappedFile { extents: Vec::new(), workers, request }, input, header, summary))
    }

    fn open(file: MappedFile, input: Buffered<Seekable<R>>, header: Header, summary: Summary) -> Self {
        Self {
            cursor: None,
            reading: None,
            file,
            input,
            header,
            len: summary.uncompressed,
            lacks_end_marker: summary.lacks_end_marker,
            position: 0,
            held: Vec::new(),
            held_at: 0,
        }
    }

    /// Decodes the content at the position into `held`, by way of `index`.
    fn load_by(&mut self, index: &Index) -> Result<()> {
        let (next, position) = (self.held_at + self.held.len() as u64, self.position);
        // A fresh start would be from two points back.
        let is_near = next <= position && index.count_until(position) <= index.count_until(next) + 1;
        let mut reading = self.reading.take().filter(|_| is_near).unwrap_or_else(|| {
            self.held.clear();
            self.held_at = position;
            // A range, even from the start, is what has the points checked.
            Decompressor::new(
                &self.file.workers,
                Request { wanted: position..self.len, ..self.file.request.clone() },
            )
        });
        while !self.holds_position() {
            self.held_at += self.held.len() as u64;
            self.held.clear();
            let stepped = reading.step(&mut self.input, &mut WriterSink(&mut self.held));
            if !stepped.inspect_err(|_| self.held.clear())? && !self.holds_position() {
                return Err(Error::truncated());
            }
        }
        self.reading = Some(reading);
        Ok(())
    }

    fn holds_position(&self) -> bool {
        (self.held_at..self.held_at + self.held.len() as u64).contains(&self.position)
    }

    /// Decodes the content at the position into `held`.
    fn load(&mut self) -> Result<()> {
        let index =
            self.file.extents.partition_point(|extent| extent.raw_offset + extent.raw_len <= self.position);
        let going = self.cursor.take().filter(|cursor| cursor.leads_to(index, self.position));
        let mut is_fresh = going.is_none();
        let mut cursor = going.unwrap_or_else(|| Cursor::new(&self.file, index));
        while !self.holds_position() {
            let offset = cursor.offset;
            match cursor.next_piece(&self.file, &mut self.input) {
                Ok(piece) => (self.held, self.held_at) = (piece, offset),
                // Only damage to the part that is asked for counts.
                Err(error) if error.is_bad_data() && !is_fresh && cursor.has_read_ahead() => {
                    (cursor, is_fresh) = (Cursor::new(&self.file, index), true);
                }
                Err(error) => return Err(error),
            }
        }
        self.cursor = Some(cursor);
        Ok(())
    }
}

impl<R: Read + Seek> BufRead for Archive<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.position >= self.len {
            return Ok(&[]);
        } else if !self.holds_position() {
            match self.file.request.index.clone() {
                Some(index) => self.load_by(&index)?,
                None => self.load()?,
            }
        }
        Ok(&self.held[(self.position - self.held_at) as usize..])
    }

    fn consume(&mut self, len: usize) {
        self.position = self.position.saturating_add(len as u64);
    }
}

impl<R: Read + Seek> Read for Archive<R> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        super::read_buffered(self, into)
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
