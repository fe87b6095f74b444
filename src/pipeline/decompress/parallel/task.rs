//! The task that decodes one chunk of ordinary gzip.
//!
//! It needs the [`Cursor`] of the job before it. Until that arrives it works from a guessed start,
//! which it proposes to that job as the place to stop. If the cursor then stands exactly there, the
//! work is kept. If not, it is done again from the cursor. So a guess only ever saves time.

use super::Limits;
use super::cursor::{Boundary, Crossing, Cursor};
use super::workspace::Workspace;
use crate::codec::cells::CellTable;
use crate::codec::{Codec, Decoder, Seam, Stop};
use crate::container::{MAGIC, Trailer};
use crate::engine::{JobSummary, Task, abandoned};
use crate::error::Result;
use crate::io::{Buffer, BufferPool, Chunk};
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
pub struct Report {
    /// The members that end in it, each with the sums of its part of the content.
    pub ends: Vec<(Trailer, Boundary)>,
    /// The sums of the content after them.
    pub rest: Trailer,
    /// How far the input has been dealt with.
    pub position: u64,
    pub is_halted: bool,
    /// Whether its guess was kept; `None` if it did not try.
    pub guessed_right: Option<bool>,
}

pub struct Inflate {
    pub input: Chunk,
    pub offset: u64,
    pub room: usize,
    pub limits: Limits,
    pub may_guess: bool,
    pub hint: Option<Hint>,
    pub crossing: Crossing,
    pub empty_trailer: Trailer,
    pub buffers: BufferPool,
    /// If the job before is dropped instead, this one fails, and is never reported.
    pub previous: Mutex<Receiver<Cursor>>,
    pub next: Sender<Cursor>,
    pub proposal: Arc<OnceLock<Proposal>>,
    pub next_proposal: Arc<OnceLock<Proposal>>,
    pub report: Sender<Report>,
}

/// Why a step could not go on.
#[derive(PartialEq, Eq)]
enum Pause {
    OutOfInput,
    OutOfRoom,
    /// At the next job's proposal, or halted.
    Arrived,
}

/// A job at work.
struct Progress<'a> {
    task: &'a Inflate,
    output: Workspace<'a>,
    /// With the length of the content before each.
    boundaries: Vec<(usize, Boundary)>,
}

