//! All that can be done with a compressed source.

use crate::container::Accept;
use crate::error::{Error, ErrorKind, Result};
use crate::io::{BufferPool, Buffered, Input, Sink, Source, WriterSink};
use crate::options::Options;
use crate::pipeline::map::{Index, SeekMap};
use crate::pipeline::salvage::{Loss, salvage};
use crate::pipeline::seek::{self, Seeker};
use crate::pipeline::{Decompressor, EVERYTHING, NOTHING, Overview, Request, Setup, Summary};
use std::fmt;
use std::ops::{Bound, Range, RangeBounds};
use std::sync::Arc;

/// One compressed [`Source`] to decompress, list, index or salvage.
///
/// Bytes after the last member are no error here, but are told of in [`Overview::trailing_data`].
///
/// ```
/// use pargz::frontend::{Decompression, Seekable, WriterSink};
///
/// let options = pargz::Options::new();
/// let gzip = std::io::Cursor::new(pargz::compress_to_vec(b"0123456789", &options)?);
/// let mut part = WriterSink(Vec::new());
/// Decompression::new(&options).range(7..).run(&mut Seekable::new(gzip)?, &mut part)?;
/// assert_eq!(part.0, b"789");
/// # Ok::<(), pargz::Error>(())
/// ```
#[must_use = "nothing is done before a call that takes the source"]
pub struct Decompression<'a> {
    options: &'a Options,
    range: Range<u64>,
    index: Option<Box<dyn Source + Send>>,
    pass_through: bool,
    keeps_extents: bool,
    prepare_buffer: fn(&mut [u8]),
}

fn needs_known_len(source: &dyn Source) -> Result<()> {
    source.known_len().map(drop).ok_or_else(|| Error::refused("this needs an input that can seek"))
}

/// What `decompressor` has found, now that its work has had this `result`.
fn conclude(result: Result<()>, mut decompressor: Decompressor, input: &mut Input) -> Result<Overview> {
    let trailing_data = match result {
        Err(error) if error.kind() != ErrorKind::TrailingData => return Err(error),
        result => result.err(),
    };
    let counts_strays = trailing_data.is_some() && decompressor.request().accept == Accept::LikeGzip;
    let stray_bytes = if counts_strays { input.peek(2)?.len() } else { 0 };
    Ok(Overview { trailing_data, stray_bytes, ..decompressor.into_overview(input) })
}

impl<'a> Decompression<'a> {
    /// For all of the content, as `options` say.
    pub fn new(options: &'a Options) -> Self {
        Self {
            options,
            range: EVERYTHING,
            index: None,
            pass_through: false,
            keeps_extents: false,
            prepare_buffer: |_| {},
        }
    }

    /// Makes [`run`](Self::run) write only these bytes of the content, and decode no more than it must.
    pub fn range(self, range: impl RangeBounds<u64>) -> Self {
        let start = match range.start_bound() {
            Bound::Included(&start) => start,
            Bound::Excluded(&start) => start.saturating_add(1),
            Bound::Unbounded => 0,
        };
        let end = match range.end_bound() {
            Bound::Included(&end) => end.saturating_add(1),
            Bound::Excluded(&end) => end,
            Bound::Unbounded => u64::MAX,
        };
        Self { range: start..end.max(start), ..self }
    }

    /// Makes [`run`](Self::run) and [`list`](Self::list) go by a GZIDX or `.gzi` index, as
    /// [`Archive::with_index`](crate::Archive::with_index) does. It and the source must be of known length.
    pub fn index(self, index: impl Source + Send + 'static) -> Self {
        Self { index: Some(Box::new(index)), ..self }
    }

    /// Whether [`run`](Self::run) copies input that is not compressed, as `gzip -dcf` does.
    pub fn pass_through(self, pass_through: bool) -> Self {
        Self { pass_through, ..self }
    }

    /// Whether [`list`](Self::list) fills [`Overview::extents`].
    pub fn with_extents(self, keeps_extents: bool) -> Self {
        Self { keeps_extents, ..self }
    }

    /// Calls `prepare` with each large buffer before a worker decodes ordinary gzip into it, so that
    /// it can ask the system for huge pages. The bytes of the buffer do not matter.
    pub fn prepare_buffers(self, prepare: fn(&mut [u8])) -> Self {
        Self { prepare_buffer: prepare, ..self }
    }

