//! One way to read any source: look ahead, then take or skip.
//!
//! A call that fails has moved nothing, so it can be made again once the source has more.

use super::pause::PauseDetector;
use super::{Buffer, BufferPool, Caution, Chunk, Source};
use crate::error::{Error, Result};

/// How much is read at a time when all of the input is wanted.
const READ_SIZE: usize = 128 << 10;
/// How much is read for a look at a mark or header, whose surroundings may be skipped.
const GLANCE_SIZE: usize = 1 << 10;

/// A source of any type with its buffer, as the pipeline takes it.
pub type Input<'a> = Buffered<dyn Source + 'a>;

pub struct Buffered<S: ?Sized> {
    buffers: BufferPool,
    /// `buffer[start..end]` holds the bytes at `position`.
    buffer: Buffer,
    start: usize,
    end: usize,
    position: u64,
    /// A stream that has ended is not read again: a terminal would wait for more.
    ended: bool,
    /// What the next read fails with.
    postponed: Option<Error>,
    pauses: PauseDetector,
    pub source: S,
}

impl<S> Buffered<S> {
    pub fn new(source: S, buffers: &BufferPool) -> Self {
        Self {
            buffers: buffers.clone(),
            buffer: Buffer::default(),
            start: 0,
            end: 0,
            position: 0,
            ended: false,
            postponed: None,
            pauses: PauseDetector::default(),
            source,
        }
    }
}

impl<S: ?Sized> Buffered<S> {
    pub fn position(&self) -> u64 {
        self.position
    }

    /// The bytes at the position that have been read already.
    pub fn held(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    /// Passes over bytes that a peek has shown.
    pub fn consume(&mut self, len: usize) {
        assert!(len <= self.end - self.start);
        self.start += len;
        self.position += len as u64;
    }

    /// The last bytes that the source gave.
    pub fn last_bytes(&self) -> [u8; 4] {
        self.pauses.last_bytes
    }

    /// The same, if the read that gave them looks like one of many.
    pub fn end_of_bulk_read(&self) -> Option<[u8; 4]> {
        self.pauses.was_bulk.then_some(self.pauses.last_bytes)
    }

    pub fn set_caution(&mut self, caution: Caution) {
        self.pauses.caution = caution;
    }

    /// Turns the failure of a read that was only ahead of need into `None`. Unless it was a stall,
    /// the next read fails with it.
    pub fn or_postpone<T>(&mut self, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.postponed = Some(error).filter(|error| !error.is_stall())).ok()
    }
}

impl<S: Source + ?Sized> Buffered<S> {
    /// The whole length, where it is known. Such an input can [`seek`](Self::seek).
    pub fn known_len(&self) -> Option<u64> {
        self.source.known_len()
    }

    /// Moves the bytes held to the start of a buffer of `size`.
    fn replace_buffer(&mut self, size: usize) -> Result<Buffer> {
        let (mut fresh, held) = (self.buffers.take(size)?, self.held().len());
        fresh[..held].copy_from_slice(self.held());
        (self.start, self.end) = (0, held);
        Ok(std::mem::replace(&mut self.buffer, fresh))
    }

    /// Buffers `need` bytes, or all that is left, and up to `extra` more. If the buffer has to
    /// grow, it gets `slack` bytes over the need.
    fn fill(&mut self, need: usize, extra: usize, slack: usize) -> Result<&[u8]> {
        while self.end - self.start < need && !self.ended {
            if let Some(error) = self.postponed.take() {
                return Err(error);
            } else if self.pauses.forbids_read(&self.source) {
                return Err(Error::stall());
            }
            let held = self.end - self.start;
            if held == self.buffer.len() {
                // Only input that is really there makes it grow, whatever length is asked for.
                self.replace_buffer(if held < READ_SIZE { READ_SIZE } else { need + slack })?;
            } else if self.start > 0 && (held == 0 || self.start + need > self.buffer.len()) {
                self.buffer.copy_within(self.start..self.end, 0);
                (self.start, self.end) = (0, held);
            }
            let limit = self.buffer.len().min(self.start + need + extra);
            let room = &mut self.buffer[self.end..limit];
            let count = self.source.read(self.position + held as u64, room)?;
            self.pauses.record(&room[..count], room.len());
            self.end += count;
            self.ended = count == 0;
        }
        Ok(self.held())
    }

    /// The next `len` bytes, fewer only at the end.
    pub fn peek(&mut self, len: usize) -> Result<&[u8]> {
        let extra = if self.known_len().is_some() { GLANCE_SIZE } else { READ_SIZE };
        let held = self.fill(len, extra, len / 2)?;
        Ok(&held[..len.min(held.len())])
    }

