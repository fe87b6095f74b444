//! One way to read any source: look ahead, then take or skip.
//!
//! A call that fails has moved nothing, so it can be made again once the source has more.
//!
//! Most calls wait for the source. Whoever holds work that the writer may be waiting for first calls
//! [`gather`](Buffered::gather), which gives up with [`Supply::Stalled`] instead.

use super::pause::PauseDetector;
use super::{Buffer, BufferPool, Chunk, PauseRisk, Source};
use crate::error::{Error, Result};

/// How much is read at a time when all of the input is wanted.
pub const READ_SIZE: usize = 128 << 10;
/// How much is read for a look at a mark or header, whose surroundings may be skipped.
const GLANCE_SIZE: usize = 1 << 10;

/// A source of any type with its buffer, as the pipeline takes it.
pub type Input<'a> = Buffered<dyn Source + 'a>;

/// How an attempt to get more input has ended.
#[derive(Clone, Copy, PartialEq, Eq)]
#[must_use]
pub enum Supply {
    Enough,
    /// The input has no more.
    Ended,
    /// The next read might wait for the writer, and was not made.
    Stalled,
}

/// What comes after the bytes that are held.
enum Rest {
    Unread,
    /// A stream that has ended is not read again: a terminal would wait for more.
    Nothing,
    /// A read ahead of need has failed. The error is for whoever needs those bytes.
    Failure(Error),
}

pub struct Buffered<S: ?Sized> {
    buffers: BufferPool,
    /// `buffer[start..end]` holds the bytes at `position`.
    buffer: Buffer,
    start: usize,
    end: usize,
    position: u64,
    rest: Rest,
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
            rest: Rest::Unread,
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

    fn has_ended(&self) -> bool {
        matches!(self.rest, Rest::Nothing)
    }

    /// For the `result` of a read that was only ahead of need. If it failed, that counts as a stall,
    /// and the error is kept for the next read.
    pub fn keep_error(&mut self, result: Result<Supply>) -> Supply {
        result.unwrap_or_else(|error| {
            self.rest = Rest::Failure(error);
            Supply::Stalled
        })
    }
}

impl<S: Source + ?Sized> Buffered<S> {
    /// The whole length, where it is known. Such an input can [`seek`](Self::seek).
    pub fn known_len(&self) -> Option<u64> {
        self.source.known_len()
    }

    /// Moves the bytes held to the start of a buffer of `size`.
    fn replace_buffer(&mut self, size: usize) -> Result<Buffer> {
        let mut fresh = self.buffers.take(size)?;
        let held = self.held().len();
        fresh[..held].copy_from_slice(self.held());
        self.start = 0;
        self.end = held;
        Ok(std::mem::replace(&mut self.buffer, fresh))
    }

    /// Buffers `need` bytes, or all that is left, and up to `extra` more. If the buffer has to
    /// grow, it gets `slack` bytes over the need. Without a `risk`, it never stalls.
    fn fill(&mut self, need: usize, extra: usize, slack: usize, risk: Option<PauseRisk>) -> Result<Supply> {
        while self.end - self.start < need {
            if self.has_ended() {
                return Ok(Supply::Ended);
            } else if let Rest::Failure(error) = std::mem::replace(&mut self.rest, Rest::Unread) {
                return Err(error);
            } else if risk.is_some_and(|risk| self.pauses.may_wait(&self.source, risk)) {
                return Ok(Supply::Stalled);
            }
            let held = self.end - self.start;
            if held == self.buffer.len() {
                // Only input that is really there makes it grow, whatever length is asked for.
                self.replace_buffer(if held < READ_SIZE { READ_SIZE } else { need + slack })?;
            } else if self.start > 0 && (held == 0 || self.start + need > self.buffer.len()) {
                self.buffer.copy_within(self.start..self.end, 0);
                self.start = 0;
                self.end = held;
            }
            let limit = self.buffer.len().min(self.start + need + extra);
            let room = &mut self.buffer[self.end..limit];
            let count = self.source.read(self.position + held as u64, room)?;
            self.pauses.record(&room[..count], room.len());
            self.end += count;
            if count == 0 {
                self.rest = Rest::Nothing;
            }
        }
        Ok(Supply::Enough)
    }

