//! A `Read + Seek` over the content of a gzip file.

use crate::container::{Header, MAX_BLOCK};
use crate::error::{Error, Result};
use crate::io::{Buffered, Seekable, WriterSink};
use crate::options::{MemoryBound, Options};
use crate::pipeline::map::{Index, Recording, SeekMap};
use crate::pipeline::seek::{Seeker, write_map};
use crate::pipeline::{NOTHING, Request, Setup, Status, Summary, read_header};
use std::fmt;
use std::io::{self, BufRead, Read, Seek, SeekFrom, Write};
use std::sync::Arc;

/// The most that the points within ordinary gzip take. That is 512 of them.
const POINTS_MEMORY: u64 = 16 << 20;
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
    /// The decoder of the last read, with the offset in the content for which it was started.
    reading: Option<(Seeker, u64)>,
    map: SeekMap,
    setup: Setup,
    input: Buffered<Seekable<R>>,
    header: Header,
    summary: Summary,
    position: u64,
    /// Content that has been decoded, and its offset.
    held: Vec<u8>,
    held_at: u64,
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
        let memory = match options.memory {
            MemoryBound::Limit(limit) => POINTS_MEMORY.min(limit / 8),
            _ => POINTS_MEMORY,
        };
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
        // The input is about to be moved from under the decoder.
        self.reading = None;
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
            reading: None,
            map,
            setup,
            input,
            header: overview.header,
            summary: overview.summary,
            position: 0,
            held: Vec::new(),
            held_at: 0,
        })
    }

    fn held_end(&self) -> u64 {
        self.held_at + self.held.len() as u64
    }

    fn holds_position(&self) -> bool {
        (self.held_at..self.held_end()).contains(&self.position)
    }

    /// Decodes the content at the position into `held`.
    fn load(&mut self) -> Result<()> {
        let position = self.position;
        let is_quickest = (self.map.decoding_starts_at(position)..=position).contains(&self.held_end());
        if let Some((seeker, start)) = self.reading.take().filter(|_| is_quickest) {
            match self.read_on(seeker, start) {
                // It may have read ahead, and only damage to the part that is asked for counts.
                Err(error) if error.is_bad_data() => {}
                result => return result,
            }
        }
        self.held.clear();
        // With no index, all from the point on is decoded anyway, and a later read may want it.
        self.held_at =
            if self.map.index.is_some() { position } else { self.map.decoding_starts_at(position) };
        let request =
            Request { wanted: self.held_at..self.len(), relies_on_sizes: true, ..self.setup.request.clone() };
        let seeker = Seeker::new(&self.map, request, &self.setup.workers, &mut self.input)?;
        self.read_on(seeker, position)
    }

    /// Lets `seeker`, which was started for the content at `start`, go on to the position.
    fn read_on(&mut self, mut seeker: Seeker, start: u64) -> Result<()> {
        let points_passed = self.map.count_until(self.position).saturating_sub(self.map.count_until(start));
        let is_in_order =
            points_passed >= IN_ORDER_AFTER_POINTS || self.position - start >= IN_ORDER_AFTER_BYTES;
        seeker.decompressor.request().read_ahead_until =
            if is_in_order { u64::MAX } else { self.position + 1 };
        while !self.holds_position() {
            self.held_at = self.held_end();
            self.held.clear();
            let stepped = seeker.step(&mut self.input, &mut WriterSink(&mut self.held));
            if stepped.inspect_err(|_| self.held.clear())? == Status::Finished && !self.holds_position() {
                return Err(Error::truncated());
            }
        }
        self.reading = Some((seeker, start));
        Ok(())
    }
}

impl<R: Read + Seek> BufRead for Archive<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.position >= self.len() {
            return Ok(&[]);
        } else if !self.holds_position() {
            self.load()?;
        }
        Ok(&self.held[(self.position - self.held_at) as usize..])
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
