//! Keeps the output of an unfinished encoder from looking whole.
//!
//! In other formats the trailer is missing until the end. But any row of BGZF members is a whole
//! gzip file, so the first bytes of the next member are always written ahead.

use crate::container::Format;
use crate::container::bgzf::{END_MARKER, SENT_AHEAD};
use crate::error::Result;
use crate::io::{Sink, WriterSink};
use std::io::Write;

pub struct OpenEnded<W> {
    pub writer: W,
    is_bgzf: bool,
    is_ahead: bool,
}

impl<W> OpenEnded<W> {
    pub fn new(writer: W, format: Format) -> Self {
        Self { writer, is_bgzf: format == Format::Bgzf, is_ahead: false }
    }
}

impl<W: Write> Sink for OpenEnded<W> {
    /// In BGZF, `bytes` are whole members.
    fn append(&mut self, bytes: &[u8]) -> Result<()> {
        let mut sink = WriterSink(&mut self.writer);
        if !self.is_bgzf || (self.is_ahead && bytes.is_empty()) {
            return sink.append(bytes);
        }
        sink.append(&bytes[if self.is_ahead { SENT_AHEAD.len() } else { 0 }..])?;
        self.is_ahead = !bytes.ends_with(&END_MARKER);
        sink.append(if self.is_ahead { &SENT_AHEAD } else { &[] })
    }
}
