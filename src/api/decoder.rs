//! A `Read` that decompresses.

use super::failure::StreamState;
use super::memory_sinks::SliceThenQueue;
use crate::container::Header;
use crate::error::{Error, Result};
use crate::io::{Buffered, Reader};
use crate::options::Options;
use crate::pipeline::{Decompressor, Setup, Status};
use std::collections::VecDeque;
use std::fmt;
use std::io::{self, BufRead, Read};

/// Decompresses any gzip stream, all members of it, as it is read. It decodes ahead, in parallel,
/// while the reader has more to give.
///
/// On a live stream, what the writer has flushed can be read before any more arrives.
///
/// The content before a fault is returned first, then the error, and then the error again. Only
/// [`WouldBlock`](io::ErrorKind::WouldBlock) and [`TimedOut`](io::ErrorKind::TimedOut) from the
/// reader are not repeated: the next read goes on where that one stopped. After the reader has
/// panicked, every read that needs it fails.
///
/// ```
/// use std::io::Read;
///
/// let options = pargz::Options::new();
/// let gzip = pargz::compress_to_vec(b"hello", &options)?;
///
/// let mut text = String::new();
/// pargz::Decoder::new(&gzip[..], &options)?.read_to_string(&mut text)?;
/// assert_eq!(text, "hello");
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct Decoder<R> {
    decompressor: Decompressor,
    input: Buffered<Reader<R>>,
    content: VecDeque<u8>,
    /// An error that is to be returned once `content` has been read.
    error: Option<Error>,
    state: StreamState,
}

impl<R> Decoder<R> {
    /// The reader.
    pub fn get_ref(&self) -> &R {
        &self.input.source.0
    }

    /// The reader. Reading from it takes bytes away from the decoder.
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.input.source.0
    }

    /// Once a read has returned 0: whether the input was BGZF that does not end in its marker.
    /// See [`Summary::lacks_end_marker`](crate::Summary::lacks_end_marker).
    pub fn lacks_end_marker(&self) -> bool {
        self.decompressor.lacks_bgzf_end()
    }

    /// The reader, and the bytes that were read from it ahead of need.
    ///
    /// Once a read has returned 0, or has failed with
    /// [`TrailingData`](crate::ErrorKind::TrailingData), these two hold all that follows the gzip
    /// data, zeros too. Before that, what the decoder has at work is lost.
    ///
    /// ```
    /// use std::io::Read;
    ///
    /// let options = pargz::Options::new().single_member(true);
    /// let stream = [&pargz::compress_to_vec(b"body", &options)?[..], b"the rest"].concat();
    ///
    /// let mut decoder = pargz::Decoder::new(&stream[..], &options)?;
    /// decoder.read_to_end(&mut Vec::new())?;
    /// let (reader, ahead) = decoder.into_inner();
    /// assert_eq!(std::io::read_to_string(ahead.chain(reader))?, "the rest");
    /// # Ok::<(), std::io::Error>(())
    /// ```
    pub fn into_inner(self) -> (R, Vec<u8>) {
        // Zeros after the last member have been passed over as padding.
        let mut ahead = vec![0; self.decompressor.overview().padding_len as usize];
        ahead.extend(self.input.held());
        (self.input.source.0, ahead)
    }
}

impl<R: Read> Decoder<R> {
    /// A decoder that has read nothing yet.
    ///
    /// # Errors
    ///
    /// [`InvalidOption`](crate::ErrorKind::InvalidOption) if an option is out of range, and
    /// [`Memory`](crate::ErrorKind::Memory) if the memory limit cannot be kept.
    pub fn new(reader: R, options: &Options) -> std::result::Result<Self, Error> {
        let Setup { workers, request } = Setup::for_reading(options, 0)?;
        Ok(Self {
            decompressor: Decompressor::new(&workers, request),
            input: Buffered::new(Reader(reader), &workers.buffers),
            content: VecDeque::new(),
            error: None,
            state: StreamState::default(),
        })
    }

    /// The header of the first member, which is read now if it has not been yet.
    ///
    /// # Errors
    ///
    /// As for [`decompress`](crate::decompress), if the header cannot be read.
    pub fn header(&mut self) -> std::result::Result<&Header, Error> {
        self.advance_until(|this| this.decompressor.header().is_some())?;
        self.decompressor.header().ok_or_else(Error::truncated)
    }

    /// Makes one step, whose content goes to `slice[*filled..]` and then to the queue. An error of the
    /// step comes after that content, and so is returned by the next call.
    fn step(&mut self, slice: &mut [u8], filled: &mut usize) -> Result<Status> {
        if let Some(error) = self.error.take() {
            self.error = (!error.is_transient()).then(|| error.clone());
            return Err(error);
        }
        let mut sink = SliceThenQueue { slice, filled: *filled, queue: &mut self.content };
        let stepped = self.state.unless_failed(|| self.decompressor.step(&mut self.input, &mut sink))?;
        *filled = sink.filled;
        Ok(stepped.unwrap_or_else(|error| {
            self.error = Some(error);
            Status::Working
        }))
    }

    /// Decodes until `is_enough` holds or the stream ends.
    fn advance_until(&mut self, is_enough: fn(&Self) -> bool) -> Result<()> {
        while !is_enough(self) && self.step(&mut [], &mut 0)? == Status::Working {}
        Ok(())
    }
}

impl<R: Read> BufRead for Decoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.advance_until(|this| !this.content.is_empty())?;
        self.content.fill_buf()
    }

    fn consume(&mut self, len: usize) {
        self.content.consume(len);
    }
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let mut filled = self.content.read(into)?;
        // Content that is there is not held back for a read that might wait.
        while filled < into.len()
            && (filled == 0 || (self.error.is_none() && self.decompressor.has_data_at_hand(&self.input)))
            && self.content.is_empty()
            && self.step(into, &mut filled)? == Status::Working
        {}
        Ok(filled)
    }
}

impl<R> fmt::Debug for Decoder<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder").finish_non_exhaustive()
    }
}
