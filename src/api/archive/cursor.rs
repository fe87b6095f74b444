//! Decodes the extents of a file in order, from any one of them on.

use crate::container::Mark;
use crate::engine::{Consumer, Job, JobQueue, JobSummary, Workers};
use crate::error::{Error, Result};
use crate::io::{Input, Sink};
use crate::pipeline::{Decompressor, Extent, ExtentKind, MAX_SIZED, Members, Request, Unpack};
use std::collections::VecDeque;

/// Reading so many extents in a row counts as reading in order. A read that merely crosses from
/// one into the next does not.
const IN_ORDER_AFTER: usize = 2;

/// A file and its map.
pub struct MappedFile {
    pub extents: Vec<Extent>,
    pub workers: Workers,
    pub request: Request,
}

impl MappedFile {
    /// Whether it is decoded whole, and so checked before any of it is given out.
    fn is_whole(extent: &Extent) -> bool {
        match extent.kind {
            ExtentKind::Block(_) => true,
            ExtentKind::Member => extent.raw_len.max(extent.packed_len / 2) <= MAX_SIZED as u64,
            ExtentKind::Continuation(_) | ExtentKind::Stream => false,
        }
    }

    /// The job for extent `first` and, if it is a member, for those after it that fit `size`.
    /// Returns it with the extent that follows.
    fn job(&self, first: usize, size: usize, input: &mut Input) -> Result<(Job<Unpack>, usize)> {
        let extent = self.extents[first];
        if let ExtentKind::Block(block) = extent.kind {
            input.seek(extent.offset + Mark::LEN as u64);
            let data = input.take_exactly(extent.packed_len as usize)?;
            return Ok((Job { task: Unpack::Block(self.request.codec, block), input: data }, first + 1));
        }
        let (mut members, mut end) = (Members::default(), first);
        for next in &self.extents[first..] {
            let (packed_len, raw_len) =
                (members.packed_len as u64 + next.packed_len, members.raw_len as u64 + next.raw_len);
            let adjoins = next.offset == extent.offset + members.packed_len as u64;
            if end > first
                && !(matches!(next.kind, ExtentKind::Member)
                    && adjoins
                    && packed_len.max(raw_len) <= size as u64)
            {
                break;
            }
            (members.packed_len, members.raw_len, end) = (packed_len as usize, raw_len as usize, end + 1);
        }
        input.seek(extent.offset);
        Ok((
            Job {
                task: Unpack::Members(self.request.codec, members),
                input: input.take_exactly(members.packed_len)?,
            },
            end,
        ))
    }
}

/// Content that has been decoded, in pieces that are not empty.
#[derive(Default)]
struct Pieces(VecDeque<Vec<u8>>);

impl Sink for Pieces {
    fn append(&mut self, bytes: &[u8]) -> Result<()> {
        self.0.extend((!bytes.is_empty()).then(|| bytes.to_vec()));
        Ok(())
    }
}

impl Consumer for Pieces {
    fn sink(&mut self) -> &mut dyn Sink {
        self
    }

    fn accept(&mut self, _: JobSummary) {}
}

pub struct Cursor {
    /// The extent being streamed, just before `next`.
    stream: Option<Decompressor>,
    queue: JobQueue<Unpack>,
    /// The extent that it started at, and the first that has not been started.
    first: usize,
    next: usize,
    ready: Pieces,
    /// It comes after `ready`.
    error: Option<Error>,
    /// The offset in the content of the next piece.
    pub offset: u64,
}

impl Cursor {
    pub fn new(file: &MappedFile, first: usize) -> Self {
        let (queue, offset) = (JobQueue::new(&file.workers), file.extents[first].raw_offset);
        Self { stream: None, queue, first, next: first, ready: Pieces::default(), error: None, offset }
    }

    /// Whether going on is the quickest way to `position`, which lies in extent `index`.
    pub fn leads_to(&self, index: usize, position: u64) -> bool {
        self.offset <= position && (index < self.next || self.offset == position)
    }

    /// Whether an error may be that of other content than the next.
    pub fn has_read_ahead(&self) -> bool {
        self.next - self.first > 1
    }

    pub fn next_piece(&mut self, file: &MappedFile, input: &mut Input) -> Result<Vec<u8>> {
        loop {
            if let Some(piece) = self.ready.0.pop_front() {
                self.offset += piece.len() as u64;
                return Ok(piece);
            }
            self.error.take().map_or(Ok(()), Err)?;
            self.error = self.advance(file, input).err();
        }
    }

    fn advance(&mut self, file: &MappedFile, input: &mut Input) -> Result<()> {
        if let Some(stream) = &mut self.stream {
            let extent = file.extents[self.next - 1];
            let has_ended = !stream.step(input, &mut self.ready)?;
            let len = stream.summary(input).uncompressed;
            if len > extent.raw_len || (has_ended && len < extent.raw_len) {
                self.ready.0.clear();
                return Err(Error::damaged(format!(
                    "the member at byte {} misstates its size",
                    extent.offset
                )));
            }
            self.stream.take_if(|_| has_ended);
            return Ok(());
        }
        let Some(extent) = file.extents.get(self.next).filter(|extent| MappedFile::is_whole(extent)) else {
            self.queue.flush(&mut self.ready)?;
            if self.ready.0.is_empty() {
                let extents = file.extents.get(..=self.next).ok_or_else(Error::truncated)?;
                self.stream =
                    Some(Decompressor::of_extent(extents, input, &file.workers, file.request.clone()));
                self.next += 1;
            }
            return Ok(());
        };
        let is_in_order = self.next - self.first >= IN_ORDER_AFTER;
        let (job, next) = file.job(self.next, if is_in_order { Members::JOB_SIZE } else { 0 }, input)?;
        self.next = next;
        if is_in_order {
            return self.queue.push(job, &mut self.ready);
        }
        let (_, content) = job.run_buffered(&file.workers.buffers).map_err(|error| match extent.kind {
            ExtentKind::Member if error.is_bad_data() => Error::damaged(format!(
                "the member at byte {} is damaged, or misstates its size",
                extent.offset
            )),
            _ => error,
        })?;
        self.ready.append(&content)
    }
}
