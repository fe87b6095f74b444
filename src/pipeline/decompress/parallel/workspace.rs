//! One job's output as it grows: cells while the window is unknown, then bytes.
//!
//! Both share one buffer. The cells start at its front, after a window of markers, and the bytes
//! go on where they end. Resolving packs the cells against the bytes, so that all is in one piece.

use crate::codec::cells::{self, Cell, CellTable};
use crate::codec::{Decoder, Step, Stop, WINDOW};
use std::ops::Range;

pub struct Workspace<'a> {
    memory: &'a mut [u8],
    table: &'a mut CellTable,
    /// Where the content starts and ends, once it is all bytes.
    start: usize,
    end: usize,
    /// Where the history of the open member starts. `None` while it is made of cells.
    history: Option<usize>,
    /// The cells of content that have yet to be resolved, by their indices.
    unresolved: Range<usize>,
}

impl<'a> Workspace<'a> {
    pub fn new(memory: &'a mut [u8], table: &'a mut CellTable) -> Self {
        Self { memory, table, start: 0, end: 0, history: Some(0), unresolved: 0..0 }
    }

    /// Starts afresh, after a known window.
    pub fn start_after(&mut self, window: &[u8]) {
        self.memory[..window.len()].copy_from_slice(window);
        self.start = window.len();
        self.end = window.len();
        self.history = Some(0);
        self.unresolved = 0..0;
    }

    /// Starts afresh, after a window that is not known yet.
    pub fn start_blind(&mut self) {
        cells::write_markers(self.memory.as_chunks_mut().0);
        cells::fill_table(self.table, &[]);
        self.start = 2 * WINDOW;
        self.end = 2 * WINDOW;
        self.history = None;
        self.unresolved = WINDOW..WINDOW;
    }

    pub fn len(&self) -> usize {
        self.end - self.start
    }

    fn cells(&self, range: Range<usize>) -> &[Cell] {
        &self.memory.as_chunks().0[range]
    }

    /// Returns how much of `input` was used, and why no more.
    pub fn decode(&mut self, decoder: &mut Decoder, input: &[u8]) -> (usize, Stop) {
        if let Some(history) = self.history {
            let Step { consumed, filled, stop } =
                decoder.decode(input, &mut self.memory[history..], self.end - history);
            self.end = history + filled;
            return (consumed, stop);
        }
        let Step { consumed, filled, stop } =
            decoder.decode_cells(input, self.memory.as_chunks_mut().0, self.unresolved.end);
        self.start = WINDOW + filled;
        self.end = 2 * filled;
        self.unresolved.end = filled;
        if !cells::has_marker(self.cells(filled - WINDOW..filled)) {
            self.switch_to_bytes(WINDOW);
        }
        (consumed, stop)
    }

    /// Resolves the last `len` cells, which become the history.
    fn switch_to_bytes(&mut self, len: usize) {
        let tail = self.unresolved.end - len..self.unresolved.end;
        self.unresolved.end = tail.start.max(WINDOW);
        cells::resolve(self.memory, tail, self.end, self.table);
        self.history = Some(self.end - len);
    }

    /// No match may reach back past this point.
    pub fn start_member(&mut self) {
        self.history = Some(self.end);
    }

    /// Takes the window that the start came after. False if the cells reach before its start.
    pub fn learn(&mut self, window: &[u8]) -> bool {
        // Later markers are copies of these.
        let first = self.unresolved.start..self.unresolved.end.min(2 * WINDOW);
        if cells::reaches_before(self.cells(first), window.len()) {
            return false;
        }
        cells::fill_table(self.table, window);
        if self.history.is_none() {
            self.switch_to_bytes(WINDOW.min(window.len() + self.len()));
        }
        true
    }

    /// The last window of the open member. Only once the first one is known.
    pub fn window(&self) -> &[u8] {
        &self.memory[self.history.unwrap_or(self.end).max(self.end.saturating_sub(WINDOW))..self.end]
    }

    /// The content, all as bytes, and where it starts in the memory.
    pub fn resolve(&mut self) -> (usize, &[u8]) {
        let range = std::mem::take(&mut self.unresolved);
        cells::resolve(self.memory, range.clone(), self.start + range.len(), self.table);
        (self.start, &self.memory[self.start..self.end])
    }

    /// Wins back the memory that cells have taken, and says whether there was any.
    pub fn compact(&mut self) -> bool {
        let history = self.history.unwrap_or(0);
        let gain = self.resolve().0.min(history);
        self.memory.copy_within(gain..if gain > 0 { self.end } else { 0 }, 0);
        self.start -= gain;
        self.end -= gain;
        self.history = Some(history - gain);
        gain > 0
    }
}
