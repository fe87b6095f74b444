//! Writes one stream from blocks of input.

use super::pack::{Framing, Pack};
use super::{Cutter, ProgressFn, Summary};
use crate::codec::Ending;
use crate::container::{Format, Trailer};
use crate::engine::{Consumer, Job, JobQueue, JobSummary, Workers};
use crate::error::Result;
use crate::io::{BufferPool, Caution, Chunk, Input, Sink};
use crate::options::Options;
use std::sync::Mutex;
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

/// The blocks as written so far.
struct Body<S> {
    sink: S,
    content: Trailer,
    len: u64,
    progress: Option<ProgressFn>,
}

impl<S: Sink> Consumer for Body<S> {
    fn sink(&mut self) -> &mut dyn Sink {
        &mut self.sink
    }

    fn accept(&mut self, summary: JobSummary) {
        self.content.add_block(summary.checksum, summary.consumed as u64);
        self.len += summary.produced as u64;
        if let Some(progress) = &self.progress {
            progress(summary.consumed as u64);
        }
    }
}

pub struct Compressor<S> {
    queue: JobQueue<Pack>,
    body: Body<S>,
    buffers: BufferPool,
    options: Options,
    /// What comes before the blocks.
    opening: Vec<u8>,
    has_started: bool,
    blocks: u64,
    /// Where the last linked block sends its CRC.
    last_crc: Option<Mutex<Receiver<u32>>>,
}

impl<S> Compressor<S> {
    pub fn sink(&self) -> &S {
        &self.body.sink
    }

    pub fn sink_mut(&mut self) -> &mut S {
        &mut self.body.sink
    }

    pub fn into_sink(self) -> S {
        self.body.sink
    }
}

impl<S: Sink> Compressor<S> {
    pub fn new(sink: S, workers: &Workers, options: &Options, progress: Option<ProgressFn>) -> Self {
        Self {
            queue: JobQueue::new(workers),
            body: Body { sink, content: options.format.empty_trailer(), len: 0, progress },
            buffers: workers.buffers.clone(),
            options: options.clone(),
            opening: options.format.opening(&options.header, options.level),
            has_started: false,
            blocks: 0,
            last_crc: None,
        }
    }

    fn pack(&self, raw_len: usize, framing: Framing) -> Pack {
        Pack { tuning: self.options.tuning(), format: self.options.format, raw_len, framing }
    }

    fn next_framing(&mut self) -> Framing {
        match self.options.format {
            Format::Gzip if self.options.rsyncable => {
                let (next, last_crc) = channel();
                let previous = self.last_crc.replace(last_crc.into()).unwrap_or_else(|| {
                    let (start, first) = channel();
                    _ = start.send(0);
                    first.into()
                });
                Framing::Linked { previous, next }
            }
            Format::Gzip => Framing::Numbered(self.blocks as u32),
            Format::Bgzf => Framing::Members,
            Format::Zlib | Format::Zip | Format::Raw => Framing::Bare(Ending::Sync),
        }
    }

    /// Writes the header, unless that has been done.
    pub fn start(&mut self) -> Result<()> {
        if std::mem::replace(&mut self.has_started, true) {
            Ok(())
        } else {
            self.body.sink.append(&self.opening)
        }
    }

    /// Adds a block, which is not empty.
    pub fn push(&mut self, block: Chunk) -> Result<()> {
        self.start()?;
        let framing = self.next_framing();
        self.blocks += 1;
        self.queue.push(Job { task: self.pack(block.len(), framing), input: block }, &mut self.body)
    }

    /// Writes every block pushed so far.
    pub fn flush(&mut self) -> Result<()> {
        self.queue.flush(&mut self.body)
    }

