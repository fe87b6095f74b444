//! The greedy search of all lanes, a step of each in turn.
//!
//! A step looks up the last position at which its first five bytes were seen, compares, and moves
//! on by the match or by two bytes. So in literals only every other position is looked up. To make
//! up for that, its neighbours are entered in the table too, and a comparison starts at the *front*,
//! the byte before the position. Fronts are stored as their low 16 bits, and a stale one is just a
//! place that fails to match.
//!
//! Bounds checks would be a third of a step, so it reads the input without them. That rests on two
//! facts, which only this file can change:
//!
//! 1. A step is taken only where [`VECTOR`] bytes are left before its lane's end, which is within
//!    the input, and not before [`FIRST_POSITION`].
//! 2. Every entry of a lane's table stands for a front before the lane's own. So it leads back to
//!    that front or, past the first window, to some other within the window.
#![allow(unsafe_code)]

use super::step::{LITERALS, SHORTEST_MATCH, Steps};
use super::{LANES, STEPS};
use crate::codec::WINDOW;
use crate::codec::native::cpu::{Cpu, LANES as VECTOR};
use crate::codec::native::format::MAX_MATCH;
use std::hint::{cold_path, select_unpredictable};
use std::ops::Range;

/// One more bit would save 0.6% in size and cost 3% of the speed.
const HASH_BITS: u32 = 14;
/// Five bytes make fewer and longer matches than four, which is both faster and smaller.
const KEY_BYTES: u32 = 5;
/// The first position that has a front, and an earlier front for a table entry to lead back to.
const FIRST_POSITION: usize = 2;

#[inline(always)]
fn slot(key: &[u8; 8]) -> usize {
    let factor: u64 = 0x9e37_79b9_7f4a_7c15 << (64 - 8 * KEY_BYTES);
    (u64::from_le_bytes(*key).wrapping_mul(factor) >> (64 - HASH_BITS)) as usize
}

/// The offset from `position` back to the place in a table's `entry`: from -1 to minus a window.
#[inline(always)]
pub fn offset_to(entry: u16, position: usize) -> i16 {
    entry.wrapping_sub(position as u16) as i16 | i16::MIN
}

/// # Safety
/// `input` has `N` bytes at `position`.
#[inline(always)]
unsafe fn bytes_at<const N: usize>(input: &[u8], position: usize) -> &[u8; N] {
    debug_assert!(position < input.len() && N <= input.len() - position);
    // SAFETY: the caller vouches for the bytes, and an array of them has no alignment.
    unsafe { &*input.as_ptr().add(position).cast() }
}

/// The searches of all lanes, each known by its number.
pub struct Search<'a> {
    input: &'a [u8],
    states: &'a mut [LaneState; LANES],
    positions: [usize; LANES],
    ends: [usize; LANES],
}

impl<'a> Search<'a> {
    /// `bounds` are where the lanes start, and where the last ends. The first two bytes of the input
    /// are left to the caller.
    pub fn new(input: &'a [u8], bounds: [usize; LANES + 1], states: &'a mut [LaneState; LANES]) -> Self {
        assert!(bounds.iter().all(|&bound| bound <= input.len()));
        let positions = std::array::from_fn(|lane| bounds[lane].max(FIRST_POSITION));
        let mut this = Self { input, states, positions, ends: std::array::from_fn(|lane| bounds[lane + 1]) };
        for lane in 0..LANES {
            this.states[lane].table.fill(0);
            this.enter_skipped(lane, 0);
        }
        this
    }

    /// The input that the lane has yet to search.
    pub fn rest(&self, lane: usize) -> Range<usize> {
        self.positions[lane]..self.ends[lane]
    }

    /// Closes and returns the lane's steps, of which it has taken `count`.
    pub fn steps(&mut self, lane: usize, count: usize) -> &Steps {
        self.states[lane].steps.close(count);
        &self.states[lane].steps
    }

    /// Whether too little of the lane is left for a comparison.
    pub fn is_at_end(&self, lane: usize) -> bool {
        self.rest(lane).len() < VECTOR
    }

    /// Moves the lane ahead to `position`, without steps for the input in between.
    pub fn skip_to(&mut self, lane: usize, position: usize) {
        assert!((self.positions[lane]..=self.ends[lane]).contains(&position));
        let start = std::mem::replace(&mut self.positions[lane], position);
        self.enter_skipped(lane, start);
    }

    /// Enters in the lane's table some of the positions from `start` up to its current one. The lane
    /// has not searched them, but later matches may refer to them.
    fn enter_skipped(&mut self, lane: usize, start: usize) {
        /// The stride is odd, or else steps of two bytes could miss every position that is entered.
        const STRIDE: usize = 9;
        if self.is_at_end(lane) {
            return;
        }
        let position = self.positions[lane];
        let table = &mut self.states[lane].table;
        let start = start.max(position.saturating_sub(WINDOW));
        for (index, [key @ .., _]) in
            self.input[start + 1..=position].as_chunks::<STRIDE>().0.iter().enumerate()
        {
            table[slot(key)] = (start + STRIDE * index) as u16;
        }
    }

