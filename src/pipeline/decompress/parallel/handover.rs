//! A decoder with the input that it has yet to use. It is passed from each job to the next.

use crate::codec::Decoder;
use crate::container::{HeaderParser, Mark, StatedSize, Trailer};
use crate::io::Buffer;
use std::borrow::Cow;
use std::collections::VecDeque;
use std::sync::Arc;

/// A longer header is left to the sequential reader.
const LONGEST_HEADER: usize = 4 << 10;

/// Which members may follow without leaving the workers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Crossing {
    Never,
    /// Those with neither marks nor a stated size.
    Unsized,
    /// Those without marks.
    Unmarked,
}

impl Crossing {
    /// The header that `bytes` start with and its length, if they show that its member may follow.
    pub fn allows(self, bytes: &[u8]) -> Option<(HeaderParser, usize)> {
        let bytes = &bytes[..bytes.len().min(LONGEST_HEADER)];
        let may_have_size = || {
            StatedSize::of(bytes).is_some()
                || (bytes.len() < StatedSize::PREFIX_LEN && StatedSize::could_start(bytes))
        };
        if self == Self::Never || (self == Self::Unsized && may_have_size()) {
            return None;
        }
        HeaderParser::whole(bytes).filter(|(_, len)| !Mark::could_start(&bytes[*len..]))
    }
}

/// The end of one member and the start of the next.
pub struct MemberEnd {
    pub trailer: [u8; Trailer::LEN],
    /// Of the next member.
    pub offset: u64,
    pub is_bgzf: bool,
}

pub struct Handover {
    pub decoder: Decoder,
    /// What the decoder has given of its member, or the last window of that.
    pub window: Vec<u8>,
    /// The input from `position` to `end`: these without their first `used` bytes.
    pub pending: VecDeque<Arc<Buffer>>,
    pub used: usize,
    pub position: u64,
    pub end: u64,
    /// Whether what comes next is for the sequential reader: a fault, or another kind of data.
    pub is_halted: bool,
}

impl Handover {
    pub fn new(decoder: Decoder, window: Vec<u8>, position: u64) -> Self {
        Self { decoder, window, pending: VecDeque::new(), used: 0, position, end: position, is_halted: false }
    }

    /// Adds the input at `offset`, unless it is there already.
    pub fn extend(&mut self, offset: u64, bytes: &Arc<Buffer>) {
        if offset == self.end && !bytes.is_empty() {
            self.pending.push_back(bytes.clone());
            self.end += bytes.len() as u64;
        }
    }

    pub fn consume(&mut self, len: usize) {
        self.used += len;
        self.position += len as u64;
        while let Some(first) = self.pending.pop_front_if(|first| first.len() <= self.used) {
            self.used -= first.len();
        }
    }

    /// The decoder, and up to `most` bytes for it.
    pub fn parts(&mut self, most: usize) -> (&mut Decoder, &[u8]) {
        let bytes: &[u8] = self.pending.front().map_or(&[], |first| &first[self.used..]);
        (&mut self.decoder, &bytes[..bytes.len().min(most)])
    }

    /// The next `len` bytes, or all that there are.
    fn peek(&self, len: usize) -> Cow<'_, [u8]> {
        if let Some(bytes) = self.pending.front().and_then(|first| first[self.used..].get(..len)) {
            return bytes.into();
        }
        let mut joined: Vec<u8> = Vec::new();
        let mut skipped: usize = self.used;
        for part in &self.pending {
            let part = &part[std::mem::take(&mut skipped)..];
            joined.extend(&part[..part.len().min(len - joined.len())]);
        }
        joined.into()
    }

    /// From the end of a member's data, moves to the start of the next one's. If it cannot, it
    /// halts, unless more input might help.
    pub fn cross(&mut self, crossing: Crossing) -> Option<MemberEnd> {
        let bytes = self.peek(Trailer::LEN + LONGEST_HEADER);
        let found =
            bytes.split_first_chunk().and_then(|(trailer, rest)| Some((*trailer, crossing.allows(rest)?)));
        let Some((trailer, (header, len))) = found else {
            self.is_halted = bytes.len() == Trailer::LEN + LONGEST_HEADER;
            return None;
        };
        let offset = self.position + Trailer::LEN as u64;
        self.consume(Trailer::LEN + len);
        self.decoder.reset();
        Some(MemberEnd { trailer, offset, is_bgzf: header.is_bgzf })
    }
}
