//! A `Write` that compresses in parallel.

use super::{Fuse, crew};
use crate::container::Provenance;
use crate::error::{Error, Result};
use crate::options::Options;
use crate::pipeline::Compressor;
use crate::storage::{Buffer, Chunk, Spares, Stream};
use std::fmt;
use std::io::{self, Write};

/// Compresses what is written to it, in parallel, and writes the result in order on your thread.
///
/// Call [`finish`](Self::finish) at the end. An encoder that is only dropped leaves a stream
/// without its trailer, which every reader refuses.
///
/// [`flush`](Write::flush) ends the current block early, so that all data so far can be decoded.
/// Without it, the bytes are those of [`compress`](crate::compress).
///
/// ```
/// use std::io::Write;
///
/// let mut encoder = pargz::Encoder::new(Vec::new(), &pargz::Options::new())?;
/// for line in 0..1000 {
///     writeln!(encoder, "line {line}")?;
/// }
/// let gzip = encoder.finish()?;
/// assert_eq!(gzip[..2], [0x1f, 0x8b]);
/// # Ok::<(), std::io::Error>(())
/// ```
#[must_use = "the stream is complete only after `finish`"]
pub struct Encoder<W> {
    compressor: Compressor<Stream<W>>,
    block: Gathering,
    fuse: Fuse,
}

/// The block being filled.
struct Gathering {
    buffer: Buffer,
    filled: usize,
    spares: Spares,
}

impl Gathering {
    fn take(&mut self) -> Result<Chunk> {
        let fresh = self.spares.take(self.buffer.len())?;
        let mut full = std::mem::replace(&mut self.buffer, fresh);
        full.truncate(std::mem::take(&mut self.filled));
        Ok(full.into())
    }
}

impl<W: Write> Encoder<W> {
    /// An encoder that has written nothing yet.
    pub fn new(writer: W, options: &Options) -> Result<Self> {
        let crew = crew(options)?;
        let block = Gathering {
            buffer: crew.spares.take(options.block_size)?,
            filled: 0,
            spares: crew.spares.clone(),
        };
        Ok(Self {
            compressor: Compressor::new(Stream(writer), &crew, options, &Provenance::default(), None),
            block,
            fuse: Fuse::default(),
        })
    }

    /// Writes the rest and the trailer, flushes the writer, and returns it.
    pub fn finish(mut self) -> Result<W> {
        self.fuse.guard(|| self.compressor.finish(self.block.take()?))?;
        let Stream(mut writer) = self.compressor.into_sink();
        writer.flush().map_err(Error::write).map(|()| writer)
    }
}

impl<W: Write> Write for Encoder<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let Self { compressor, block, fuse } = self;
        // A full block waits for the next byte: if none comes, it may be the whole member.
        let is_due = block.filled == block.buffer.len() && !bytes.is_empty();
        fuse.guard(|| if is_due { compressor.push(block.take()?) } else { Ok(()) })?;
        let len = bytes.len().min(block.buffer.len() - block.filled);
        block.buffer[block.filled..][..len].copy_from_slice(&bytes[..len]);
        block.filled += len;
        Ok(len)
    }

    fn flush(&mut self) -> io::Result<()> {
        let Self { compressor, block, fuse } = self;
        fuse.guard(|| {
            if block.filled > 0 {
                compressor.push(block.take()?)?;
            }
            compressor.flush()
        })?;
        compressor.sink().0.flush()
    }
}

impl<W> fmt::Debug for Encoder<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoder").finish_non_exhaustive()
    }
}
