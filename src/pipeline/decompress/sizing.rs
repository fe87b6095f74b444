//! How the input is cut into jobs, and when that is worth it.

use crate::codec::WINDOW;
use crate::container::MAX_EXPANSION;

/// The smallest buffer in which a job gets anywhere: a window of cells, and one more.
const MIN_CAPACITY: usize = 2 * WINDOW + 2;

/// What parallel decoding may use, and how much work it waits for.
#[derive(Clone, Copy, Debug)]
pub struct ParallelLimits {
    /// For all jobs in flight.
    pub memory: u64,
    /// A job's output buffer: no more is used however much memory there is, and with less it is
    /// not worth starting.
    pub max_capacity: usize,
    pub min_capacity: usize,
    /// The least and the most input for a job. A shorter chunk may hold no block's start.
    pub min_chunk: usize,
    pub max_chunk: usize,
    /// Content that is decoded in order before workers take over, which shows how well it is
    /// compressed. Four times this must be expected after it.
    pub lead_in: u64,
    /// Called with each room before it is used.
    pub prepare_buffer: fn(&mut [u8]),
}

impl ParallelLimits {
    /// With less than this, the workers are hardly worth it.
    pub const LEAST_MEMORY: u64 = 5 << 20;

    /// The memory that keeps `threads` workers busy.
    pub fn usual_memory(threads: usize) -> u64 {
        (32 + 20 * threads as u64) << 20
    }

    pub fn within(memory: u64) -> Self {
        Self {
            memory,
            max_capacity: 8 << 20,
            min_capacity: 512 << 10,
            min_chunk: 32 << 10,
            max_chunk: usize::MAX,
            lead_in: 256 << 10,
            prepare_buffer: |_| {},
        }
    }

    /// With no more memory than is in proportion to `len` bytes of content.
    pub fn for_content(self, len: u64) -> Self {
        Self { memory: self.memory.min(len.saturating_mul(4)), ..self }
    }

    /// Chunks of `len` bytes and rooms little larger, so that a small test meets every kind of seam.
    #[cfg(any(test, fuzzing))]
    pub fn tiny(len: usize, capacity: usize) -> Self {
        let capacity = MIN_CAPACITY + capacity;
        Self {
            memory: u64::MAX,
            max_capacity: capacity,
            min_capacity: capacity,
            min_chunk: len,
            max_chunk: len,
            lead_in: 0,
            prepare_buffer: |_| {},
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
    pub capacity: usize,
    pub may_guess: bool,
}

pub struct Sizing {
    limits: ParallelLimits,
    threads: usize,
    /// How many jobs may be in flight, and the room of each.
    pub jobs: usize,
    capacity: usize,
    /// Content for each byte of input, of late.
    pub expansion: f64,
    misses: u32,
    pub has_missed: bool,
    count: u64,
}

impl Sizing {
    /// `None` if the memory is too little.
    pub fn new(limits: ParallelLimits, threads: usize, expansion: f64) -> Option<Self> {
        // A job's input is up to a fifth of its room, and a pipe's may be copied once.
        let capacities = limits.memory / 7 * 5;
        let jobs = (2 * threads as u64 + 2).min(capacities / limits.min_capacity as u64);
        let capacity = capacities.checked_div(jobs)?.min(limits.max_capacity as u64) as usize;
        debug_assert!(capacity >= MIN_CAPACITY);
        (jobs >= 2).then_some(Self {
            limits,
            threads,
            jobs: jobs as usize,
            capacity,
            expansion,
            misses: 0,
            has_missed: false,
            count: 0,
        })
    }

    pub fn learn(&mut self, guessed_right: Option<bool>, consumed: u64, produced: usize) {
        let seen = (produced as f64 / consumed.max(1) as f64).min(MAX_EXPANSION as f64);
        // A chunk that overflows its room costs more than one that is too short.
        self.expansion = seen.max((seen + self.expansion) / 2.0);
        self.misses = match guessed_right {
            Some(true) => 0,
            Some(false) => self.misses.saturating_add(1),
            None => self.misses,
        };
        self.has_missed |= self.misses >= MISSES_ALLOWED / 2;
    }

    /// The `in_flight` jobs have `backlog` bytes of input between them, and `left` are yet to come.
    pub fn next(&mut self, in_flight: usize, backlog: u64, left: Option<u64>) -> Portion {
        self.count += 1;
        let ParallelLimits { min_chunk, max_chunk, .. } = self.limits;
        // Cells take two bytes each, and the content may be over twice what is expected.
        let content = self.capacity / 5;
        let usual = content as f64 / self.expansion.max(1.0);
        // Towards the end chunks get shorter, so that all workers finish together.
        let len = left.map_or(usual, |left| (left as f64 / self.threads as f64).clamp(usual / 4.0, usual));
        let input_len = (len as usize).clamp(min_chunk, max_chunk);
        let fits = input_len as f64 * self.expansion < (self.capacity / 2) as f64;
        // Without cells, half of the room holds as much.
        let capacity = if fits { self.capacity } else { (self.capacity / 2).max(self.limits.min_capacity) };
        let is_behind = backlog as f64 * self.expansion > (in_flight * capacity) as f64
            || backlog > (self.jobs * content.max(min_chunk)) as u64;
        let may_guess =
            fits && !is_behind && (self.misses < MISSES_ALLOWED || self.count.is_multiple_of(PROBE_EVERY));
        Portion { input_len: if is_behind { 0 } else { input_len }, capacity, may_guess }
    }
}
