//! The input that the driver has taken, which any worker can read at any offset.

use crate::error::Result;
use crate::io::{Buffer, BufferPool, Chunk, Input};
use crate::sync::lock;
use std::collections::VecDeque;
use std::sync::Mutex;

/// Chunks that follow one another, each with its offset. A file's are only ranges, which the
/// workers read for themselves.
#[derive(Default)]
pub struct Tape(Mutex<VecDeque<(u64, Chunk)>>);

impl Tape {
    pub fn push(&self, offset: u64, chunk: Chunk) {
        lock(&self.0).push_back((offset, chunk));
    }

    /// Lets go of the chunks that end at or before `offset`.
    pub fn trim(&self, offset: u64) {
        let mut chunks = lock(&self.0);
        while chunks.pop_front_if(|(start, chunk)| *start + chunk.len() as u64 <= offset).is_some() {}
    }

    /// Gives all from `offset` on back to `input`.
    pub fn rewind(&self, offset: u64, input: &mut Input) -> Result<()> {
        self.trim(offset);
        let chunks = std::mem::take(&mut *lock(&self.0));
        let Some(&(start, _)) = chunks.front() else { return Ok(()) };
        input.put_back(chunks.iter().map(|(_, chunk)| chunk), (offset - start) as usize)
    }

    /// Copies the bytes at `offset`, and returns how many there were.
    fn read(&self, offset: u64, into: &mut [u8]) -> Result<usize> {
        let mut filled = 0;
        while filled < into.len() {
            let Some((chunk, skipped)) = self.chunk_at(offset + filled as u64) else { break };
            let len = (chunk.len() - skipped).min(into.len() - filled);
            chunk.copy_part(skipped, &mut into[filled..][..len])?;
            filled += len;
        }
        Ok(filled)
    }

    /// The chunk that has the byte at `offset`, and the place of that byte in it.
    fn chunk_at(&self, offset: u64) -> Option<(Chunk, usize)> {
        let chunks = lock(&self.0);
        let (start, chunk) = &chunks[chunks.partition_point(|(start, _)| *start <= offset).checked_sub(1)?];
        (offset - start < chunk.len() as u64).then(|| (chunk.clone(), (offset - start) as usize))
    }
}

/// One run's copy of the part of the tape that it is at.
pub struct TapeReader {
    buffer: Buffer,
    /// `buffer[..len]` has the bytes at `offset`.
    offset: u64,
    len: usize,
}

impl TapeReader {
    /// It has room for a stored block and a search before it, and stays in the L2 cache.
    pub const SIZE: usize = 96 << 10;

    pub fn new(buffers: &BufferPool) -> Result<Self> {
        Ok(Self { buffer: buffers.take(Self::SIZE)?, offset: 0, len: 0 })
    }

    /// The bytes at `position`: at least `least` if the tape has so many, and maybe up to `wanted`
    /// or more. The position never moves back.
    pub fn bytes_at(&mut self, position: u64, least: usize, wanted: u64, tape: &Tape) -> Result<&[u8]> {
        let skipped = (position - self.offset).min(self.len as u64) as usize;
        if self.len - skipped >= least {
            return Ok(&self.buffer[skipped..self.len]);
        }
        self.buffer.copy_within(skipped..self.len, 0);
        self.offset = position;
        self.len -= skipped;
        let end = wanted.clamp(least as u64, Self::SIZE as u64) as usize;
        self.len += tape.read(position + self.len as u64, &mut self.buffer[self.len..end])?;
        Ok(&self.buffer[..self.len])
    }
}
