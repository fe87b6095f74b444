//! Compression from a source to a sink.

use crate::container::{Format, Signature};
use crate::error::Result;
use crate::io::{Buffered, Sink, Source};
use crate::options::Options;
use crate::pipeline::{Compressor, Overview, Spool, workers_for_compressing};
use std::fmt;
use std::time::Duration;

/// One stream to compress from a [`Source`] to a [`Sink`].
///
/// ```
/// use pargz::frontend::{Compression, Reader, WriterSink};
///
/// let options = pargz::Options::new();
/// let mut gzip = WriterSink(Vec::new());
/// Compression::new(&options).run(&mut Reader(&b"text"[..]), &mut gzip)?;
/// assert_eq!(pargz::decompress_to_vec(&gzip.0, 100, &options)?, b"text");
/// # Ok::<(), pargz::Error>(())
/// ```
#[must_use = "nothing is done before `run`"]
pub struct Compression<'a> {
    options: &'a Options,
    flush_after: Option<Duration>,
    spool: Option<Box<dyn Spool>>,
}

impl<'a> Compression<'a> {
    /// As `options` say, and no more.
    pub fn new(options: &'a Options) -> Self {
        Self { options, flush_after: None, spool: None }
    }

    /// Flushes, as [`Encoder`](crate::Encoder) does, once the oldest byte that is not written has
    /// waited for `age`. It needs a source that tells its [`readiness`](Source::readiness).
    pub fn flush_after(self, age: Option<Duration>) -> Self {
        Self { flush_after: age, ..self }
    }

    /// Where a zip without a [`size_hint`](Options::size_hint) waits, in place of 64 MiB of memory.
    pub fn spool(self, spool: impl Spool + 'static) -> Self {
        Self { spool: Some(Box::new(spool)), ..self }
    }

    /// Compresses all of `source`. The overview has the sizes, the signature and the header.
    ///
    /// # Errors
    ///
    /// As for [`compress`](crate::compress), and those of the source and the sink.
    pub fn run(self, source: &mut dyn Source, sink: &mut dyn Sink) -> Result<Overview> {
        let workers = workers_for_compressing(self.options)?;
        let mut compressor = Compressor::new(sink, &workers, self.options);
        if let Some(spool) = self.spool {
            compressor = compressor.with_spool(spool);
        }
        let signature = match self.options.format {
            Format::Gzip | Format::Bgzf => Signature::Gzip,
            Format::Zlib => Signature::Zlib,
            Format::Zip => Signature::Zip,
            Format::Raw => Signature::Other,
        };
        let mut overview = Overview::default();
        overview.begin(signature, self.options.header.clone(), compressor.opening_len());
        overview.summary = compressor.run(&mut Buffered::new(source, &workers.buffers), self.flush_after)?;
        Ok(overview)
    }
}

impl fmt::Debug for Compression<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Compression").field("options", self.options).finish_non_exhaustive()
    }
}
