//! One way to read a regular file, a pipe or any reader: look ahead, then take or skip.

use super::{Buffer, Chunk, SharedFile, Spares, sys};
use crate::error::{Error, Result};
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::sync::Arc;
use std::time::Duration;

/// How much is read at a time when all of the input is wanted.
const READ_SIZE: usize = 128 << 10;
/// How much is read for a look at a mark or header, whose surroundings may be skipped.
const GLANCE_SIZE: usize = 1 << 10;

type SeekTo<R> = fn(&mut R, u64) -> io::Result<u64>;

enum Origin<R> {
    Stream { reader: R, pipe: Option<Arc<File>> },
    Seekable { reader: R, seek_to: SeekTo<R>, base: u64, len: u64 },
    File { file: SharedFile, base: u64, len: u64 },
}

impl<R: Read> Origin<R> {
    /// One read of the bytes at `offset`, where a stream already stands. Zero means the end.
    fn read(&mut self, offset: u64, into: &mut [u8]) -> Result<usize> {
        self.look_for_growth(offset + into.len() as u64)?;
        let reader = match self {
            Self::Stream { reader, .. } => reader,
            Self::Seekable { reader, seek_to, base, .. } => {
                seek_to(reader, *base + offset).map_err(Error::read)?;
                reader
            }
            Self::File { file, base, len } => {
                let count = len.saturating_sub(offset).min(into.len() as u64) as usize;
                return file.read_at(*base + offset, &mut into[..count]).map(|()| count);
            }
        };
        loop {
            match reader.read(into) {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                result => return result.map_err(Error::read),
            }
        }
    }

    /// Takes note of what has been added to a growing file, if `end` lies past its known length.
    fn look_for_growth(&mut self, end: u64) -> Result<()> {
        if let Self::File { file, base, len } = self
            && file.may_grow
            && end > *len
        {
            *len = sys::Stat::of(&file.file).map_err(Error::read)?.len.saturating_sub(*base).max(*len);
        }
        Ok(())
    }

    fn len(&self) -> Option<u64> {
        match self {
            Self::Stream { .. } => None,
            Self::Seekable { len, .. } | Self::File { len, .. } => Some(*len),
        }
    }
}

pub struct Input<R> {
    origin: Origin<R>,
    spares: Spares,
    /// `buffer[start..end]` holds the bytes at `position`.
    buffer: Buffer,
    start: usize,
    end: usize,
    position: u64,
    /// A stream that has ended is not read again: a terminal would wait for more.
    ended: bool,
}

impl<R: Read> Input<R> {
    fn new(origin: Origin<R>, spares: &Spares) -> Result<Self> {
        let buffer = spares.take(READ_SIZE)?;
        Ok(Self { origin, spares: spares.clone(), buffer, start: 0, end: 0, position: 0, ended: false })
    }

    /// `pipe` is what `reader` reads from, if that can keep it waiting.
    pub fn stream(reader: R, pipe: Option<Arc<File>>, spares: &Spares) -> Result<Self> {
        Self::new(Origin::Stream { reader, pipe }, spares)
    }

    /// The `len` bytes of `file` from `base`.
    pub fn file(file: SharedFile, base: u64, len: u64, spares: &Spares) -> Result<Self> {
        Self::new(Origin::File { file, base, len }, spares)
    }

    /// `reader` from where it stands to its end.
    pub fn seekable(mut reader: R, spares: &Spares) -> Result<Self>
    where
        R: Seek,
    {
        let base = reader.stream_position().map_err(Error::read)?;
        let len = reader.seek(SeekFrom::End(0)).map_err(Error::read)?.saturating_sub(base);
        let seek_to: SeekTo<R> = |reader, offset| reader.seek(SeekFrom::Start(offset));
        Self::new(Origin::Seekable { reader, seek_to, base, len }, spares)
    }

    pub fn position(&self) -> u64 {
        self.position
    }

    /// The whole length, where it is known. Such an input can [`seek`](Self::seek).
    pub fn known_len(&self) -> Option<u64> {
        self.origin.len()
    }

    /// Whether a read would have to wait at all.
    pub fn would_wait(&self) -> bool {
        self.start == self.end && self.is_silent(Duration::ZERO)
    }

    /// Whether a look past the next `len` bytes would have to wait for a silent pipe.
    pub fn stalls_beyond(&self, len: usize) -> bool {
        self.end - self.start <= len && self.is_silent(Self::PATIENCE)
    }

    fn is_silent(&self, patience: Duration) -> bool {
        let Origin::Stream { pipe: Some(pipe), .. } = &self.origin else { return false };
        !self.ended && !sys::is_ready(pipe, sys::Readiness::Readable, Some(patience))
    }

    fn read(&mut self, offset: u64, into: &mut [u8]) -> Result<usize> {
        let count = if self.ended { 0 } else { self.origin.read(offset, into)? };
        self.ended = count == 0;
        Ok(count)
    }

