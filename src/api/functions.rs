//! The calls that do a whole job at once.

use super::frontend::{Compression, Decompression};
use super::memory_sinks::LimitedVec;
#[cfg(doc)]
use crate::error::ErrorKind;
use crate::error::{Error, Result};
use crate::io::{Buffered, Reader, Seekable, WriterSink};
use crate::options::Options;
use crate::pipeline::salvage::Loss;
use crate::pipeline::{Decompressor, Overview, Request, Setup, Summary};
use std::io::{Cursor, Read, Seek, Write};
use std::ops::RangeBounds;

/// Compresses all of `reader` into one gzip member or another [`Format`](crate::Format), and flushes `writer`.
///
/// # Errors
///
/// | kind | cause |
/// |---|---|
/// | [`Read`](ErrorKind::Read), [`Write`](ErrorKind::Write) | `reader` or `writer` has failed |
/// | [`InvalidOption`](ErrorKind::InvalidOption) | an option is out of range |
/// | [`Memory`](ErrorKind::Memory) | memory has run out, or the limit cannot be kept |
/// | [`Cancelled`](ErrorKind::Cancelled) | the progress function has asked for it |
/// | [`Worker`](ErrorKind::Worker) | a worker has panicked |
///
/// # Panics
///
/// A panic in `reader` or `writer` passes through, as it does in every call of this crate.
///
/// # Example
///
/// ```
/// let mut gzip = Vec::new();
/// let summary = pargz::compress(&[0; 50_000][..], &mut gzip, &pargz::Options::new())?;
/// assert_eq!((summary.uncompressed, summary.compressed), (50_000, gzip.len() as u64));
/// # Ok::<(), pargz::Error>(())
/// ```
pub fn compress(reader: impl Read, mut writer: impl Write, options: &Options) -> Result<Summary> {
    let overview = Compression::new(options).run(&mut Reader(reader), &mut WriterSink(&mut writer))?;
    writer.flush().map_err(Error::write).map(|()| overview.summary)
}

/// Decompresses every member in `reader`, and flushes `writer`. It may be gzip, zlib, a zip file of
/// one entry, or `.Z`.
///
/// Zeros after the last member are ignored. BGZF without its end marker is no error, but
/// [`Summary::lacks_end_marker`] tells of it.
///
/// # Errors
///
/// Those of [`compress`], and these. After any, `writer` has the content up to the fault.
///
/// | kind | cause |
/// |---|---|
/// | [`NotGzip`](ErrorKind::NotGzip) | the input is in no format that is accepted |
/// | [`Truncated`](ErrorKind::Truncated) | it ends within a member |
/// | [`Damaged`](ErrorKind::Damaged) | it breaks the format, or fails a checksum |
/// | [`TrailingData`](ErrorKind::TrailingData) | other bytes follow the last member; all content has been written |
///
/// # Example
///
/// ```
/// let result = pargz::decompress(&b"plain text"[..], Vec::new(), &pargz::Options::new());
/// assert_eq!(result.unwrap_err().kind(), pargz::ErrorKind::NotGzip);
/// ```
pub fn decompress(reader: impl Read, mut writer: impl Write, options: &Options) -> Result<Summary> {
    let result = Decompression::new(options).run(&mut Reader(reader), &mut WriterSink(&mut writer));
    flush_after(result, writer)
}

/// The sizes in `overview`, unless it has found trailing data.
fn summary_of(overview: Overview) -> Result<Summary> {
    overview.trailing_data.map_or(Ok(overview.summary), Err)
}

/// Flushes `writer` whatever the `result` of writing to it, and returns the graver error.
fn flush_after(result: Result<Overview>, mut writer: impl Write) -> Result<Summary> {
    let flushed = writer.flush().map_err(Error::write);
    result.and_then(|overview| flushed.and(summary_of(overview)))
}

/// Decompresses the bytes of content in `range`, which may reach past the end, and flushes `writer`.
///
/// In this crate's files and in BGZF, only the blocks that the range touches are decoded. Other
/// files are decoded from their start. For many ranges of one file, use an [`Archive`](crate::Archive).
/// The summary tells how far the file was gone through.
///
/// # Errors
///
/// As for [`decompress`], but only of the part that is decoded.
///
/// # Example
///
/// ```
/// let options = pargz::Options::new();
/// let gzip = std::io::Cursor::new(pargz::compress_to_vec(b"0123456789", &options)?);
/// let mut part = Vec::new();
/// pargz::decompress_range(gzip, &mut part, 3..6, &options)?;
/// assert_eq!(part, b"345");
/// # Ok::<(), pargz::Error>(())
/// ```
pub fn decompress_range(
    reader: impl Read + Seek,
    mut writer: impl Write,
    range: impl RangeBounds<u64>,
    options: &Options,
) -> Result<Summary> {
    let decompression = Decompression::new(options).range(range);
    let result = decompression.run(&mut Seekable::new(reader)?, &mut WriterSink(&mut writer));
    flush_after(result, writer)
}

