//! A buffer of content as it grows: cells while the window before its run is unknown, then bytes.
//!
//! The cells start at its front, after a window of cells, and the bytes go on where they end.
//! Resolving packs the cells against the bytes, so that all the content is in one piece.

use super::crossing::MemberEnd;
use crate::codec::cells::{self, Cell, CellTable};
use crate::codec::{Decoder, Step, Stop, WINDOW};
use crate::container::Trailer;
use crate::io::Buffer;
use crate::pipeline::boundary::Boundary;
use std::ops::Range;
use std::sync::Arc;

/// Empty members and blocks add records but no content, so those are limited too.
const MOST_RECORDS: usize = 2048;

/// The right to one segment's memory. The count of its clones is that of the segments in use.
pub type Permit = Arc<()>;

pub struct Segment {
    memory: Buffer,
    permit: Permit,
    /// Where the content starts and ends in the memory, once it is all bytes.
    start: usize,
    end: usize,
    /// Where the history of the open member starts. `None` while it is made of cells.
    history: Option<usize>,
    /// The cells of content that have yet to be resolved, by their indices.
    unresolved: Range<usize>,
    /// What the cells stand for, once the window before the run is known.
    table: Option<Arc<Buffer>>,
    /// The part of the input that has given the content.
    pub input: Range<u64>,
    /// The members that end in it, each with the length of the segment's content up to there.
    pub member_ends: Vec<(usize, MemberEnd)>,
    /// Their offsets in the content count from the start of the segment's own.
    pub boundaries: Vec<Boundary>,
}

/// A segment that is ready to be delivered.
pub struct Content {
    pub bytes: Buffer,
    /// The members that end in it, each with the sums of its part of the bytes.
    pub ends: Vec<(Trailer, MemberEnd)>,
    /// The sums of the bytes after those members.
    pub rest: Trailer,
    pub boundaries: Vec<Boundary>,
    /// The offset in the input up to which it has been decoded.
    pub input_end: u64,
    pub permit: Permit,
}

fn as_table(buffer: &Buffer) -> &CellTable {
    buffer.first_chunk().expect("it was made with that size")
}

impl Segment {
    /// An empty segment for the input at `position`. With no `window`, its content starts as cells.
    pub fn new(mut memory: Buffer, permit: Permit, position: u64, window: Option<&[u8]>) -> Self {
        match window {
            Some(window) => memory[..window.len()].copy_from_slice(window),
            None => cells::write_markers(memory.as_chunks_mut().0),
        }
        let start = window.map_or(2 * WINDOW, <[u8]>::len);
        Self {
            memory,
            permit,
            start,
            end: start,
            history: window.map(|_| 0),
            unresolved: if window.is_some() { 0..0 } else { WINDOW..WINDOW },
            table: None,
            input: position..position,
            member_ends: Vec::new(),
            boundaries: Vec::new(),
        }
    }

    /// The empty segment that goes on from this one.
    pub fn successor(&self, memory: Buffer, permit: Permit) -> Self {
        let mut next = Self::new(memory, permit, self.input.end, self.window());
        if self.history.is_none() {
            next.memory[..2 * WINDOW].copy_from_slice(&self.memory[self.end - 2 * WINDOW..self.end]);
        }
        next
    }

    /// The length of the content.
    pub fn len(&self) -> usize {
        self.end - self.start
    }

    pub fn is_full(&self) -> bool {
        self.memory.len() - self.end < size_of::<Cell>()
            || self.member_ends.len() + self.boundaries.len() >= MOST_RECORDS
    }

    /// The last window of the open member. `None` while it is made of cells.
    pub fn window(&self) -> Option<&[u8]> {
        Some(&self.memory[self.history?.max(self.end.saturating_sub(WINDOW))..self.end])
    }

    fn cells(&self, range: Range<usize>) -> &[Cell] {
        &self.memory.as_chunks().0[range]
    }

    /// Adds up to `most` bytes of content, and returns why it has stopped.
    pub fn decode(&mut self, decoder: &mut Decoder, input: &[u8], most: usize) -> Stop {
        let step = match self.history {
            Some(history) => {
                let limit = self.memory.len().min(self.end + most);
                let step = decoder.decode(input, &mut self.memory[history..limit], self.end - history);
                self.end = history + step.filled;
                step
            }
            None => self.decode_cells(decoder, input, most),
        };
        self.input.end += step.consumed as u64;
        step.stop
    }

    fn decode_cells(&mut self, decoder: &mut Decoder, input: &[u8], most: usize) -> Step {
        let memory = self.memory.as_chunks_mut().0;
        let limit = memory.len().min(self.unresolved.end + most);
        let step = decoder.decode_cells(input, &mut memory[..limit], self.unresolved.end);
        self.start = WINDOW + step.filled;
        self.end = 2 * step.filled;
        self.unresolved.end = step.filled;
        if !cells::has_marker(self.cells(step.filled - WINDOW..step.filled)) {
            self.switch_to_bytes(WINDOW, cells::table_without_window());
        }
        step
    }

    /// Resolves the last `len` cells, which become the history.
    fn switch_to_bytes(&mut self, len: usize, table: &CellTable) {
        let tail = self.unresolved.end - len..self.unresolved.end;
        self.unresolved.end = tail.start.max(WINDOW);
        cells::resolve(&mut self.memory, tail, self.end, table);
        self.history = Some(self.end - len);
    }

    /// Ends the open member. No match may reach back past this point.
    pub fn end_member(&mut self, member_end: MemberEnd) {
        self.member_ends.push((self.len(), member_end));
        self.history = Some(self.end);
    }

    /// Whether a cell names a place before the start of a window that has only `window_len` bytes.
    pub fn reaches_before(&self, window_len: usize) -> bool {
        cells::reaches_before(self.cells(self.unresolved.clone()), window_len)
    }

    /// Takes the `table` of what its cells stand for.
    pub fn learn(&mut self, table: &Arc<Buffer>) {
        self.table = Some(table.clone()).filter(|_| self.history.is_none() || !self.unresolved.is_empty());
    }

    /// Having learnt its table, goes on in bytes. The open member has `history_len` bytes so far.
    pub fn stop_using_cells(&mut self, history_len: usize) {
        if let (None, Some(table)) = (self.history, self.table.clone()) {
            self.switch_to_bytes(history_len.min(WINDOW), as_table(&table));
        }
    }

    /// Resolves the cells and takes the checksums. `empty_sums` says which kind those are.
    pub fn finish(mut self, empty_sums: &Trailer) -> Content {
        if let Some(table) = &self.table {
            let end = self.start + self.unresolved.len();
            cells::resolve(&mut self.memory, self.unresolved, end, as_table(table));
        }
        let mut bytes = self.memory;
        bytes.keep(self.start..self.end);
        let mut done = 0;
        let mut sums = |end: usize| empty_sums.clone().with(&bytes[std::mem::replace(&mut done, end)..end]);
        let ends = self.member_ends.into_iter().map(|(end, member_end)| (sums(end), member_end)).collect();
        let rest = sums(bytes.len());
        Content {
            bytes,
            ends,
            rest,
            boundaries: self.boundaries,
            input_end: self.input.end,
            permit: self.permit,
        }
    }
}
