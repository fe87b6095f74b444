//! The task that decodes one chunk of ordinary gzip.
//!
//! It needs the [`Handover`] of the job before it. Until that arrives it works from a guessed start,
//! which it proposes to that job as the place to stop. If the cursor then stands exactly there, the
//! work is kept. If not, it is done again from the cursor. So a guess only ever saves time.

use super::handover::{Crossing, Handover, MemberEnd};
use super::workspace::Workspace;
use crate::codec::cells::CellTable;
use crate::codec::{BlockStart, Codec, Decoder, Stop};
use crate::container::{MAGIC, Trailer};
use crate::engine::{JobSummary, Task, abandoned};
use crate::error::Result;
use crate::io::{Buffer, BufferPool};
use crate::pipeline::boundary::{Boundary, BoundaryKind};
use crate::pipeline::decompress::sizing::ParallelLimits;
use crate::sync::lock;
use std::sync::mpsc::{Receiver, Sender, TryRecvError};
use std::sync::{Arc, Mutex, OnceLock};

/// Input that is searched, or decoded on a guess, between two looks for the cursor.
const SEARCH_STEP: usize = 2 << 10;
const GUESS_STEP: usize = 16 << 10;

/// Where a job has guessed that a block starts, with its input and the offset of that.
pub struct Proposal {
    position: u64,
    offset: u64,
    input: Arc<Buffer>,
}

/// From an index: the window of a block whose header is at the start of a job's input.
pub struct Hint {
    /// The bits of the first byte that come before it.
    pub bit: usize,
    pub window: Vec<u8>,
}

/// What a job has found, apart from its content.
pub struct JobReport {
    /// The members that end in it, each with the sums of its part of the content.
    pub ends: Vec<(Trailer, MemberEnd)>,
    /// The sums of the content after them.
    pub rest: Trailer,
    /// Their offsets in the content count from the start of the job's own.
    pub boundaries: Vec<Boundary>,
    /// How far the input has been dealt with.
    pub position: u64,
    pub is_halted: bool,
    /// Whether its guess was kept; `None` if it did not try.
    pub guessed_right: Option<bool>,
}

pub struct Inflate {
    /// Whether the report is to list the boundaries.
    pub lists_boundaries: bool,
    pub offset: u64,
    pub capacity: usize,
    pub limits: ParallelLimits,
    pub may_guess: bool,
    pub hint: Option<Hint>,
    pub crossing: Crossing,
    pub empty_trailer: Trailer,
    pub buffers: BufferPool,
    /// If the job before is dropped instead, this one fails, and is never reported.
    pub previous: Mutex<Receiver<Handover>>,
    pub next: Sender<Handover>,
    pub proposal: Arc<OnceLock<Proposal>>,
    pub next_proposal: Arc<OnceLock<Proposal>>,
    pub report: Sender<JobReport>,
}

/// Why a step could not go on.
#[derive(PartialEq, Eq)]
enum Pause {
    OutOfInput,
    OutputFull,
    /// At the next job's proposal, or halted.
    Arrived,
}

/// A job at work.
struct RunningJob<'a> {
    task: &'a Inflate,
    output: Workspace<'a>,
    /// With the length of the content before each.
    member_ends: Vec<(usize, MemberEnd)>,
    boundaries: Vec<Boundary>,
}