/// The true sizes of a file, over all its members and past 4 GiB. Blocks of this crate's files and
/// of BGZF are counted without being decoded, and so without being checked.
///
/// # Errors
///
/// As for [`decompress`].
///
/// # Example
///
/// ```
/// let options = pargz::Options::new();
/// let gzip = pargz::compress_to_vec(&[0; 5000], &options)?.repeat(3);
/// assert_eq!(pargz::list(std::io::Cursor::new(gzip), &options)?.uncompressed, 15_000);
/// # Ok::<(), pargz::Error>(())
/// ```
pub fn list(reader: impl Read + Seek, options: &Options) -> Result<Summary> {
    summary_of(Decompression::new(options).list(&mut Seekable::new(reader)?)?)
}

/// Recovers all that is intact in a damaged file, flushes `writer`, and returns what was lost.
///
/// In this crate's files and in BGZF that is every undamaged block, with zeros for the others
/// wherever their length can be known. Of other files it is what comes before the fault in each member.
///
/// # Errors
///
/// As for [`decompress`] if nothing can be recovered. Otherwise damage is no error.
///
/// # Example
///
/// ```
/// let options = pargz::Options::new().level(0).block_size(1024);
/// let mut gzip = pargz::compress_to_vec(&[7; 4096], &options)?;
/// gzip[1500] ^= 1;
///
/// let mut content = Vec::new();
/// let losses = pargz::salvage(std::io::Cursor::new(gzip), &mut content, &options)?;
/// assert_eq!((&losses[..], content.len()), (&[pargz::Loss::Zeroed(1024..2048)][..], 4096));
/// # Ok::<(), pargz::Error>(())
/// ```
pub fn salvage(reader: impl Read + Seek, mut writer: impl Write, options: &Options) -> Result<Vec<Loss>> {
    let sink = &mut WriterSink(&mut writer);
    let (_, losses) = Decompression::new(options).salvage(&mut Seekable::new(reader)?, sink)?;
    writer.flush().map_err(Error::write).map(|()| losses)
}

/// Compresses `content` into one gzip member.
///
/// # Errors
///
/// As for [`compress`].
pub fn compress_to_vec(content: &[u8], options: &Options) -> Result<Vec<u8>> {
    let mut gzip = Vec::new();
    compress(content, &mut gzip, &options.clone().size_hint(content.len() as u64)).map(|_| gzip)
}

/// Decompresses every member in `gzip`, unless that gives more than `limit` bytes. It stops as soon
/// as it does, and the memory that it works in is in proportion to `limit` too.
///
/// # Errors
///
/// As for [`decompress`], and [`TooLarge`](ErrorKind::TooLarge) for content past the limit.
///
/// # Example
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
    let Setup { workers, request } = Setup::for_decoding(options)?;
    let mut sink = LimitedVec::new(limit);
    let mut input = Buffered::new(Seekable::new(Cursor::new(gzip))?, &workers.buffers);
    let request = Request { max_len: limit as u64, ..request };
    Decompressor::new(&workers, request).run(&mut input, &mut sink).map(|_| sink.into_content())
}

/// Checks the gzip data that starts where `reader` stands, and writes an index for
/// [`Archive::with_index`](crate::Archive::with_index), which has an example. For BGZF that is
/// htslib's `.gzi`. Otherwise it is GZIDX, which indexed_gzip and rapidgzip read too, with a point
/// after each [`Options::index_spacing`].
///
/// # Errors
///
/// As for [`decompress`]. After [`TrailingData`](ErrorKind::TrailingData), the index is whole for all
/// that comes before that data. It is an [`InvalidOption`](ErrorKind::InvalidOption) to use another
/// codec than the native one.
pub fn make_index(reader: impl Read + Seek, mut writer: impl Write, options: &Options) -> Result<Summary> {
    let result =
        Decompression::new(options).make_index(&mut Seekable::new(reader)?, &mut WriterSink(&mut writer));
    flush_after(result, writer)
}