    /// Like [`peek`](Self::peek), but waits for no more once the bytes so far fail `may_match`.
    pub fn peek_while(&mut self, len: usize, may_match: fn(&[u8]) -> bool) -> Result<&[u8]> {
        while self.held().len() < len && !self.ended && may_match(self.held()) {
            self.peek(self.held().len() + 1)?;
        }
        Ok(&self.held()[..len.min(self.held().len())])
    }

    /// One read, on the way to holding `len` bytes. False at the end.
    pub fn read_towards(&mut self, len: usize) -> Result<bool> {
        // A read of a few bytes would always be full, and so say nothing about the writer.
        let (held, extra) = (self.held().len(), len.saturating_sub(self.held().len()).max(READ_SIZE / 2));
        Ok(self.fill(held + 1, extra, extra)?.len() > held)
    }

    /// Some of the next bytes, none only at the end.
    pub fn peek_some(&mut self) -> Result<&[u8]> {
        self.fill(1, READ_SIZE, 0)
    }

    /// Copies the bytes that lie `ahead` of the position, and says how many there were. A shared
    /// source is not read in between.
    pub fn peek_ahead(&mut self, ahead: usize, into: &mut [u8]) -> Result<usize> {
        let need = ahead + into.len();
        if self.source.shared().is_some() && need > self.held().len() {
            return self.source.read(self.position + ahead as u64, into);
        }
        let found = self.peek(need)?.get(ahead..).unwrap_or_default();
        into[..found.len()].copy_from_slice(found);
        Ok(found.len())
    }

    /// Moves anywhere in an input of known length.
    pub fn seek(&mut self, position: u64) {
        debug_assert!(self.known_len().is_some());
        self.postponed = None;
        match position.checked_sub(self.position) {
            Some(ahead) if ahead <= self.held().len() as u64 => self.consume(ahead as usize),
            _ => (self.start, self.end, self.position, self.ended) = (0, 0, position, false),
        }
    }

    /// Passes over `len` bytes, which must be there.
    pub fn skip(&mut self, len: usize) -> Result<()> {
        let target = self.position + len as u64;
        self.source.look_for_growth(target)?;
        match self.known_len() {
            Some(known) if target <= known => self.seek(target),
            None if self.peek(len)?.len() == len => self.consume(len),
            _ => return Err(Error::truncated()),
        }
        Ok(())
    }

    /// The next `len` bytes, fewer only at the end.
    pub fn take(&mut self, len: usize) -> Result<Chunk> {
        self.source.look_for_growth(self.position + len as u64)?;
        if let (Some(source), Some(known)) = (self.source.shared(), self.known_len()) {
            let len = known.saturating_sub(self.position).min(len as u64) as usize;
            let chunk = Chunk::Deferred { source: source.clone(), offset: self.position, len };
            self.seek(self.position + len as u64);
            return Ok(chunk);
        }
        // The glance past them shows whether the writer has stopped just there.
        let len = self.fill(len, GLANCE_SIZE, GLANCE_SIZE)?.len().min(len);
        let (taken, left) = (self.start..self.start + len, self.held().len() - len);
        let buffer = if self.ended && left == 0 {
            (self.start, self.end) = (0, 0);
            let mut buffer = std::mem::take(&mut self.buffer);
            buffer.keep(taken);
            buffer
        } else if left <= len && len >= self.buffer.len() / 4 {
            // What is left is the less to copy.
            self.start += len;
            let mut buffer = self.replace_buffer(self.buffer.len()).inspect_err(|_| self.start -= len)?;
            buffer.keep(taken);
            buffer
        } else {
            let mut buffer = self.buffers.take(len)?;
            buffer.copy_from_slice(&self.buffer[taken]);
            self.start += len;
            buffer
        };
        self.position += len as u64;
        Ok(buffer.into())
    }

    /// Like [`take`](Self::take), but it is an error if there are fewer.
    pub fn take_exactly(&mut self, len: usize) -> Result<Chunk> {
        Some(self.take(len)?).filter(|chunk| chunk.len() == len).ok_or_else(Error::truncated)
    }

    /// Steps back over the last bytes taken, which are `chunks` without their first `used` bytes.
    pub fn put_back<'a>(
        &mut self,
        chunks: impl Iterator<Item = &'a Chunk> + Clone,
        used: usize,
    ) -> Result<()> {
        let total: usize = chunks.clone().map(Chunk::len).sum();
        let position = self.position - (total - used) as u64;
        if self.known_len().is_some() {
            self.seek(position);
            return Ok(());
        }
        let held = self.held().len();
        let mut joined = self.buffers.take((total + held).max(READ_SIZE))?;
        let mut at = 0;
        for chunk in chunks {
            joined[at..][..chunk.len()].copy_from_slice(&chunk.load(&self.buffers)?);
            at += chunk.len();
        }
        joined[at..][..held].copy_from_slice(self.held());
        (self.buffer, self.start, self.end, self.position) = (joined, used, total + held, position);
        Ok(())
    }
}