impl Progress<'_> {
    /// Decodes up to `most` bytes of input.
    fn step(&mut self, cursor: &mut Cursor, most: usize) -> Option<Pause> {
        let proposal = self.task.next_proposal.get();
        proposal.inspect(|next| cursor.extend(next.offset, &next.input));
        let limit = proposal.map_or(cursor.end, |next| next.position);
        if cursor.is_halted || cursor.position > limit {
            return Some(Pause::Arrived);
        }
        let (decoder, input) = cursor.parts((limit - cursor.position).min(most as u64) as usize);
        let (consumed, stop) = self.output.decode(decoder, input);
        cursor.consume(consumed);
        let has_new_proposal = || proposal.is_none() && self.task.has_next_proposal();
        match stop {
            Stop::OutputFull => return Some(Pause::OutOfRoom),
            Stop::Invalid(_) => cursor.is_halted = true,
            Stop::End => match cursor.cross(self.task.crossing) {
                Some(boundary) => {
                    self.boundaries.push((self.output.len(), boundary));
                    self.output.start_member();
                }
                None if !cursor.is_halted && !has_new_proposal() => return Some(Pause::OutOfInput),
                None => {}
            },
            Stop::NeedsInput | Stop::BetweenBlocks if cursor.position == limit && !has_new_proposal() => {
                return Some(if proposal.is_some() { Pause::Arrived } else { Pause::OutOfInput });
            }
            Stop::NeedsInput | Stop::BetweenBlocks => {}
        }
        None
    }

    /// A member's data or a block that seems to start in a step of `input` from `at`.
    fn search(&self, decoder: &mut Decoder, input: &[u8], at: usize) -> Option<(usize, Seam)> {
        let range = at..input.len().min(at + SEARCH_STEP);
        let mut headers =
            range.clone().filter(|&at| input[at] == MAGIC[0] && input[at..].starts_with(&MAGIC));
        let member =
            headers.find_map(|at| Some((at + self.task.crossing.allows(&input[at..])?.1, Seam::START)));
        member.or_else(|| decoder.search(input, range))
    }

    /// The true cursor, with the output that leads up to it, and whether a guess was right.
    fn catch_up(&mut self, input: &Arc<Buffer>) -> Result<(Cursor, Option<bool>)> {
        let (task, previous) = (self.task, lock(&self.task.previous));
        let (mut arrived, mut patience) = (previous.try_recv(), 0..task.limits.patience);
        let mut is_waiting = || {
            if matches!(arrived, Err(TryRecvError::Empty)) {
                arrived = previous.try_recv();
            }
            patience.next().is_some() || matches!(arrived, Err(TryRecvError::Empty))
        };
        let (mut guess, has_tried) = (None, task.may_guess && is_waiting());
        if has_tried {
            let mut decoder = Decoder::new(Codec::Native);
            let mut steps = (0..input.len()).step_by(SEARCH_STEP).take_while(|_| is_waiting());
            if let Some((at, seam)) = steps.find_map(|at| self.search(&mut decoder, input, at)) {
                let position = task.offset + at as u64;
                _ = task.proposal.set(Proposal { position, offset: task.offset, input: input.clone() });
                decoder.move_to(seam);
                let hint = task.hint.as_ref().filter(|hint| at == Seam::offset_of_dynamic(hint.bit));
                let assumed: Option<&[u8]> =
                    if seam == Seam::START { Some(&[]) } else { hint.map(|hint| &hint.window[..]) };
                match assumed {
                    Some(window) => self.output.start_after(window),
                    None => self.output.start_blind(),
                }
                let mut cursor = Cursor::new(decoder, Vec::new(), task.offset);
                cursor.extend(task.offset, input);
                cursor.consume(at);
                while is_waiting()
                    && self.step(&mut cursor, GUESS_STEP.min(task.limits.min_chunk / 2)).is_none()
                {
                }
                guess = Some((position, seam, assumed, cursor));
            }
        }
        let mut known = arrived.or_else(|_| previous.recv()).map_err(|_| abandoned())?;
        if let Some((position, seam, assumed, cursor)) = guess
            && known.position == position
            && known.decoder.is_at(seam)
            && assumed.is_none_or(|window| window == known.window)
            && self.output.learn(&known.window)
        {
            return Ok((Cursor { window: known.window, ..cursor }, Some(true)));
        }
        known.extend(task.offset, input);
        self.output.start_after(&known.window);
        self.boundaries.clear();
        Ok((known, has_tried.then_some(false)))
    }
}

impl Inflate {
    fn has_next_proposal(&self) -> bool {
        (0..self.limits.patience)
            .take_while(|_| self.next_proposal.get().is_none())
            .for_each(|_| std::thread::yield_now());
        self.next_proposal.get().is_some()
    }
}

impl Task for Inflate {
    const EXACT: bool = false;

    fn room(&self) -> usize {
        self.room
    }

    fn run(&self, _: &[u8], output: &mut [u8]) -> Result<JobSummary> {
        (self.limits.prepare_room)(output);
        let mut table = self.buffers.take(size_of::<CellTable>())?;
        let output = Workspace::new(output, table.first_chunk_mut().expect("it has that size"));
        let mut progress = Progress { task: self, output, boundaries: Vec::new() };
        let (mut cursor, guessed_right) = progress.catch_up(&self.input.load(&self.buffers)?)?;
        let pause = loop {
            match progress.step(&mut cursor, usize::MAX) {
                None => {}
                Some(Pause::OutOfRoom) if guessed_right == Some(true) && progress.output.compact() => {}
                Some(pause) => break pause,
            }
        };
        cursor.window.clear();
        cursor.window.extend(progress.output.window());
        let position = if pause == Pause::OutOfInput { cursor.end } else { cursor.position };
        let is_halted = cursor.is_halted;
        // All that follows runs beside the next job.
        _ = self.next.send(cursor);

        let ((start, content), mut done) = (progress.output.resolve(), 0);
        let mut sums =
            |end: usize| self.empty_trailer.clone().with(&content[std::mem::replace(&mut done, end)..end]);
        let ends = progress.boundaries.into_iter().map(|(end, boundary)| (sums(end), boundary)).collect();
        _ = self.report.send(Report { ends, rest: sums(content.len()), position, is_halted, guessed_right });
        Ok(JobSummary { start, produced: content.len(), ..JobSummary::default() })
    }
}
