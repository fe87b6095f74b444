//! How the input is cut into jobs, and when that is worth it.

use super::task::Report;
use super::workspace::Workspace;
use crate::container::MAX_EXPANSION;

/// What parallel decoding may use, and how much work it waits for.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// For all jobs in flight.
    pub memory: u64,
    /// A job's output buffer: no more is used however much memory there is, and with less it is
    /// not worth starting.
    pub max_room: usize,
    pub min_room: usize,
    /// The least and the most input for a job. A shorter chunk may hold no block's start.
    pub min_chunk: usize,
    pub max_chunk: usize,
    /// Content that is decoded in order before workers take over, which shows how well it is
    /// compressed. Four times this must be expected after it.
    pub lead_in: u64,
    /// Zero but in tests. There a job overlooks the one before it so many times, and gives the one
    /// after it time to guess, or tiny chunks would be done before any guess was made.
    pub patience: u32,
    /// Called with each room before it is used.
    pub prepare_room: fn(&mut [u8]),
}

impl Limits {
    pub fn for_threads(threads: usize) -> Self {
        Self {
            memory: (32 + 20 * threads as u64) << 20,
            max_room: 8 << 20,
            min_room: 512 << 10,
            min_chunk: 32 << 10,
            max_chunk: usize::MAX,
            lead_in: 256 << 10,
            patience: 0,
            prepare_room: |_| {},
        }
    }

    /// With no more memory than is in proportion to `len` bytes of content.
    pub fn for_content(self, len: u64) -> Self {
        Self { memory: self.memory.min(len.saturating_mul(4)), ..self }
    }

    /// Chunks of `len` bytes and rooms little larger, so that a small test meets every kind of seam.
    #[cfg(any(test, fuzzing))]
    pub fn tiny(len: usize, room: usize, patience: u32) -> Self {
        let room = Workspace::MIN_SIZE + room;
        Self {
            memory: u64::MAX,
            max_room: room,
            min_room: room,
            min_chunk: len,
            max_chunk: len,
            lead_in: 0,
            patience,
            prepare_room: |_| {},
        }
    }
}

/// After so many wrong guesses in a row, only one job in [`PROBE_EVERY`] guesses.
const MISSES_ALLOWED: u32 = 4;
const PROBE_EVERY: u64 = 16;

/// What the next job gets.
pub struct Portion {
    /// With none, it only goes on with the input of those before it.
    pub input_len: usize,
    pub room: usize,
    pub may_guess: bool,
}

pub struct Sizing {
    limits: Limits,
    threads: usize,
    /// How many jobs may be in flight, and the room of each.
    pub jobs: usize,
    room: usize,
    /// Content for each byte of input, of late.
    pub expansion: f64,
    misses: u32,
    pub has_missed: bool,
    count: u64,
}

impl Sizing {
    /// `None` if the memory is too little.
    pub fn new(limits: Limits, threads: usize, expansion: f64) -> Option<Self> {
        // A job's input is up to a fifth of its room, and a pipe's may be copied once.
        let rooms = limits.memory / 7 * 5;
        let jobs = (2 * threads as u64 + 2).min(rooms / limits.min_room as u64);
        let room = rooms.checked_div(jobs)?.min(limits.max_room as u64) as usize;
        debug_assert!(room >= Workspace::MIN_SIZE);
        (jobs >= 2).then_some(Self {
            limits,
            threads,
            jobs: jobs as usize,
            room,
            expansion,
            misses: 0,
            has_missed: false,
            count: 0,
        })
    }

    pub fn learn(&mut self, report: &Report, consumed: u64, produced: usize) {
        let seen = (produced as f64 / consumed.max(1) as f64).min(MAX_EXPANSION as f64);
        // A chunk that overflows its room costs more than one that is too short.
        self.expansion = seen.max((seen + self.expansion) / 2.0);
        self.misses = match report.guessed_right {
            Some(true) => 0,
            Some(false) => self.misses.saturating_add(1),
            None => self.misses,
        };
        self.has_missed |= self.misses >= MISSES_ALLOWED / 2;
    }

    /// The `in_flight` jobs have `backlog` bytes of input between them, and `left` are yet to come.
    pub fn next(&mut self, in_flight: usize, backlog: u64, left: Option<u64>) -> Portion {
        self.count += 1;
        let Limits { min_chunk, max_chunk, .. } = self.limits;
        // Cells take two bytes each, and the content may be over twice what is expected.
        let content = self.room / 5;
        let usual = content as f64 / self.expansion.max(1.0);
        // Towards the end chunks get shorter, so that all workers finish together.
        let len = left.map_or(usual, |left| (left as f64 / self.threads as f64).clamp(usual / 4.0, usual));
        let input_len = (len as usize).clamp(min_chunk, max_chunk);
        let fits = input_len as f64 * self.expansion < (self.room / 2) as f64;
        // Without cells, half of the room holds as much.
        let room = if fits { self.room } else { (self.room / 2).max(self.limits.min_room) };
        let is_behind = backlog as f64 * self.expansion > (in_flight * room) as f64
            || backlog > (self.jobs * content.max(min_chunk)) as u64;
        let may_guess =
            fits && !is_behind && (self.misses < MISSES_ALLOWED || self.count.is_multiple_of(PROBE_EVERY));
        Portion { input_len: if is_behind { 0 } else { input_len }, room, may_guess }
    }
}
