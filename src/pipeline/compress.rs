//! Writes one stream from blocks of input.

use super::envelope::{Envelope, Spool};
use super::flushes::{FlushTimer, Flushes};
use super::pack::{Framing, Pack};
use super::{Cutter, Summary};
use crate::codec::{Ending, MAX_PIECE, PieceEncoder};
use crate::container::zip::Width;
use crate::container::{Format, Trailer};
use crate::engine::{Consumer, Job, JobQueue, JobSummary, Workers};
use crate::error::Result;
use crate::io::{Buffer, BufferPool, Chunk, Input, PauseRisk, Sink, Supply};
use crate::options::Options;
use std::sync::Mutex;
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

/// Where the blocks go, with the checksum of their content and their compressed length so far.
struct Body<S> {
    envelope: Envelope<S>,
    content: Trailer,
    len: u64,
}

impl<S: Sink> Body<S> {
    /// The width that a zip's sizes would need if the zip ended here.
    fn width(&self) -> Width {
        Width::of(self.content.content_len(), self.len)
    }
}

impl<S: Sink> Consumer for Body<S> {
    fn sink(&mut self) -> &mut dyn Sink {
        &mut self.envelope
    }

    fn accept(&mut self, summary: JobSummary) {
        self.content.add_block(summary.checksum, summary.consumed as u64);
        self.len += summary.produced as u64;
    }
}

pub struct Compressor<S> {
    queue: JobQueue<Pack>,
    body: Body<S>,
    buffers: BufferPool,
    options: Options,
    has_started: bool,
    blocks: u64,
    flushes: Flushes,
    /// Holds the history of the pieces since the last block.
    pieces: Option<Box<PieceEncoder>>,
    /// Receives the CRC of the latest linked block, which the next block's mark needs.
    last_crc: Option<Mutex<Receiver<u32>>>,
}

impl<S> Compressor<S> {
    pub fn sink(&self) -> &S {
        &self.body.envelope.sink
    }

    pub fn sink_mut(&mut self) -> &mut S {
        &mut self.body.envelope.sink
    }

    pub fn into_sink(self) -> S {
        self.body.envelope.sink
    }
}

impl<S: Sink> Compressor<S> {
    pub fn new(sink: S, workers: &Workers, options: &Options) -> Self {
        Self {
            queue: JobQueue::new(workers),
            body: Body {
                envelope: Envelope::new(sink, options),
                content: options.format.empty_trailer(),
                len: 0,
            },
            buffers: workers.buffers.clone(),
            options: options.clone(),
            has_started: false,
            blocks: 0,
            flushes: Flushes::new(options.format),
            pieces: None,
            last_crc: None,
        }
    }

    /// Uses `spool` to hold the blocks of a zip whose length is not known.
    pub fn with_spool(mut self, spool: Box<dyn Spool>) -> Self {
        self.body.envelope.use_spool(spool);
        self
    }

    /// The length of what comes before the blocks.
    pub fn opening_len(&self) -> u64 {
        self.body.envelope.opening().len() as u64
    }

    fn pack(&self, raw_len: usize, framing: Framing) -> Pack {
        let progress = self.options.progress.clone();
        Pack { tuning: self.options.tuning(), format: self.options.format, raw_len, framing, progress }
    }

