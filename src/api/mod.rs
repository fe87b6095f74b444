//! The public functions and streams.

mod archive;
mod auto_finish;
mod decoder;
mod encoder;
mod failure;
mod open_ended;

pub use archive::Archive;
pub use auto_finish::AutoFinishEncoder;
pub use decoder::Decoder;
pub use encoder::Encoder;

use crate::engine::Workers;
use crate::error::{Error, ErrorKind, Result};
use crate::io::{BufferPool, Buffered, Reader, Seekable, Sink, WriterSink};
use crate::options::Options;
use crate::pipeline::{Compressor, Decompressor, Request, Summary};
use std::io::{self, BufRead, Cursor, Read, Seek, Write};

fn workers(options: &Options) -> Result<Workers> {
    options.validate()?;
    Ok(Workers::new(
        options.engine,
        options.thread_count(),
        options.engine.usual_in_flight(options.thread_count()),
        BufferPool::default(),
    ))
}

fn request(options: &Options) -> Request {
    Request { single_member: options.single_member, ..Request::everything(options.codec) }
        .expecting(options.format)
}

/// `Read` by way of `BufRead`.
fn read_buffered(reader: &mut impl BufRead, into: &mut [u8]) -> io::Result<usize> {
    if into.is_empty() {
        return Ok(0);
    }
    let len = reader.fill_buf()?.read(into)?;
    reader.consume(len);
    Ok(len)
}

/// Compresses all of `reader` into one gzip member or another [`Format`](crate::Format), and flushes `writer`.
///
/// ```
/// let mut gzip = Vec::new();
/// let summary = pargz::compress(&[0; 50_000][..], &mut gzip, &pargz::Options::new())?;
/// assert_eq!((summary.uncompressed, summary.compressed), (50_000, gzip.len() as u64));
/// # Ok::<(), pargz::Error>(())
/// ```
pub fn compress(reader: impl Read, mut writer: impl Write, options: &Options) -> Result<Summary> {
    let workers = workers(options)?;
    let mut input = Buffered::new(Reader(reader), &workers.buffers);
    let summary = Compressor::new(WriterSink(&mut writer), &workers, options, None).run(&mut input, None)?;
    writer.flush().map_err(Error::write).map(|()| summary)
}

/// Decompresses every member in `reader`, and flushes `writer`. It may be gzip, zlib, a zip file of
/// one entry, or `.Z`.
///
/// After an error, `writer` has the content up to the fault. Zeros after the last member are
/// ignored; other bytes give [`TrailingData`](crate::ErrorKind::TrailingData), after all content.
/// BGZF without its end marker is no error, but [`Summary::lacks_end_marker`] tells of it.
///
/// ```
/// let result = pargz::decompress(&b"plain text"[..], Vec::new(), &pargz::Options::new());
/// assert_eq!(result.unwrap_err().kind(), pargz::ErrorKind::NotGzip);
/// ```
pub fn decompress(reader: impl Read, mut writer: impl Write, options: &Options) -> Result<Summary> {
    let workers = workers(options)?;
    let mut input = Buffered::new(Reader(reader), &workers.buffers);
    let result = Decompressor::new(&workers, request(options)).run(&mut input, &mut WriterSink(&mut writer));
    flush_after(result, writer)
}

/// Flushes `writer` whatever the `result` of writing to it, and returns the graver error.
fn flush_after(result: Result<Summary>, mut writer: impl Write) -> Result<Summary> {
    let flushed = writer.flush().map_err(Error::write);
    match result {
        Err(error) if error.kind() != ErrorKind::TrailingData => Err(error),
        result => flushed.and(result),
    }
}

/// Compresses `content` into one gzip member.
pub fn compress_to_vec(content: &[u8], options: &Options) -> Result<Vec<u8>> {
    let mut gzip = Vec::new();
    compress(content, &mut gzip, &options.clone().size_hint(content.len() as u64)).map(|_| gzip)
}

/// Decompresses every member in `gzip`, unless that gives more than `limit` bytes. It stops as soon
/// as it does, and the memory that it works in is in proportion to `limit` too.
///
/// ```
/// let options = pargz::Options::new();
/// let gzip = pargz::compress_to_vec(&[0; 5000], &options)?;
/// assert_eq!(pargz::decompress_to_vec(&gzip, 5000, &options)?, [0; 5000]);
///
/// let refused = pargz::decompress_to_vec(&gzip, 4999, &options).unwrap_err();
/// assert_eq!(refused.kind(), pargz::ErrorKind::TooLarge);
/// # Ok::<(), pargz::Error>(())
/// ```
pub fn decompress_to_vec(gzip: &[u8], limit: usize, options: &Options) -> Result<Vec<u8>> {
    let (workers, mut sink) = (workers(options)?, LimitedVec { content: Vec::new(), limit });
    let mut input = Buffered::new(Seekable::new(Cursor::new(gzip))?, &workers.buffers);
    let request = Request { max_len: limit as u64, ..request(options) };
    Decompressor::new(&workers, request).run(&mut input, &mut sink).map(|_| sink.content)
}

/// Checks the gzip data that starts where `reader` stands, and writes an index for
/// [`Archive::with_index`]: htslib's `.gzi` for BGZF, and otherwise GZIDX, which indexed_gzip and
/// rapidgzip read too. The second has 3% of the size of the content.
///
/// The result is that of [`decompress`]. After [`TrailingData`](crate::ErrorKind::TrailingData),
/// the index is whole for all that comes before that data.
pub fn make_index(reader: impl Read + Seek, mut writer: impl Write, options: &Options) -> Result<Summary> {
    let workers = workers(options)?;
    let (mut input, request) =
        (Buffered::new(Seekable::new(reader)?, &workers.buffers), Request::everything(options.codec));
    let mut checker = Decompressor::new(&workers, request.clone());
    let result = crate::pipeline::make_index(
        &mut input,
        &mut WriterSink(&mut writer),
        &workers,
        request,
        &mut checker,
    );
    flush_after(result, writer)
}

struct LimitedVec {
    content: Vec<u8>,
    limit: usize,
}

impl Sink for LimitedVec {
    fn append(&mut self, bytes: &[u8]) -> Result<()> {
        let Self { content, limit } = self;
        let room = *limit - content.len();
        if bytes.len() > room {
            return Err(Error::too_large(*limit as u64));
        } else if bytes.len() > content.capacity() - content.len() {
            content
                .try_reserve_exact(bytes.len().max(content.len()).min(room))
                .map_err(|cause| Error::io(ErrorKind::Memory, "cannot hold the content", cause.into()))?;
        }
        content.extend(bytes);
        Ok(())
    }
}