impl RunningJob<'_> {
    /// Decodes up to `most` bytes of input.
    fn step(&mut self, handover: &mut Handover, most: usize) -> Option<Pause> {
        let proposal = self.task.next_proposal.get();
        proposal.inspect(|next| handover.extend(next.offset, &next.input));
        let limit = proposal.map_or(handover.end, |next| next.position);
        if handover.is_halted || handover.position > limit {
            return Some(Pause::Arrived);
        }
        let (decoder, input) = handover.parts((limit - handover.position).min(most as u64) as usize);
        decoder.stop_at_blocks(self.task.lists_boundaries);
        let (consumed, stop) = self.output.decode(decoder, input);
        handover.consume(consumed);
        let len = self.output.len() as u64;
        if self.task.lists_boundaries {
            self.boundaries.extend(Boundary::of_decoder(&handover.decoder, stop, handover.position, len));
        }
        let has_new_proposal = || proposal.is_none() && self.task.next_proposal.get().is_some();
        match stop {
            Stop::OutputFull => return Some(Pause::OutputFull),
            Stop::Invalid(_) => handover.is_halted = true,
            Stop::End => match handover.cross(self.task.crossing) {
                Some(member_end) => {
                    if self.task.lists_boundaries {
                        self.boundaries.push(Boundary::at_byte(BoundaryKind::Header, member_end.offset, len));
                        self.boundaries.push(Boundary::at_byte(BoundaryKind::Block, handover.position, len));
                    }
                    self.member_ends.push((self.output.len(), member_end));
                    self.output.start_member();
                }
                None if !handover.is_halted && !has_new_proposal() => return Some(Pause::OutOfInput),
                None => {}
            },
            Stop::NeedsInput | Stop::BetweenBlocks if handover.position == limit && !has_new_proposal() => {
                return Some(if proposal.is_some() { Pause::Arrived } else { Pause::OutOfInput });
            }
            Stop::NeedsInput | Stop::BetweenBlocks | Stop::BlockEnd => {}
        }
        None
    }

    /// A member's data or a block that seems to start in a step of `input` from `at`.
    fn search(&self, decoder: &mut Decoder, input: &[u8], at: usize) -> Option<(usize, BlockStart)> {
        let range = at..input.len().min(at + SEARCH_STEP);
        let mut headers =
            range.clone().filter(|&at| input[at] == MAGIC[0] && input[at..].starts_with(&MAGIC));
        let member =
            headers.find_map(|at| Some((at + self.task.crossing.allows(&input[at..])?.1, BlockStart::START)));
        member.or_else(|| decoder.search(input, range))
    }

    /// The true cursor, with the output that leads up to it, and whether a guess was right.
    fn catch_up(&mut self, input: &Arc<Buffer>) -> Result<(Handover, Option<bool>)> {
        let task = self.task;
        let previous = lock(&self.task.previous);
        let mut arrived = previous.try_recv();
        let mut is_waiting = || {
            if matches!(arrived, Err(TryRecvError::Empty)) {
                arrived = previous.try_recv();
            }
            matches!(arrived, Err(TryRecvError::Empty))
        };
        let mut guess = None;
        let has_tried = task.may_guess && is_waiting();
        if has_tried {
            let mut decoder = Decoder::new(Codec::Native);
            let mut steps = (0..input.len()).step_by(SEARCH_STEP).take_while(|_| is_waiting());
            if let Some((at, block_start)) = steps.find_map(|at| self.search(&mut decoder, input, at)) {
                let position = task.offset + at as u64;
                _ = task.proposal.set(Proposal { position, offset: task.offset, input: input.clone() });
                decoder.move_to(block_start);
                let hint = task.hint.as_ref().filter(|hint| at == BlockStart::offset_of_dynamic(hint.bit));
                let assumed: Option<&[u8]> = if block_start == BlockStart::START {
                    Some(&[])
                } else {
                    hint.map(|hint| &hint.window[..])
                };
                match assumed {
                    Some(window) => self.output.start_after(window),
                    None => self.output.start_blind(),
                }
                let mut handover = Handover::new(decoder, Vec::new(), task.offset);
                handover.extend(task.offset, input);
                handover.consume(at);
                while is_waiting()
                    && self.step(&mut handover, GUESS_STEP.min(task.limits.min_chunk / 2)).is_none()
                {
                }
                guess = Some((position, block_start, assumed, handover));
            }
        }
        let mut known = arrived.or_else(|_| previous.recv()).map_err(|_| abandoned())?;
        if let Some((position, block_start, assumed, handover)) = guess
            && known.position == position
            && known.decoder.is_at(block_start)
            && assumed.is_none_or(|window| window == known.window)
            && self.output.learn(&known.window)
        {
            return Ok((Handover { window: known.window, ..handover }, Some(true)));
        }
        known.extend(task.offset, input);
        self.output.start_after(&known.window);
        self.member_ends.clear();
        self.boundaries.clear();
        Ok((known, has_tried.then_some(false)))
    }
}

impl Task for Inflate {
    const EXACT: bool = false;

    fn capacity(&self) -> usize {
        self.capacity
    }

    fn run(&self, input: &Arc<Buffer>, output: &mut [u8]) -> Result<JobSummary> {
        (self.limits.prepare_buffer)(output);
        let mut table = self.buffers.take(size_of::<CellTable>())?;
        let output = Workspace::new(output, table.first_chunk_mut().expect("it has that size"));
        let mut job = RunningJob { task: self, output, member_ends: Vec::new(), boundaries: Vec::new() };
        let (mut handover, guessed_right) = job.catch_up(input)?;
        let pause = loop {
            match job.step(&mut handover, usize::MAX) {
                None => {}
                Some(Pause::OutputFull) if guessed_right == Some(true) && job.output.compact() => {}
                Some(pause) => break pause,
            }
        };
        handover.window.clear();
        handover.window.extend(job.output.window());
        let position = if pause == Pause::OutOfInput { handover.end } else { handover.position };
        let is_halted = handover.is_halted;
        // All that follows runs beside the next job.
        _ = self.next.send(handover);

        let (start, content) = job.output.resolve();
        let mut done = 0;
        let mut sums =
            |end: usize| self.empty_trailer.clone().with(&content[std::mem::replace(&mut done, end)..end]);
        let ends = job.member_ends.into_iter().map(|(end, member_end)| (sums(end), member_end)).collect();
        _ = self.report.send(JobReport {
            ends,
            rest: sums(content.len()),
            boundaries: job.boundaries,
            position,
            is_halted,
            guessed_right,
        });
        Ok(JobSummary { start, produced: content.len(), ..JobSummary::default() })
    }
}