    /// Buffers `need` bytes, or all that is left, in reads of about `read_size`.
    fn buffer(&mut self, need: usize, read_size: usize) -> Result<&[u8]> {
        let held = self.end - self.start;
        if held < need && !self.ended {
            if need > self.buffer.len() {
                let mut larger = self.spares.take(need + need / 2)?;
                larger[..held].copy_from_slice(&self.buffer[self.start..self.end]);
                (self.buffer, self.start, self.end) = (larger, 0, held);
            } else if held == 0 || self.start + need > self.buffer.len() {
                self.buffer.copy_within(self.start..self.end, 0);
                (self.start, self.end) = (0, held);
            }
            let limit = self.buffer.len().min(self.start + need + read_size);
            while self.end - self.start < need && !self.ended {
                let offset = self.position + (self.end - self.start) as u64;
                let count = self.origin.read(offset, &mut self.buffer[self.end..limit])?;
                self.end += count;
                self.ended = count == 0;
            }
        }
        Ok(&self.buffer[self.start..self.end])
    }

    /// The next `len` bytes, fewer only at the end.
    pub fn peek(&mut self, len: usize) -> Result<&[u8]> {
        let read_size = if self.known_len().is_some() { GLANCE_SIZE } else { READ_SIZE };
        let held = self.buffer(len, read_size)?;
        Ok(&held[..len.min(held.len())])
    }

    /// Some of the next bytes, none only at the end.
    pub fn peek_some(&mut self) -> Result<&[u8]> {
        self.buffer(1, READ_SIZE)
    }

    /// Copies the bytes that lie `ahead` of the position, and says how many there were. A file
    /// is not read in between.
    pub fn peek_ahead(&mut self, ahead: usize, into: &mut [u8]) -> Result<usize> {
        let need = ahead + into.len();
        if matches!(self.origin, Origin::File { .. }) && need > self.end - self.start {
            return self.origin.read(self.position + ahead as u64, into);
        }
        let found = self.peek(need)?.get(ahead..).unwrap_or_default();
        into[..found.len()].copy_from_slice(found);
        Ok(found.len())
    }

    /// Passes over bytes that a peek has shown.
    pub fn consume(&mut self, len: usize) {
        assert!(len <= self.end - self.start);
        self.start += len;
        self.position += len as u64;
    }

    /// Moves anywhere in an input of known length.
    pub fn seek(&mut self, position: u64) {
        debug_assert!(self.known_len().is_some());
        match position.checked_sub(self.position) {
            Some(ahead) if ahead <= (self.end - self.start) as u64 => self.consume(ahead as usize),
            _ => (self.start, self.end, self.position, self.ended) = (0, 0, position, false),
        }
    }

    /// Passes over `len` bytes, which must be there.
    pub fn skip(&mut self, len: usize) -> Result<()> {
        let target = self.position + len as u64;
        self.origin.look_for_growth(target)?;
        match self.known_len() {
            Some(known) if target > known => return Err(Error::truncated()),
            Some(_) => self.seek(target),
            None => {
                while self.position < target {
                    match self.peek_some()?.len() as u64 {
                        0 => return Err(Error::truncated()),
                        held => self.consume(held.min(target - self.position) as usize),
                    }
                }
            }
        }
        Ok(())
    }

    /// One step of reading into the caller's memory. Zero means the end.
    pub fn read_some(&mut self, into: &mut [u8]) -> Result<usize> {
        let held = (self.end - self.start).min(into.len());
        if held == 0 && into.len() >= GLANCE_SIZE {
            let count = self.read(self.position, into)?;
            self.position += count as u64;
            return Ok(count);
        }
        let found = self.peek(if held == 0 { into.len() } else { held })?;
        let count = found.len();
        into[..count].copy_from_slice(found);
        self.consume(count);
        Ok(count)
    }

    /// The next `len` bytes, fewer only at the end. Calls `idle` if a pipe keeps it waiting.
    pub fn take(&mut self, len: usize, idle: &mut dyn FnMut() -> Result<()>) -> Result<Chunk> {
        self.origin.look_for_growth(self.position + len as u64)?;
        if let Origin::File { file, base, len: known } = &self.origin {
            let len = known.saturating_sub(self.position).min(len as u64) as usize;
            let chunk = Chunk::Deferred { file: file.clone(), offset: base + self.position, len };
            self.seek(self.position + len as u64);
            return Ok(chunk);
        }
        let mut buffer = self.spares.take(len)?;
        let mut filled = 0;
        while filled < len {
            if self.stalls_beyond(0) {
                idle()?;
            }
            match self.read_some(&mut buffer[filled..])? {
                0 => break,
                count => filled += count,
            }
        }
        buffer.truncate(filled);
        Ok(buffer.into())
    }

    /// How long a pipe may be silent before the work in hand is finished and written. A shorter
    /// time would drain the workers at every hiccup of a busy producer.
    const PATIENCE: Duration = Duration::from_millis(200);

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
        let held = self.end - self.start;
        let mut joined = self.spares.take((total + held).max(READ_SIZE))?;
        let mut at = 0;
        for chunk in chunks {
            joined[at..][..chunk.len()].copy_from_slice(&chunk.load(&self.spares)?);
            at += chunk.len();
        }
        joined[at..][..held].copy_from_slice(&self.buffer[self.start..self.end]);
        (self.buffer, self.start, self.end, self.position) = (joined, used, total + held, position);
        Ok(())
    }
}