    fn next_framing(&mut self) -> Framing {
        match self.options.format {
            Format::Gzip if self.flushes.are_frequent() => Framing::Bare(Ending::Sync),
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
        if std::mem::replace(&mut self.has_started, true) { Ok(()) } else { self.body.envelope.open() }
    }

    /// Adds a block, which is not empty.
    pub fn push(&mut self, block: Chunk) -> Result<()> {
        self.start()?;
        let framing = self.next_framing();
        self.blocks += 1;
        self.flushes.count_block(block.len());
        self.pieces = None;
        self.queue.push(Job { task: self.pack(block.len(), framing), input: block }, &mut self.body)?;
        if self.body.width() == Width::Wide { self.body.envelope.settle(Width::Wide) } else { Ok(()) }
    }

    /// Adds a block that a flush or the end of the input has cut short, and that is not empty.
    fn push_short(&mut self, block: Chunk) -> Result<()> {
        if self.takes_piece(block.len()) {
            self.write_piece(&block.load(&self.buffers)?)
        } else {
            self.push(block)
        }
    }

    /// Whether a block that is cut short now, at `len` bytes, should go to
    /// [`write_piece`](Self::write_piece).
    pub fn takes_piece(&self, len: usize) -> bool {
        self.flushes.are_frequent() && (1..=MAX_PIECE).contains(&len)
    }

    /// Writes every block pushed so far, and then `piece`, which is compressed on this thread and
    /// may refer to the pieces before it.
    pub fn write_piece(&mut self, piece: &[u8]) -> Result<()> {
        self.start()?;
        self.drain()?;
        let packed = self
            .pieces
            .get_or_insert_with(|| Box::new(PieceEncoder::new(self.options.tuning())))
            .encode(piece);
        self.body.envelope.append(packed)?;
        self.body.content.add(piece);
        self.body.len += packed.len() as u64;
        self.blocks += 1;
        self.options.progress.advance(piece.len() as u64)
    }

    /// Waits for the workers to finish every block pushed so far.
    pub fn drain(&mut self) -> Result<()> {
        self.queue.flush(&mut self.body)
    }

    /// Writes every block pushed so far, and then `last`, which may be empty.
    pub fn flush(&mut self, last: Chunk) -> Result<()> {
        if last.len() > 0 {
            self.flushes.count_flush(last.len());
            self.push_short(last)?;
        }
        self.drain()?;
        self.body.envelope.settle(self.body.width())
    }

    /// Ends the stream with the block `last`, which may be empty.
    pub fn finish(&mut self, last: Chunk) -> Result<Summary> {
        let end_block = self.options.format.end_block();
        let closing_len = if self.blocks == 0 {
            self.write_alone(last)?
        } else {
            if last.len() > 0 {
                self.push_short(last)?;
            }
            self.drain()?;
            self.body.len += end_block.len() as u64;
            let closing = self.closing()?;
            self.sink_mut().append(&[end_block, &closing].concat()).map(|()| closing.len())?
        };
        Ok(Summary::new(
            self.body.content.content_len(),
            self.opening_len() + self.body.len + closing_len as u64,
        ))
    }

    /// What comes after the blocks, now that they are all counted.
    fn closing(&mut self) -> Result<Vec<u8>> {
        self.body.envelope.settle(self.body.width())?;
        Ok(self.body.envelope.closing(&self.body.content, self.body.len))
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
        let closing = self.closing()?;
        let parts: [&[u8]; 3] = [&self.body.envelope.take_opening(), &data, &closing];
        if data.len() <= WORTH_JOINING {
            self.sink_mut().append(&parts.concat())?;
        } else {
            parts.into_iter().try_for_each(|part| self.sink_mut().append(part))?;
        }
        Ok(closing.len())
    }

    /// Compresses all of `input`. No byte waits longer than `flush_after` for more to come.
    pub fn run(mut self, input: &mut Input, flush_after: Option<Duration>) -> Result<Summary> {
        let mut cutter = Cutter::new(&self.options);
        let mut timer = FlushTimer::new(flush_after);
        let mut has_jobs = false;
        loop {
            let risk = has_jobs.then_some(PauseRisk::Low);
            let Some((block, end)) = next_block(input, &mut cutter, &mut timer, risk)? else {
                self.drain()?;
                has_jobs = false;
                continue;
            };
            // Only the first block has to know whether another follows.
            let may_be_alone = self.blocks == 0 && end == BlockEnd::Cut && !timer.is_due_before(input);
            if end == BlockEnd::Input || (may_be_alone && input.peek(1)?.is_empty()) {
                return self.finish(block);
            } else if end == BlockEnd::Due {
                self.flush(block)?;
                timer.note_written();
            } else {
                self.push(block)?;
            }
            has_jobs = end != BlockEnd::Due;
        }
    }
}

/// What ends a block.
#[derive(Clone, Copy, PartialEq, Eq)]
enum BlockEnd {
    /// The [`Cutter`] has ended the block.
    Cut,
    /// Some input has waited long enough to be flushed. The block is empty if that input is in earlier ones.
    Due,
    /// The input has ended.
    Input,
}

/// Takes the next block from `input`, and says what ended it. Returns `None` if the input has stalled,
/// which it does only with a `risk`; the call can then be repeated.
fn next_block(
    input: &mut Input,
    cutter: &mut Cutter,
    timer: &mut FlushTimer,
    risk: Option<PauseRisk>,
) -> Result<Option<(Chunk, BlockEnd)>> {
    if !cutter.looks_at_content() && (timer.limit.is_none() || input.known_len().is_some()) {
        if let Some(risk) = risk
            && input.gather_block(cutter.greatest, risk)? == Supply::Stalled
        {
            return Ok(None);
        }
        let block = input.take(cutter.greatest)?;
        let end = if block.len() < cutter.greatest { BlockEnd::Input } else { BlockEnd::Cut };
        return Ok(Some((block, end)));
    }
    let (len, end) = loop {
        let seen = cutter.len();
        let held = input.held().len();
        if held > 0 {
            timer.note_input();
        }
        if let Some(more) = cutter.feed(&input.held()[seen..]) {
            break (seen + more, BlockEnd::Cut);
        } else if timer.is_due_before(input) {
            if timer.has_unwritten_blocks() {
                return Ok(Some((Buffer::default().into(), BlockEnd::Due)));
            }
            break (held, BlockEnd::Due);
        }
        match input.read_towards(cutter.greatest, risk)? {
            Supply::Enough => {}
            Supply::Ended => break (held, BlockEnd::Input),
            Supply::Stalled => return Ok(None),
        }
    };
    cutter.restart();
    timer.note_cut();
    Ok(Some((input.take(len)?, end)))
}