    /// Ends the stream with the block `last`, which may be empty.
    pub fn finish(&mut self, last: Chunk) -> Result<Summary> {
        let format = self.options.format;
        let closing_len = if self.blocks == 0 {
            self.write_alone(last)?
        } else {
            if last.len() > 0 {
                self.push(last)?;
            }
            self.flush()?;
            self.body.len += format.end_block().len() as u64;
            let closing = self.closing();
            self.body.sink.append(&[format.end_block(), &closing].concat()).map(|()| closing.len())?
        };
        let compressed = (self.opening.len() + closing_len) as u64 + self.body.len;
        Ok(Summary { uncompressed: self.body.content.content_len(), compressed })
    }

    fn closing(&self) -> Vec<u8> {
        self.options.format.closing(&self.options.header, &self.body.content, self.body.len)
    }

    /// Compresses the only block on this thread, and returns the length of what follows it.
    fn write_alone(&mut self, block: Chunk) -> Result<usize> {
        /// Up to this size, a copy costs less than two more writes.
        const WORTH_JOINING: usize = 32 << 10;
        let framing =
            if self.options.format == Format::Bgzf { Framing::Members } else { Framing::Bare(Ending::Final) };
        let (summary, data) =
            Job { task: self.pack(block.len(), framing), input: block }.run_buffered(&self.buffers)?;
        self.body.accept(summary);
        let closing = self.closing();
        let parts: [&[u8]; 3] = [if self.has_started { &[] } else { &self.opening }, &data, &closing];
        if data.len() <= WORTH_JOINING {
            self.body.sink.append(&parts.concat())?;
        } else {
            parts.into_iter().try_for_each(|part| self.body.sink.append(part))?;
        }
        Ok(closing.len())
    }

    /// Compresses all of `input`. If that is silent for `flush_after`, what has come is written.
    pub fn run(mut self, input: &mut Input, flush_after: Option<Duration>) -> Result<Summary> {
        let mut cutter = Cutter::new(&self.options);
        loop {
            let (block, end) = match next_block(input, &mut cutter, flush_after) {
                Err(error) if error.is_stall() => {
                    input.set_caution(Caution::None);
                    self.flush()?;
                    continue;
                }
                result => result?,
            };
            // Only the first block has to know whether another follows.
            let may_be_alone = self.blocks == 0 && end == BlockEnd::Cut && !is_silent(input, flush_after);
            if end == BlockEnd::Input || (may_be_alone && input.peek(1)?.is_empty()) {
                return self.finish(block);
            }
            self.push(block)?;
            if end == BlockEnd::Silence {
                self.flush()?;
            }
            input.set_caution(if end == BlockEnd::Silence { Caution::None } else { Caution::IfSilent });
        }
    }
}

/// What ends a block.
#[derive(Clone, Copy, PartialEq, Eq)]
enum BlockEnd {
    Cut,
    Silence,
    Input,
}

fn is_silent(input: &Input, limit: Option<Duration>) -> bool {
    limit.is_some_and(|limit| input.source.readiness(limit) == crate::io::Readiness::Silent)
}

/// After a failed read it can be called again.
fn next_block(
    input: &mut Input,
    cutter: &mut Cutter,
    flush_after: Option<Duration>,
) -> Result<(Chunk, BlockEnd)> {
    if !cutter.looks_at_content() && (flush_after.is_none() || input.known_len().is_some()) {
        let block = input.take(cutter.greatest)?;
        let end = if block.len() < cutter.greatest { BlockEnd::Input } else { BlockEnd::Cut };
        return Ok((block, end));
    }
    let (len, end) = loop {
        let (seen, held) = (cutter.len(), input.held().len());
        if let Some(more) = cutter.feed(&input.held()[seen..]) {
            break (seen + more, BlockEnd::Cut);
        } else if held > 0 && is_silent(input, flush_after) {
            break (held, BlockEnd::Silence);
        } else if !input.read_towards(cutter.greatest)? {
            break (held, BlockEnd::Input);
        }
    };
    cutter.restart();
    Ok((input.take(len)?, end))
}
