//! A `Write` that compresses in parallel.

use super::failure::StreamState;
use super::open_ended::OpenEnded;
use crate::error::{Error, Result};
use crate::io::{Buffer, BufferPool, Chunk};
use crate::options::Options;
use crate::pipeline::{Compressor, Cutter, workers_for_compressing};
use std::fmt;
use std::io::{self, Write};

/// Compresses what is written to it, in parallel, and writes the result in order on your thread.
///
/// Call [`finish`](Self::finish) at the end. An encoder that is dropped after a write leaves a
/// stream that is visibly cut, in BGZF too. See also [`auto_finish`](Self::auto_finish).
///
/// After the writer has failed or panicked, every later call fails. It does not resume after
/// [`WouldBlock`](io::ErrorKind::WouldBlock) or [`TimedOut`](io::ErrorKind::TimedOut) either, and
/// its later errors are then of the kind [`Other`](io::ErrorKind::Other).
///
/// [`flush`](Write::flush) ends the current block early, so that all data so far can be decoded.
/// Where flushes are frequent, as after each line of a log, the rest of the stream is ordinary
/// DEFLATE: about as small as zlib's, but without the marks by which blocks are found. Without a
/// flush, the bytes are those of [`compress`](crate::compress).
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
    compressor: Compressor<OpenEnded<W>>,
    block: PendingBlock,
    state: StreamState,
}

/// The block being filled.
struct PendingBlock {
    buffer: Buffer,
    filled: usize,
    cutter: Cutter,
    is_full: bool,
    buffers: BufferPool,
}

impl PendingBlock {
    /// A short stream makes do with a buffer that the thread has kept.
    const FIRST_SIZE: usize = 128 << 10;

    /// Adds as much of `bytes` as fits.
    fn add(&mut self, bytes: &[u8]) -> Result<usize> {
        let cut = self.cutter.feed(bytes);
        let size = self.cutter.greatest;
        let len = cut.unwrap_or(bytes.len());
        self.is_full = cut.is_some();
        if self.filled + len > self.buffer.len() {
            let is_short = self.filled + len <= Self::FIRST_SIZE;
            let mut larger = self.buffers.take(if is_short { size.min(Self::FIRST_SIZE) } else { size })?;
            larger[..self.filled].copy_from_slice(&self.buffer[..self.filled]);
            self.buffer = larger;
        }
        self.buffer[self.filled..][..len].copy_from_slice(&bytes[..len]);
        self.filled += len;
        Ok(len)
    }

    /// Empties the block and returns what it held, but keeps the buffer for the next.
    fn take_in_place(&mut self) -> &[u8] {
        self.cutter.restart();
        self.is_full = false;
        &self.buffer[..std::mem::take(&mut self.filled)]
    }

    fn take(&mut self) -> Chunk {
        let len = self.take_in_place().len();
        let mut full = std::mem::take(&mut self.buffer);
        full.truncate(len);
        full.into()
    }
}

impl<W> Encoder<W> {
    /// The writer.
    pub fn get_ref(&self) -> &W {
        &self.compressor.sink().writer
    }

    /// The writer. Writing to it breaks the stream.
    pub fn get_mut(&mut self) -> &mut W {
        &mut self.compressor.sink_mut().writer
    }
}

impl<W: Write> Encoder<W> {
    /// An encoder that has written nothing yet.
    ///
    /// # Errors
    ///
    /// [`InvalidOption`](crate::ErrorKind::InvalidOption) if an option is out of range, and
    /// [`Memory`](crate::ErrorKind::Memory) if the memory limit cannot be kept.
    pub fn new(writer: W, options: &Options) -> Result<Self> {
        let workers = workers_for_compressing(options)?;
        let cutter = Cutter::new(options);
        let buffers = workers.buffers.clone();
        Ok(Self {
            compressor: Compressor::new(OpenEnded::new(writer, options.format), &workers, options),
            block: PendingBlock { buffer: Buffer::default(), filled: 0, cutter, is_full: false, buffers },
            state: StreamState::default(),
        })
    }

    /// Waits for the blocks that the workers have, and writes them. Unlike [`flush`](Write::flush), it
    /// changes no byte of the stream. It frees the memory of an encoder that will be idle for a while.
    ///
    /// # Errors
    ///
    /// As for [`finish`](Self::finish).
    pub fn write_finished_blocks(&mut self) -> Result<()> {
        self.state.guard(|| self.compressor.drain())
    }

    /// Writes the rest and the trailer, flushes the writer, and returns it.
    ///
    /// # Errors
    ///
    /// As for [`compress`](crate::compress). It also fails if any earlier call has.
    pub fn finish(mut self) -> Result<W> {
        self.state.guard(|| self.compressor.finish(self.block.take()))?;
        let mut writer = self.compressor.into_sink().writer;
        writer.flush().map_err(Error::write).map(|()| writer)
    }
}

impl<W: Write> Write for Encoder<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let Self { compressor, block, state } = self;
        Ok(state.guard(|| {
            // Without a header, a stream that is cut short would be an empty file, which some
            // readers take for empty content.
            compressor.start()?;
            // A full block waits for the next byte: if none comes, it may be the whole member.
            if bytes.is_empty() {
                return Ok(0);
            } else if block.is_full {
                compressor.push(block.take())?;
            }
            block.add(bytes)
        })?)
    }

    fn flush(&mut self) -> io::Result<()> {
        let Self { compressor, block, state } = self;
        state.guard(|| {
            compressor.start()?;
            if compressor.takes_piece(block.filled) {
                compressor.write_piece(block.take_in_place())
            } else {
                compressor.flush(block.take())
            }
        })?;
        state.unless_failed(|| compressor.sink_mut().writer.flush())?
    }
}

impl<W> fmt::Debug for Encoder<W> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoder").finish_non_exhaustive()
    }
}
