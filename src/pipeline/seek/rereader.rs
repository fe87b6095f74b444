//! Gets content at any position by the map, and reads on from there for as long as that is quickest.

use super::Seeker;
use crate::error::Result;
use crate::io::{Input, WriterSink};
use crate::pipeline::map::SeekMap;
use crate::pipeline::{Request, Setup, Status};

/// Content that has been decoded, and its offset.
#[derive(Default)]
pub struct Held {
    pub bytes: Vec<u8>,
    pub offset: u64,
}

impl Held {
    pub fn end(&self) -> u64 {
        self.offset + self.bytes.len() as u64
    }

    /// The content from `position` on. It is empty if that is not held.
    pub fn from(&self, position: u64) -> &[u8] {
        let skipped = position.checked_sub(self.offset).and_then(|skipped| usize::try_from(skipped).ok());
        skipped.and_then(|skipped| self.bytes.get(skipped..)).unwrap_or_default()
    }

    /// Drops the content. What is added next starts at `offset`.
    pub fn restart_at(&mut self, offset: u64) {
        self.bytes.clear();
        self.offset = offset;
    }
}

/// What a [`Rereader`] is to decode, in offsets of the content.
#[derive(Clone, Copy)]
pub struct Goal {
    pub position: u64,
    /// The workers start on nothing past this.
    pub read_ahead_until: u64,
    /// Nothing past this is decoded.
    pub end: u64,
}

#[derive(Default)]
pub struct Rereader {
    /// The decoder of the last read, with the position for which it was started.
    reading: Option<(Seeker, u64)>,
    pub held: Held,
    /// The offset in the content that its last decoder has come to.
    pub reached: u64,
}

impl Rereader {
    /// The position for which its decoder was started, if it has one that is the quickest way to `position`.
    pub fn continues_from(&self, position: u64, map: &SeekMap) -> Option<u64> {
        let is_quickest = (map.decoding_starts_at(position)..=position).contains(&self.held.end());
        self.reading.as_ref().map(|&(_, start)| start).filter(|_| is_quickest)
    }

    /// Drops its decoder, as it must before anything else moves the input.
    pub fn stop(&mut self) {
        self.reading = None;
    }

    fn start(&mut self, goal: Goal, map: &SeekMap, setup: &Setup, input: &mut Input) -> Result<Seeker> {
        // With no index, all from the point on is decoded anyway, and a later read may want it.
        let first = if map.index.is_some() { goal.position } else { map.decoding_starts_at(goal.position) };
        self.held.restart_at(first);
        let request = Request { wanted: first..goal.end, relies_on_sizes: true, ..setup.request.clone() };
        Seeker::new(map, request, &setup.workers, input)
    }

    /// Does a bounded amount of work towards holding the position. It is [`Status::Finished`] if the
    /// content ends before that.
    pub fn step(&mut self, goal: Goal, map: &SeekMap, setup: &Setup, input: &mut Input) -> Result<Status> {
        let continues = self.continues_from(goal.position, map).is_some();
        let (mut seeker, start) = match self.reading.take().filter(|_| continues) {
            Some(reading) => reading,
            None => (self.start(goal, map, setup, input)?, goal.position),
        };
        seeker.decompressor.request().read_ahead_until = goal.read_ahead_until;
        self.held.restart_at(self.held.end());
        let stepped = seeker.step(input, &mut WriterSink(&mut self.held.bytes));
        self.reached = seeker.decompressor.raw_position();
        // A decoder that was started for another position may have stopped short of this one, or have
        // read ahead into damage that does not concern it. The next step starts a new one.
        let is_fresh = start == goal.position;
        match stepped.inspect_err(|_| self.held.bytes.clear()) {
            Err(error) if is_fresh || !error.is_bad_data() => return Err(error),
            Ok(Status::Working) => self.reading = Some((seeker, start)),
            Ok(Status::Finished) if is_fresh && self.held.from(goal.position).is_empty() => {
                return Ok(Status::Finished);
            }
            _ => {}
        }
        Ok(Status::Working)
    }
}
