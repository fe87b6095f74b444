//! A `Read + Seek` over the content of a gzip file.

use crate::container::{Header, MAX_BLOCK};
use crate::error::{Error, Result};
use crate::io::{Buffered, Seekable, WriterSink};
use crate::options::Options;
use crate::pipeline::map::{Index, Recording, SeekMap};
use crate::pipeline::seek::{Goal, Rereader, Seeker, write_map};
use crate::pipeline::{NOTHING, Request, Setup, Status, Summary, read_header};
use std::fmt;
use std::io::{self, BufRead, Read, Seek, SeekFrom, Write};
use std::sync::Arc;

/// Reading that has gone past so many points, or through so many bytes, counts as reading in order.
/// A read that merely crosses from one block into the next does not.
const IN_ORDER_AFTER_POINTS: usize = 2;
const IN_ORDER_AFTER_BYTES: u64 = 2 << 20;

/// Reads the content of a gzip file from any offset.
///
/// | file | opening it | a read elsewhere |
/// |---|---|---|
/// | this crate's | reads the marks between its blocks | decodes and checks one block |
/// | BGZF, mgzip | reads the sizes that its members state | decodes and checks one member |
/// | any other | decodes and checks it all, and remembers points on the way | decodes from the last point before |
/// | any gzip [`with_index`](Self::with_index) | reads the index, and the end of the file | decodes from the last point but one |
///
/// The points are an [`index_spacing`](Options::index_spacing) apart, or further if they would take
/// over 16 MiB. Only the native codec has any. While an archive is read in order, it decodes ahead
/// on its threads.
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
    rereader: Rereader,
    map: SeekMap,
    setup: Setup,
    input: Buffered<Seekable<R>>,
    header: Header,
    summary: Summary,
    position: u64,
}

impl<R> Archive<R> {
    /// The length of the content.
    pub fn len(&self) -> u64 {
        self.summary.uncompressed
    }

    /// Whether there is no content.
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Whether the file is BGZF that does not end in its marker. See [`Summary::lacks_end_marker`].
    pub fn lacks_end_marker(&self) -> bool {
        self.summary.lacks_end_marker
    }

    /// Whether every offset lies within 64 MiB of content after a point, which is what the largest
    /// block holds. To ask before a file is opened, see
    /// [`Decompression::glance`](crate::frontend::Decompression::glance).
    pub fn has_cheap_seeks(&self) -> bool {
        self.map.widest_gap(self.len()) <= MAX_BLOCK as u64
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
    ///
    /// # Errors
    ///
    /// As for [`decompress`](crate::decompress), but blocks that are not decoded are not checked.
    pub fn new(reader: R, options: &Options) -> Result<Self> {
        let memory = options.points_memory();
        let setup = Setup::for_reading(options, memory)?;
        let input = Buffered::new(Seekable::new(reader)?, &setup.workers.buffers);
        Self::open(input, setup, None, Some(Recording::ForSeeking { spacing: options.index_spacing, memory }))
    }

    /// Like [`new`](Self::new), but goes by a GZIDX or `.gzi` index, which is read as it is needed.
    ///
    /// A read first checks the point that it starts from, by decoding from the one before.
    ///
    /// # Errors
    ///
    /// As for [`new`](Self::new). Here and in a read, an index that does not fit is
    /// [`Refused`](crate::ErrorKind::Refused), or else looks like damage.
    ///
    /// # Example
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
    ) -> Result<Self> {
        let mut setup = Setup::for_reading(options, 0)?;
        // An index is of the whole file, and of gzip.
        setup.request.single_member = false;
        setup.request.format = Default::default();
        let mut input = Buffered::new(Seekable::new(reader)?, &setup.workers.buffers);
        let index = Index::open(Box::new(Seekable::new(index)?), &mut input, options.codec)?;
        let header = read_header(&mut input)?;
        Ok(Self { header, ..Self::open(input, setup, Some(Arc::new(index)), None)? })
    }

