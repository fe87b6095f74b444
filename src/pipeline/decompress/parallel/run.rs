//! A *run*: one decoder, going through the input from some start, with the content that it has made.

use super::crossing::{Crossing, LONGEST_HEADER, MemberEnd};
use super::segment::Segment;
use super::tape::{Tape, TapeReader};
use crate::codec::cells::{self, CellTable};
use crate::codec::{Decoder, Stop, WINDOW};
use crate::container::Trailer;
use crate::error::Result;
use crate::io::BufferPool;
use crate::pipeline::boundary::{Boundary, BoundaryKind};
use std::sync::Arc;

/// What holds for all runs of a stream.
pub struct Surroundings {
    pub tape: Tape,
    pub crossing: Crossing,
    /// Whether segments are to list their boundaries.
    pub lists_boundaries: bool,
    /// For small buffers, as opposed to segments.
    pub buffers: BufferPool,
}

pub struct Run {
    pub decoder: Decoder,
    reader: TapeReader,
    /// The segments that are complete, and the one that is being filled.
    pub closed: Vec<Segment>,
    pub open: Segment,
    /// If it has started in bytes on a guess: the window that it has assumed.
    assumed_window: Option<Vec<u8>>,
    /// It can get no further until the input reaches this offset.
    pub needs_input_until: u64,
    /// Whether it has met what only the sequential reader deals with: a fault, or another kind of data.
    pub is_halted: bool,
    /// The bytes of input and of content in its last steps, with the older ones counting less.
    recent_input: f64,
    recent_content: f64,
}

impl Run {
    /// The most content of one step. Between two steps a run tells the others where it is.
    const STEP: usize = 192 << 10;

    /// `expansion` is what is expected until the run has seen better.
    pub fn new(decoder: Decoder, reader: TapeReader, open: Segment, expansion: f64) -> Self {
        const WEIGHT_OF_EXPECTATION: f64 = 1024.0;
        Self {
            decoder,
            reader,
            closed: Vec::new(),
            assumed_window: open.window().map(<[u8]>::to_vec),
            open,
            needs_input_until: 0,
            is_halted: false,
            recent_input: WEIGHT_OF_EXPECTATION / expansion.max(1.0),
            recent_content: WEIGHT_OF_EXPECTATION,
        }
    }

    /// The offset in the input of the next byte that it needs.
    pub fn position(&self) -> u64 {
        self.open.input.end
    }

    /// The bytes of content that each byte of input has given of late.
    pub fn expansion(&self) -> f64 {
        (self.recent_content / self.recent_input.max(1.0)).max(1.0)
    }

    /// Decodes one step's content, from the input before `until`.
    pub fn step(&mut self, until: u64, around: &Surroundings) -> Result<()> {
        let position_before = self.position();
        let len_before = self.open.len();
        // In some data no marker outlives the first window, and the sooner bytes take over the better.
        let is_new = self.closed.is_empty() && len_before == 0 && self.open.window().is_none();
        let goal = len_before + if is_new { WINDOW + WINDOW / 4 } else { Self::STEP };
        while self.decode(until, goal - self.open.len(), around)?
            && self.open.len() < goal
            && !self.open.is_full()
            && self.position() < until
        {}
        self.recent_input = self.recent_input / 2.0 + (self.position() - position_before) as f64;
        self.recent_content = self.recent_content / 2.0 + (self.open.len() - len_before) as f64;
        Ok(())
    }

    /// Calls the decoder once. Returns whether it has stopped only for the end of a block or a member.
    fn decode(&mut self, until: u64, most: usize, around: &Surroundings) -> Result<bool> {
        let wanted = until - self.position();
        let input =
            self.reader.bytes_at(self.open.input.end, wanted.min(1) as usize, wanted, &around.tape)?;
        let input = &input[..wanted.min(input.len() as u64) as usize];
        self.decoder.stop_at_blocks(around.lists_boundaries);
        let stop = self.open.decode(&mut self.decoder, input, most);
        if around.lists_boundaries {
            let boundary = Boundary::of_decoder(&self.decoder, stop, self.position(), self.open.len() as u64);
            self.open.boundaries.extend(boundary);
        }
        self.needs_input_until = 0;
        match stop {
            Stop::NeedsInput | Stop::BetweenBlocks => self.needs_input_until = self.position() + 1,
            Stop::Invalid(_) => self.is_halted = true,
            Stop::End => return self.cross(around),
            Stop::BlockEnd => return Ok(true),
            Stop::OutputFull => {}
        }
        Ok(false)
    }

    /// From the end of a member's data, moves to the start of the next one's, and says whether it
    /// could. If not it halts, unless more input might help.
    fn cross(&mut self, around: &Surroundings) -> Result<bool> {
        const ENOUGH: usize = Trailer::LEN + LONGEST_HEADER;
        let position = self.position();
        let bytes = self.reader.bytes_at(position, ENOUGH, u64::MAX, &around.tape)?;
        let found = bytes
            .split_first_chunk()
            .and_then(|(trailer, rest)| Some((*trailer, around.crossing.allows(rest)?)));
        let Some((trailer, (header, header_len))) = found else {
            self.is_halted = bytes.len() >= ENOUGH;
            self.needs_input_until = position + bytes.len() as u64 + 1;
            return Ok(false);
        };
        let offset = position + Trailer::LEN as u64;
        self.open.input.end = offset + header_len as u64;
        self.open.end_member(MemberEnd { trailer, offset, is_bgzf: header.is_bgzf });
        self.decoder.reset();
        if around.lists_boundaries {
            let raw_offset = self.open.len() as u64;
            self.open.boundaries.push(Boundary::at_byte(BoundaryKind::Header, offset, raw_offset));
            self.open.boundaries.push(Boundary::at_byte(
                BoundaryKind::Block,
                self.open.input.end,
                raw_offset,
            ));
        }
        Ok(true)
    }

    /// For a run that has started on a guess: takes the true `window` before its start. False if
    /// its content cannot have come after that window.
    pub fn confirm(&mut self, window: &[u8], buffers: &BufferPool) -> Result<bool> {
        if let Some(assumed) = self.assumed_window.take() {
            return Ok(assumed == window);
        }
        let segments = || self.closed.iter().chain([&self.open]);
        let history_len = window.len() + segments().map(Segment::len).sum::<usize>();
        let will_reach_before = self.open.window().is_none() && self.decoder.pending_distance() > history_len;
        if will_reach_before || segments().any(|segment| segment.reaches_before(window.len())) {
            return Ok(false);
        }
        let mut table = buffers.take(size_of::<CellTable>())?;
        cells::fill_table(table.first_chunk_mut().expect("it has that size"), window);
        let table = Arc::new(table);
        self.closed.iter_mut().chain([&mut self.open]).for_each(|segment| segment.learn(&table));
        self.open.stop_using_cells(history_len);
        Ok(true)
    }
}
