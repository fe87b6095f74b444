//! The public functions and streams.

mod archive;
mod decoder;
mod encoder;

pub use archive::Archive;
pub use decoder::Decoder;
pub use encoder::Encoder;

use crate::container::Provenance;
use crate::engine::Crew;
use crate::error::{Error, Result};
use crate::options::Options;
use crate::pipeline::{self, Compressor, Decompressor, Request, Summary};
use crate::storage::{Input, Spares, Stream};
use std::io::{Read, Seek, Write};

fn crew(options: &Options) -> Result<Crew> {
    options.validate()?;
    Ok(Crew::new(
        options.engine,
        options.threads,
        options.engine.usual_in_flight(options.threads),
        Spares::default(),
    ))
}

/// Compresses all of `reader` into one gzip member, and flushes `writer`.
///
/// ```
/// let mut gzip = Vec::new();
/// let summary = pargz::compress(&[0; 50_000][..], &mut gzip, &pargz::Options::new())?;
/// assert_eq!((summary.uncompressed, summary.compressed), (50_000, gzip.len() as u64));
/// # Ok::<(), pargz::Error>(())
/// ```
pub fn compress(reader: impl Read, mut writer: impl Write, options: &Options) -> Result<Summary> {
    let crew = crew(options)?;
    let mut input = Input::stream(reader, None, &crew.spares)?;
    let summary =
        Compressor::new(Stream(&mut writer), &crew, options, &Provenance::default(), None).run(&mut input)?;
    writer.flush().map_err(Error::write).map(|()| summary)
}

/// Decompresses every member in `reader`, and flushes `writer`.
///
/// After an error, `writer` has the content up to the fault. Zeros after the last member are
/// ignored; other bytes give [`TrailingData`](crate::ErrorKind::TrailingData), after all content.
///
/// ```
/// let result = pargz::decompress(&b"plain text"[..], Vec::new(), &pargz::Options::new());
/// assert_eq!(result.unwrap_err().kind(), pargz::ErrorKind::NotGzip);
/// ```
pub fn decompress(reader: impl Read, mut writer: impl Write, options: &Options) -> Result<Summary> {
    let crew = crew(options)?;
    let input = Input::stream(reader, None, &crew.spares)?;
    let result =
        Decompressor::new(input, Stream(&mut writer), &crew, Request::everything(options.codec)).run();
    let flushed = writer.flush().map_err(Error::write);
    match result {
        Err(error) if error.kind() != crate::ErrorKind::TrailingData => Err(error),
        result => flushed.and(result),
    }
}

/// Salvages `reader` into `writer`, and describes the losses.
pub fn salvage(reader: impl Read + Seek, writer: impl Write, options: &Options) -> Result<Vec<String>> {
    let crew = crew(options)?;
    let mut losses = Vec::new();
    let mut input = Input::seekable(reader, &crew.spares)?;
    pipeline::salvage::salvage(&mut input, &mut Stream(writer), &crew, options.codec, &mut |loss| {
        losses.push(loss.to_string())
    })?;
    Ok(losses)
}

/// Keeps a stream failing once it has failed, so that no later call can report success over a
/// gap in the data.
#[derive(Default)]
struct Fuse(Option<Error>);

impl Fuse {
    fn guard<T>(&mut self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        match &self.0 {
            Some(error) => Err(error.repeat()),
            None => work().inspect_err(|error| self.0 = Some(error.repeat())),
        }
    }
}
