//! How the work on ordinary gzip is divided, and when that is worth it.

use crate::codec::WINDOW;

/// A segment of this size is one huge page, where the system has those. First touching it in small
/// pages would cost a third of decoding into it.
const HUGE_PAGE: usize = 2 << 20;
/// What a run needs besides its segments: its decoder, its copy of some input, and a table for its cells.
const RUN_MEMORY: u64 = 256 << 10;
/// A run should fill nearly so many segments with cells. Fewer would mean more searching, and more
/// would mean more memory and more work left over at the end.
const SEGMENTS_PER_RUN: f64 = 1.8;
/// The fewest segments with which guesses and the lead can both go on.
const FEWEST_SEGMENTS: u64 = 6;

/// What parallel decoding may use, and how much work it waits for.
#[derive(Clone, Copy, Debug)]
pub struct ParallelLimits {
    /// For all the work in flight.
    pub memory: u64,
    /// The largest segment, which is used if the memory allows, and the smallest that is worth it.
    pub max_segment: usize,
    pub min_segment: usize,
    /// The least and the most input between two guesses. A shorter span may hold no block's start.
    pub min_span: u64,
    pub max_span: u64,
    /// Content that is decoded in order before workers take over, which shows how well it is
    /// compressed. Four times this must be expected after it.
    pub lead_in: u64,
    /// Whether address space may be spent on aligning segments to huge pages.
    pub may_align: bool,
    /// Called with each new segment before it is used.
    pub prepare_buffer: fn(&mut [u8]),
}

impl ParallelLimits {
    /// With less than this, the workers are hardly worth it.
    pub const LEAST_MEMORY: u64 = 5 << 20;

    /// The memory that keeps `threads` workers busy.
    pub fn usual_memory(threads: usize) -> u64 {
        (24 + 10 * threads as u64) << 20
    }

    pub fn within(memory: u64, may_align: bool) -> Self {
        Self {
            memory,
            max_segment: HUGE_PAGE,
            min_segment: 256 << 10,
            min_span: 24 << 10,
            max_span: u64::MAX,
            lead_in: 256 << 10,
            may_align,
            prepare_buffer: |_| {},
        }
    }

    /// With no more memory than is in proportion to `len` bytes of content.
    pub fn for_content(self, len: u64) -> Self {
        let is_plenty = len / 4 > self.memory;
        Self {
            memory: self.memory.min(len.saturating_mul(4)),
            may_align: self.may_align && is_plenty,
            ..self
        }
    }

    /// Guesses `span` bytes apart, and segments for about `content_len` bytes, so that a small test
    /// meets every case.
    #[cfg(any(test, fuzzing))]
    pub fn tiny(span: usize, content_len: usize) -> Self {
        let segment = 2 * WINDOW + 2 + content_len;
        Self {
            memory: 24 * (segment as u64 + RUN_MEMORY),
            max_segment: segment,
            min_segment: segment,
            min_span: span as u64,
            max_span: span as u64,
            lead_in: 0,
            may_align: false,
            prepare_buffer: |_| {},
        }
    }
}

/// How one stream uses its limits.
#[derive(Clone, Copy)]
pub struct Sizing {
    limits: ParallelLimits,
    threads: usize,
    /// The segments that the workers may hold, and those that may be on their way to a file besides.
    pub segments: usize,
    pub writes: usize,
    pub segment_size: usize,
    pub alignment: usize,
    pub prepare_buffer: fn(&mut [u8]),
    /// How much of a stream's input the driver hands over at a time.
    pub feed_size: usize,
    /// The bytes of content for each byte of input, before the workers took over.
    pub expansion: f64,
    pub may_guess: bool,
}

impl Sizing {
    /// A search gives up after so much input. Few DEFLATE blocks are longer.
    pub const LONGEST_SEARCH: u64 = 256 << 10;

    /// `None` if the memory is too little.
    pub fn new(limits: ParallelLimits, threads: usize, expansion: f64, may_guess: bool) -> Option<Self> {
        let memory = limits.memory - Self::input_memory(limits);
        let fitting = (memory / (3 * threads as u64 + FEWEST_SEGMENTS)).checked_ilog2()?;
        let segment_size = (1u64 << fitting).clamp(limits.min_segment as u64, limits.max_segment as u64);
        let count = memory / (segment_size + RUN_MEMORY);
        let writes = (count / 6).clamp(1, threads as u64 + 1);
        (count >= writes + FEWEST_SEGMENTS).then(|| Self {
            limits,
            threads,
            segments: (count - writes) as usize,
            writes: writes as usize,
            segment_size: segment_size as usize,
            alignment: if limits.may_align && segment_size == HUGE_PAGE as u64 { HUGE_PAGE } else { 1 },
            prepare_buffer: limits.prepare_buffer,
            feed_size: (limits.memory / 64).min(256 << 10).min(limits.max_span) as usize,
            expansion,
            may_guess,
        })
    }

    fn input_memory(limits: ParallelLimits) -> u64 {
        limits.memory / 8
    }

    /// The input between two guesses, in data that has this `expansion`. `left` is given if no other
    /// guess follows, and is the input that is at hand. `None` if no guess is worth making.
    pub fn span(&self, expansion: f64, left: Option<u64>) -> Option<u64> {
        let ParallelLimits { min_span, max_span, memory, .. } = self.limits;
        let usual = (SEGMENTS_PER_RUN * (self.segment_size / 2 - WINDOW) as f64 / expansion) as u64;
        // Towards the end spans get shorter, so that all workers finish together.
        let span = left.map_or(usual, |left| (left / self.threads as u64).clamp(usual / 4, usual));
        // Data that expands so much is mostly runs. Those are quicker to decode than cells are to resolve.
        (min_span as f64 * expansion <= (memory / 16) as f64).then_some(span.clamp(min_span, max_span))
    }

    /// How much of a stream's input is read ahead of the content that has been delivered.
    pub fn input_ahead(&self, expansion: f64) -> u64 {
        let span = self.span(expansion, None).unwrap_or(0);
        (span * self.segments as u64).min(Self::input_memory(self.limits))
    }

    /// A segment is closed after so much input, even if that has given next to no content.
    pub fn most_input_per_segment(&self) -> u64 {
        self.segment_size as u64 + WINDOW as u64
    }
}