    /// Writes what is known of the file as an index. With that, another process can open it
    /// [`with_index`](Self::with_index), and need not go through it. For this crate's files and BGZF
    /// it has 18 bytes for each block.
    ///
    /// # Errors
    ///
    /// [`NotGzip`](crate::ErrorKind::NotGzip) for another format, and those of the reader and `writer`.
    ///
    /// # Example
    ///
    /// ```
    /// use pargz::Archive;
    /// use std::io::Cursor;
    ///
    /// let options = pargz::Options::new();
    /// let gzip = pargz::compress_to_vec(&vec![7; 5 << 20], &options)?;
    /// let mut index = Vec::new();
    /// Archive::new(Cursor::new(&gzip), &options)?.write_index(&mut index)?;
    ///
    /// let elsewhere = Archive::with_index(Cursor::new(&gzip), Cursor::new(index), &options)?;
    /// assert!(elsewhere.has_cheap_seeks() && elsewhere.len() == 5 << 20);
    /// # Ok::<(), pargz::Error>(())
    /// ```
    pub fn write_index(&mut self, mut writer: impl Write) -> Result<()> {
        self.rereader.stop();
        write_map(&self.map, self.len(), &mut self.input, &mut WriterSink(&mut writer))?;
        writer.flush().map_err(Error::write)
    }

    /// Goes through the file for its map and its length.
    fn open(
        mut input: Buffered<Seekable<R>>,
        setup: Setup,
        index: Option<Arc<Index>>,
        recording: Option<Recording>,
    ) -> Result<Self> {
        let request = Request { wanted: NOTHING, keeps_extents: true, ..setup.request.clone() };
        let mut seeker =
            Seeker::new(&SeekMap { index, ..SeekMap::default() }, request, &setup.workers, &mut input)?;
        recording.into_iter().for_each(|recording| seeker.record(recording));
        seeker.run(&mut input, &mut WriterSink(io::sink()))?;
        let (overview, map) = seeker.into_map(&input);
        Ok(Self {
            rereader: Rereader::default(),
            map,
            setup,
            input,
            header: overview.header,
            summary: overview.summary,
            position: 0,
        })
    }

    /// Does a bounded amount of work towards holding the content at the position.
    fn step(&mut self) -> Result<()> {
        let position = self.position;
        let start = self.rereader.continues_from(position, &self.map).unwrap_or(position);
        let points_passed = self.map.count_until(position).saturating_sub(self.map.count_until(start));
        let is_in_order =
            points_passed >= IN_ORDER_AFTER_POINTS || position.saturating_sub(start) >= IN_ORDER_AFTER_BYTES;
        let read_ahead_until = if is_in_order { u64::MAX } else { position + 1 };
        let goal = Goal { position, read_ahead_until, end: self.len() };
        match self.rereader.step(goal, &self.map, &self.setup, &mut self.input)? {
            Status::Working => Ok(()),
            Status::Finished => Err(Error::truncated()),
        }
    }
}

impl<R: Read + Seek> BufRead for Archive<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.position >= self.len() {
            return Ok(&[]);
        }
        while self.rereader.held.from(self.position).is_empty() {
            self.step()?;
        }
        Ok(self.rereader.held.from(self.position))
    }

    fn consume(&mut self, len: usize) {
        self.position = self.position.saturating_add(len as u64);
    }
}

impl<R: Read + Seek> Read for Archive<R> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let len = if into.is_empty() { 0 } else { self.fill_buf()?.read(into)? };
        self.consume(len);
        Ok(len)
    }
}

impl<R: Read + Seek> Seek for Archive<R> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        let position = match to {
            SeekFrom::Start(offset) => Some(offset),
            SeekFrom::Current(offset) => self.position.checked_add_signed(offset),
            SeekFrom::End(offset) => self.len().checked_add_signed(offset),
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
            .field("len", &self.len())
            .field("position", &self.position)
            .finish_non_exhaustive()
    }
}
