//! Gets to any part of the content by the map of its file. Ranges, listings, indexes and
//! [`Archive`](crate::Archive) all go this way.
//!
//! A [`Seeker`] starts a decoder at the last point before the range that needs no check. From
//! there the decoder passes over marked blocks and members that state their size. Wherever it
//! would have to decode instead, or could skip many of those, it takes the index's way if there is one.

mod glance;
mod jump;
mod make_index;

pub use glance::{glance, largest_block};
pub use make_index::{make_index, write_map};

use super::decompress::{Decompressor, EVERYTHING, Overview, Request, Status};
use super::map::{Recorder, Recording, SeekMap, Watch};
use crate::engine::Workers;
use crate::error::Result;
use crate::io::{Input, Sink};

pub struct Seeker {
    pub decompressor: Decompressor,
    workers: Workers,
    /// Whether the index may yet offer a way ahead.
    may_jump: bool,
}

impl Seeker {
    /// For the range of `request`. With an empty map, `input` stands at its start and need not seek.
    pub fn new(map: &SeekMap, request: Request, workers: &Workers, input: &mut Input) -> Result<Self> {
        let (entrance, raw_offset) = map.entrance(request.wanted.start);
        // When all is decoded, every CRC is checked, and the index only speeds up guesses.
        let index = map.index.clone().filter(|_| request.wanted != EVERYTHING);
        let mut decompressor = Decompressor::new(workers, Request { index: map.index.clone(), ..request });
        if input.known_len().is_some() {
            decompressor.enter(entrance, raw_offset, input)?;
        }
        let may_jump = index.is_some();
        decompressor.tracker().watch = index.map(|index| Watch::all_after(raw_offset, index));
        Ok(Self { decompressor, workers: workers.clone(), may_jump })
    }

    /// Makes it choose points within ordinary DEFLATE data on its way.
    pub fn record(&mut self, recording: Recording) {
        self.decompressor.tracker().recorder = Some(Recorder::new(recording));
    }

    /// As [`Decompressor::step`].
    pub fn step(&mut self, input: &mut Input, sink: &mut dyn Sink) -> Result<Status> {
        if self.may_jump && self.decompressor.is_at_junction() {
            self.may_jump =
                jump::try_jump(&mut self.decompressor, &self.workers, input)? == jump::Chance::Later;
        }
        self.decompressor.step(input, sink)
    }

    pub fn run(&mut self, input: &mut Input, sink: &mut dyn Sink) -> Result<()> {
        while self.step(input, sink)? == Status::Working {}
        Ok(())
    }

    /// What it has found, and the map of all that it has passed.
    pub fn into_map(mut self, input: &Input) -> (Overview, SeekMap) {
        let inner_points = self.decompressor.tracker().recorder.take().map(|recorder| recorder.points);
        let index = self.decompressor.request().index.take();
        let mut overview = self.decompressor.into_overview(input);
        let extents = std::mem::take(&mut overview.extents);
        (overview, SeekMap { extents, inner_points: inner_points.unwrap_or_default(), index })
    }
}
