//! A `Read` that decompresses.

use super::{Fuse, crew};
use crate::error::{Error, Result};
use crate::options::Options;
use crate::pipeline::{Decompressor, Request};
use crate::storage::{Input, Stream};
use std::collections::VecDeque;
use std::fmt;
use std::io::{self, BufRead, Read};

/// Decompresses any gzip stream, all members of it, as it is read. Blocks are decoded ahead, in
/// parallel, where the stream allows that.
///
/// The content before a fault is returned first, then the error, and then the error again.
///
/// ```
/// use std::io::Read;
///
/// let options = pargz::Options::new();
/// let mut gzip = Vec::new();
/// pargz::compress(&b"hello"[..], &mut gzip, &options)?;
///
/// let mut text = String::new();
/// pargz::Decoder::new(&gzip[..], &options)?.read_to_string(&mut text)?;
/// assert_eq!(text, "hello");
/// # Ok::<(), std::io::Error>(())
/// ```
pub struct Decoder<R> {
    decompressor: Decompressor<R, Stream<VecDeque<u8>>>,
    /// How the stream ended, until the content before that has been read.
    ending: Option<Result<()>>,
    fuse: Fuse,
}

impl<R: Read> Decoder<R> {
    /// A decoder that has read nothing yet.
    pub fn new(reader: R, options: &Options) -> std::result::Result<Self, Error> {
        let crew = crew(options)?;
        let input = Input::stream(reader, None, &crew.spares)?;
        let decompressor =
            Decompressor::new(input, Stream(VecDeque::new()), &crew, Request::everything(options.codec));
        Ok(Self { decompressor, ending: None, fuse: Fuse::default() })
    }
}

impl<R: Read> BufRead for Decoder<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        while self.decompressor.sink().0.is_empty() {
            if let Some(ending) = &mut self.ending {
                self.fuse.guard(|| std::mem::replace(ending, Ok(())))?;
                break;
            }
            self.ending = match self.decompressor.step() {
                Ok(true) => None,
                result => Some(result.map(drop)),
            };
        }
        self.decompressor.sink().0.fill_buf()
    }

    fn consume(&mut self, len: usize) {
        self.decompressor.sink().0.consume(len);
    }
}

impl<R: Read> Read for Decoder<R> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        if into.is_empty() {
            return Ok(0);
        }
        let len = self.fill_buf()?.read(into)?;
        self.consume(len);
        Ok(len)
    }
}

impl<R> fmt::Debug for Decoder<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Decoder").finish_non_exhaustive()
    }
}