    /// Lets `N` different lanes take steps from number `first` on, until there is no room for more or
    /// one of them is at its end. Returns how many steps each lane then has.
    #[inline(always)]
    pub fn advance<C: Cpu, const N: usize>(&mut self, cpu: C, lanes: [usize; N], first: usize) -> usize {
        assert!(lanes.is_sorted_by(|a, b| a < b) && lanes[N - 1] < LANES);
        // When they are constants, the lane numbers let a single register address the states of all lanes.
        let lanes = if N == LANES { std::array::from_fn(|lane| lane) } else { lanes };
        let mut count = first;
        while count < STEPS && !lanes.iter().any(|&lane| self.is_at_end(lane)) {
            // The steps up to `stop` leave every lane room for a comparison, however long their matches are.
            let least_spare = lanes.iter().map(|&lane| self.rest(lane).len() - VECTOR).min().unwrap_or(0);
            let stop = STEPS.min(count + least_spare / MAX_MATCH + 1);
            let mut fronts = lanes.map(|lane| self.positions[lane] - 1);
            let input = self.input;
            let states = &mut *self.states;
            let ends = &self.ends;
            for index in (count..stop).map(|number| number % STEPS + 1) {
                // All lookups come first, so that none of the comparisons has to wait for its own.
                each_below::<N>(
                    #[inline(always)]
                    // SAFETY: `stop` keeps fact 1.
                    |i| unsafe { states[lanes[i]].look_up(input, fronts[i], index) },
                );
                each_below::<N>(
                    #[inline(always)]
                    |i| {
                        let state = &mut states[lanes[i]];
                        let end = &ends[lanes[i]];
                        // SAFETY: `stop` keeps fact 1, and the lookup for this front has just been made.
                        fronts[i] += unsafe { state.compare(cpu, input, fronts[i], index, end) };
                    },
                );
            }
            lanes.iter().zip(fronts).for_each(|(&lane, front)| self.positions[lane] = front + 1);
            count = stop;
        }
        count
    }
}

/// The hash table of one lane, and the steps that it has yet to write.
#[derive(Clone)]
pub struct LaneState {
    /// For each hash, the front of the last position at which it was seen.
    table: [u16; 1 << HASH_BITS],
    steps: Steps,
}

impl LaneState {
    pub const EMPTY: Self = Self { table: [0; _], steps: Steps::EMPTY };

    /// The first half of the step at `index`: finds a place to try, and enters its own position
    /// and the two next to it.
    ///
    /// # Safety
    /// `input` has [`VECTOR`] bytes at `front`, which is not 0.
    #[inline(always)]
    unsafe fn look_up(&mut self, input: &[u8], front: usize, index: usize) {
        // SAFETY: all three keys are among the bytes that the caller vouches for.
        let key = |front: usize| unsafe { bytes_at::<8>(input, front + 1) };
        self.table[slot(key(front - 1))] = (front - 1) as u16;
        let own = *key(front);
        self.steps.literals[index] = u64::from_le_bytes(own) as u16;
        self.steps.back_offsets[index] =
            offset_to(std::mem::replace(&mut self.table[slot(&own)], front as u16), front);
        self.table[slot(key(front + 1))] = (front + 1) as u16;
    }

    /// The second half of the step at `index`: compares, not past `end`, and returns how many bytes the
    /// step takes.
    ///
    /// # Safety
    /// `input` has [`VECTOR`] bytes at `front`, for which [`look_up`](Self::look_up) was the last call.
    #[inline(always)]
    unsafe fn compare<C: Cpu>(
        &mut self,
        cpu: C,
        input: &[u8],
        front: usize,
        index: usize,
        end: &usize,
    ) -> usize {
        let source = front.wrapping_add_signed(self.steps.back_offsets[index].into());
        // SAFETY: the caller vouches for `front`, and by fact 2 `source` lies before it.
        let differences = unsafe { cpu.differences(bytes_at(input, front), bytes_at(input, source)) };
        self.steps.front_matches[index] = !differences as u16;
        let mut reach = (differences & !1).trailing_zeros() as usize;
        if differences & !1 == 0 {
            cold_path();
            reach = 1 + long_match_len(cpu, &input[..*end], front, source);
            if reach > MAX_MATCH {
                // The match has the greatest length, so it cannot begin a byte earlier. The table is
                // set so that the next step continues it.
                self.steps.front_matches[index] = 0;
                if let Some(key) = input[front + reach..].first_chunk() {
                    self.table[slot(key)] = (source + MAX_MATCH) as u16;
                }
            }
        }
        self.steps.reaches[index] = reach as u16;
        select_unpredictable(reach > SHORTEST_MATCH, reach, LITERALS + 1) - 1
    }
}

/// The length of the match after `front`, which is known to last to the end of one comparison.
#[inline(always)]
fn long_match_len<C: Cpu>(cpu: C, input: &[u8], front: usize, source: usize) -> usize {
    let ours = input[front + VECTOR..].as_chunks().0;
    let theirs = input[source + VECTOR..].as_chunks().0;
    let mut len = VECTOR - 1;
    for (ours, theirs) in ours.iter().zip(theirs).take(MAX_MATCH / VECTOR) {
        let differences = cpu.differences(ours, theirs);
        len += differences.trailing_zeros() as usize;
        if differences != 0 {
            break;
        }
    }
    len.min(MAX_MATCH)
}

/// Calls `each` with every number below `N`, unrolled, so that each lane keeps its own registers.
#[inline(always)]
fn each_below<const N: usize>(mut each: impl FnMut(usize)) {
    const { assert!(N <= 4) };
    macro_rules! unroll {
        ($($number:literal)*) => {$(if $number < N { each($number) })*};
    }
    unroll!(0 1 2 3);
}
