//! Writes one member from blocks of input.

use super::pack::{Framing, Pack};
use super::{ProgressFn, Summary};
use crate::codec::Codec;
use crate::container::{END_BLOCK, Trailer};
use crate::engine::{Consumer, Job, JobQueue, JobSummary, Workers};
use crate::error::Result;
use crate::io::{BufferPool, Caution, Chunk, Input, Sink};
use crate::options::Options;

/// The member as written so far.
struct Member<S> {
    sink: S,
    trailer: Trailer,
    written: u64,
    progress: Option<ProgressFn>,
}

impl<S: Sink> Member<S> {
    fn append(&mut self, bytes: &[u8]) -> Result<()> {
        self.written += bytes.len() as u64;
        self.sink.append(bytes)
    }
}

impl<S: Sink> Consumer for Member<S> {
    fn sink(&mut self) -> &mut dyn Sink {
        &mut self.sink
    }

    fn accept(&mut self, summary: JobSummary) {
        self.trailer.add_block(summary.checksum, summary.consumed as u64);
        self.written += summary.produced as u64;
        if let Some(progress) = &self.progress {
            progress(summary.consumed as u64);
        }
    }
}

pub struct Compressor<S> {
    queue: JobQueue<Pack>,
    member: Member<S>,
    buffers: BufferPool,
    codec: Codec,
    level: u32,
    block_size: usize,
    /// Empty once it is written.
    header: Vec<u8>,
    blocks: u64,
}

impl<S> Compressor<S> {
    pub fn sink(&self) -> &S {
        &self.member.sink
    }

    pub fn sink_mut(&mut self) -> &mut S {
        &mut self.member.sink
    }

    pub fn into_sink(self) -> S {
        self.member.sink
    }
}

impl<S: Sink> Compressor<S> {
    pub fn new(sink: S, workers: &Workers, options: &Options, progress: Option<ProgressFn>) -> Self {
        Self {
            queue: JobQueue::new(workers),
            member: Member { sink, trailer: Trailer::default(), written: 0, progress },
            buffers: workers.buffers.clone(),
            codec: options.codec,
            level: options.level,
            block_size: options.block_len(),
            header: options.header.encode(),
            blocks: 0,
        }
    }

    fn job(&self, input: Chunk, framing: Framing) -> Job<Pack> {
        Job { task: Pack { codec: self.codec, level: self.level, raw_len: input.len(), framing }, input }
    }

    /// Writes the header, unless that has been done.
    pub fn start(&mut self) -> Result<()> {
        if self.header.is_empty() { Ok(()) } else { self.member.append(&std::mem::take(&mut self.header)) }
    }

    /// Adds a block, which is not empty, to a marked member.
    pub fn push(&mut self, block: Chunk) -> Result<()> {
        self.start()?;
        let job = self.job(block, Framing::Marked(self.blocks as u32));
        self.blocks += 1;
        self.queue.push(job, &mut self.member)
    }

    /// Writes every block pushed so far.
    pub fn flush(&mut self) -> Result<()> {
        self.queue.flush(&mut self.member)
    }

    /// Ends the member with the block `last`, which may be empty.
    pub fn finish(&mut self, last: Chunk) -> Result<Summary> {
        if self.blocks == 0 {
            let framing = Framing::Alone(std::mem::take(&mut self.header));
            let (summary, member) = self.job(last, framing).run_buffered(&self.buffers)?;
            self.member.sink.append(&member)?;
            self.member.accept(summary);
        } else {
            if last.len() > 0 {
                self.push(last)?;
            }
            self.flush()?;
            self.member.append(&[&END_BLOCK[..], &self.member.trailer.encode()].concat())?;
        }
        Ok(Summary { uncompressed: self.member.trailer.content_len(), compressed: self.member.written })
    }

    /// Compresses all of `input`.
    pub fn run(mut self, input: &mut Input) -> Result<Summary> {
        loop {
            let block = match input.take(self.block_size) {
                Err(error) if error.is_stall() => {
                    input.set_caution(Caution::None);
                    self.flush()?;
                    continue;
                }
                result => result?,
            };
            // Only the first block has to know whether another follows.
            if block.len() < self.block_size || (self.blocks == 0 && input.peek(1)?.is_empty()) {
                return self.finish(block);
            }
            self.push(block)?;
            input.set_caution(Caution::IfSilent);
        }
    }
}