    /// Like [`fill`](Self::fill), but waits. Returns all that is held.
    fn fill_waiting(&mut self, need: usize, extra: usize, slack: usize) -> Result<&[u8]> {
        self.fill(need, extra, slack, None).map(|_| self.held())
    }

    /// Makes sure that a look at the next `len` bytes will not wait, or else stalls. An input of
    /// known length never waits, and is not read.
    pub fn gather(&mut self, len: usize, risk: PauseRisk) -> Result<Supply> {
        if self.known_len().is_some() {
            Ok(Supply::Enough)
        } else {
            self.fill(len, READ_SIZE, len / 2, Some(risk))
        }
    }

    /// Like [`gather`](Self::gather), for bytes that are to be [taken](Self::take) whole.
    pub fn gather_block(&mut self, len: usize, risk: PauseRisk) -> Result<Supply> {
        if self.known_len().is_some() {
            Ok(Supply::Enough)
        } else {
            self.fill(len, GLANCE_SIZE, GLANCE_SIZE, Some(risk))
        }
    }

    /// The next `len` bytes, fewer only at the end.
    pub fn peek(&mut self, len: usize) -> Result<&[u8]> {
        let extra = if self.known_len().is_some() { GLANCE_SIZE } else { READ_SIZE };
        let held = self.fill_waiting(len, extra, len / 2)?;
        Ok(&held[..len.min(held.len())])
    }

    /// Like [`peek`](Self::peek), but waits for no more once the bytes so far fail `may_match`.
    pub fn peek_while(&mut self, len: usize, may_match: fn(&[u8]) -> bool) -> Result<&[u8]> {
        while self.held().len() < len && !self.has_ended() && may_match(self.held()) {
            self.peek(self.held().len() + 1)?;
        }
        Ok(&self.held()[..len.min(self.held().len())])
    }

    /// One read, on the way to holding `len` bytes. Without a `risk`, it never stalls.
    pub fn read_towards(&mut self, len: usize, risk: Option<PauseRisk>) -> Result<Supply> {
        // A read of a few bytes would always be full, and so say nothing about the writer.
        let held = self.held().len();
        let extra = len.saturating_sub(self.held().len()).max(READ_SIZE / 2);
        self.fill(held + 1, extra, extra, risk)
    }

    /// Some of the next bytes, none only at the end.
    pub fn peek_some(&mut self) -> Result<&[u8]> {
        self.fill_waiting(1, READ_SIZE, 0)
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
        if !self.has_ended() {
            self.rest = Rest::Unread;
        }
        match position.checked_sub(self.position) {
            Some(ahead) if ahead <= self.held().len() as u64 => self.consume(ahead as usize),
            _ => (self.start, self.end, self.position, self.rest) = (0, 0, position, Rest::Unread),
        }
    }

    /// Gives the buffer back, if it holds only a glance's worth of bytes that can be read again.
    pub fn free_spent_buffer(&mut self) {
        if self.known_len().is_some() && self.held().len() <= 2 * GLANCE_SIZE && !self.has_ended() {
            self.buffer = Buffer::default();
            self.start = 0;
            self.end = 0;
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
        let len = self.fill_waiting(len, GLANCE_SIZE, GLANCE_SIZE)?.len().min(len);
        let taken = self.start..self.start + len;
        let left = self.held().len() - len;
        let buffer = if self.has_ended() && left == 0 {
            self.start = 0;
            self.end = 0;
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
        self.buffer = joined;
        self.start = used;
        self.end = total + held;
        self.position = position;
        Ok(())
    }
}