    fn setup(&self) -> Result<Setup> {
        let mut setup = Setup::for_decoding(self.options)?;
        setup.request.limits.prepare_buffer = self.prepare_buffer;
        Ok(setup)
    }

    /// Decompresses `source` into `sink`.
    ///
    /// # Errors
    ///
    /// As for [`decompress`](crate::decompress), and those of the source and the sink.
    /// [`Refused`](ErrorKind::Refused) if an index does not fit the source.
    pub fn run(self, source: &mut dyn Source, sink: &mut dyn Sink) -> Result<Overview> {
        let Setup { workers, request } = self.setup()?;
        let input = &mut Buffered::new(source, &workers.buffers);
        let index = self.index.map(|index| Index::open(index, input, request.codec)).transpose()?;
        let map = SeekMap { index: index.map(Arc::new), ..SeekMap::default() };
        let keeps_extents = self.keeps_extents && self.range == NOTHING;
        let request =
            Request { wanted: self.range, pass_through: self.pass_through, keeps_extents, ..request };
        let mut seeker = Seeker::new(&map, request, &workers, input)?;
        let result = seeker.run(input, sink);
        conclude(result, seeker.decompressor, input)
    }

    /// Goes through `source` for its true sizes, as [`list`](crate::list) does.
    ///
    /// # Errors
    ///
    /// As for [`run`](Self::run).
    pub fn list(self, source: &mut dyn Source) -> Result<Overview> {
        // An index would lead past the parts that are to be listed.
        let index = self.index.filter(|_| !self.keeps_extents);
        Self { range: NOTHING, index, ..self }.run(source, &mut WriterSink(std::io::sink()))
    }

    /// Checks `source`, and writes its index to `sink`, as [`make_index`](crate::make_index) does.
    ///
    /// # Errors
    ///
    /// As for that function. [`Refused`](ErrorKind::Refused) if the length of `source` is not known.
    pub fn make_index(self, source: &mut dyn Source, sink: &mut dyn Sink) -> Result<Overview> {
        needs_known_len(source)?;
        let Setup { workers, request } = self.setup()?;
        let input = &mut Buffered::new(source, &workers.buffers);
        // An index is of the whole file, whatever else the options serve for.
        let accept = if request.accept.is_only_gzip() { request.accept } else { Accept::Gzip };
        let request = Request { format: Default::default(), accept, single_member: false, ..request };
        let mut checker = Decompressor::new(&workers, request);
        let result = seek::make_index(input, sink, &workers, self.options.index_spacing, &mut checker);
        conclude(result, checker, input)
    }

    /// Recovers all that is intact in `source`, as [`salvage`](crate::salvage) does.
    ///
    /// # Errors
    ///
    /// As for that function. [`Refused`](ErrorKind::Refused) if the length of `source` is not known.
    pub fn salvage(self, source: &mut dyn Source, sink: &mut dyn Sink) -> Result<(Summary, Vec<Loss>)> {
        needs_known_len(source)?;
        let Setup { workers, request } = self.setup()?;
        salvage(&mut Buffered::new(source, &workers.buffers), sink, &workers.sequential(), &request)
    }

    /// Reads only the first header of `source` and, in gzip, its last eight bytes. That tells its
    /// format, its name and time, and [whether seeks in it are cheap](Overview::has_blocks). The size
    /// of the content is what those last bytes state: that of the last member, modulo 2^32.
    ///
    /// # Errors
    ///
    /// As for [`decompress`](crate::decompress) if the header is cut or damaged.
    /// [`Refused`](ErrorKind::Refused) if the length of `source` is not known.
    pub fn glance(self, source: &mut dyn Source) -> Result<Overview> {
        needs_known_len(source)?;
        seek::glance(&mut Buffered::new(source, &BufferPool::default()), self.options.time_zone)
    }

    /// The size of the largest marked block in `source`, for a [`Demand`](super::Demand), or 0.
    /// It reads only the marks, as far as they go, and leaves any fault to the real work.
    pub fn largest_block(self, source: &mut dyn Source) -> usize {
        seek::largest_block(&mut Buffered::new(source, &BufferPool::default()))
    }
}

impl fmt::Debug for Decompression<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decompression")
            .field("options", self.options)
            .field("range", &self.range)
            .finish_non_exhaustive()
    }
}
