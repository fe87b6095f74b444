//! Gets to any part of the content by the map of its file. Ranges, listings, indexes and
//! [`Archive`](crate::Archive) all go this way.
//!
//! A [`Seeker`] starts a decoder at the last point before the range that needs no check. From
//! there the decoder passes over marked blocks and members that state their size. Wherever it
//! would have to decode instead, or could skip many of those, it takes the index's way if there is one.

mod glance;
mod jump;
mod make_index;
mod rereader;

pub use glance::{glance, largest_block};
pub use make_index::{make_index, write_map};
pub use rereader::{Goal, Held, Rereader};

use super::decompress::{Decompressor, EVERYTHING, Overview, Request, Status};
use super::map::{Extent, ExtentKind, Index, Recorder, Recording, SeekMap, Watch};
use crate::engine::Workers;
use crate::error::Result;
use crate::io::{Input, Sink};
use std::sync::Arc;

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

    /// Lends `work` the map of all that it has passed so far, with this `index`.
    pub fn with_map<T>(&mut self, index: Option<Arc<Index>>, work: impl FnOnce(&SeekMap) -> T) -> T {
        let mut map = SeekMap { index, ..SeekMap::default() };
        self.swap_points(&mut map);
        let count = map.extents.len();
        // A decoder that has entered a stream of another format cannot go on into the next, so the start
        // of that must be on the map, though its end is not known yet.
        if let Some(&last) = map.extents.last().filter(|last| last.kind == ExtentKind::Stream) {
            let offset = last.offset + last.packed_len;
            let raw_offset = last.raw_offset + last.raw_len;
            map.extents.push(Extent { offset, raw_offset, packed_len: 0, raw_len: 0, ..last });
        }
        let result = work(&map);
        map.extents.truncate(count);
        self.swap_points(&mut map);
        result
    }

    fn swap_points(&mut self, map: &mut SeekMap) {
        std::mem::swap(self.decompressor.extents(), &mut map.extents);
        if let Some(recorder) = &mut self.decompressor.tracker().recorder {
            std::mem::swap(&mut recorder.points, &mut map.inner_points);
        }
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
