//! Reads content from any offset, in short steps, without going through the file first.
//!
//! Two decoders share the source. The *first pass* only ever goes forward, so it checks every CRC, and
//! it makes the map on its way. A [`Rereader`] serves all that lies behind it, and what an index leads to.

use super::common_source::CommonSource;
use crate::api::failure::StreamState;
use crate::api::memory_sinks::SliceThenQueue;
use crate::container::Header;
use crate::error::{Error, Result};
use crate::io::{Buffered, Source};
use crate::options::Options;
use crate::pipeline::map::{Index, Recording, SeekMap};
use crate::pipeline::seek::{Goal, Held, Rereader, Seeker};
use crate::pipeline::{Request, Setup, Status};
use std::fmt;
use std::ops::Range;
use std::sync::Arc;

/// Reads the content of a [`Source`] from any offset, for a caller that must get control back often, as
/// a binding does that heeds signals.
///
/// Unlike an [`Archive`](crate::Archive), it reads nothing ahead of need, and gives all the content
/// before a fault. It remembers points as it goes, so a seek back resumes nearby. A seek forward passes
/// over this crate's blocks and BGZF without decoding them. Any source can be read in order, but a seek
/// back needs one of known length.
///
/// ```
/// use pargz::frontend::{Seekable, SteppingReader};
///
/// let options = pargz::Options::new();
/// let gzip = std::io::Cursor::new(pargz::compress_to_vec(b"0123456789", &options)?);
/// let mut reader = SteppingReader::new(Seekable::new(gzip)?, &options)?;
/// reader.seek(7);
/// while reader.held().is_empty() && reader.step(&mut [])?.is_some() {}
/// assert_eq!(reader.held(), b"789");
/// # Ok::<(), pargz::Error>(())
/// ```
pub struct SteppingReader {
    first_pass: FirstPass,
    rereader: Rereader,
    rereader_input: Buffered<CommonSource>,
    index: Option<Arc<Index>>,
    setup: Setup,
    position: u64,
    read_ahead_until: u64,
    state: StreamState,
}

struct FirstPass {
    seeker: Seeker,
    input: Buffered<CommonSource>,
    held: Held,
    /// How it has ended, which is told once `held` has been read.
    outcome: Option<Result<()>>,
}

impl FirstPass {
    /// The offset in the content that it has come to.
    fn reached(&self) -> u64 {
        self.seeker.decompressor.raw_position()
    }

    /// As [`SteppingReader::step`], for a position that it has not passed.
    fn step(&mut self, goal: Goal, into: &mut [u8]) -> Result<Option<usize>> {
        if let Some(outcome) =
            self.outcome.take_if(|outcome| outcome.as_ref().is_err_and(Error::is_transient))
        {
            outcome?;
        } else if let Some(outcome) = &self.outcome {
            return outcome.clone().map(|()| None);
        }
        let decompressor = &mut self.seeker.decompressor;
        decompressor.want_from(goal.position);
        decompressor.request().read_ahead_until = goal.read_ahead_until;
        self.held.bytes.clear();
        let mut sink = SliceThenQueue { slice: into, filled: 0, queue: &mut self.held.bytes };
        let mut stepped = self.seeker.step(&mut self.input, &mut sink);
        // The slice can be decoded into only after it has a window of content, so it is worth going on.
        while (1..sink.slice.len()).contains(&sink.filled)
            && matches!(stepped, Ok(Status::Working))
            && self.seeker.decompressor.has_data_at_hand(&self.input)
        {
            stepped = self.seeker.step(&mut self.input, &mut sink);
        }
        let filled = sink.filled;
        self.held.offset = goal.position + filled as u64;
        if !self.held.bytes.is_empty() && goal.read_ahead_until <= self.held.end() {
            // The caller may not come back for a long time.
            self.input.free_spent_buffer();
        }
        self.outcome = (!matches!(stepped, Ok(Status::Working))).then(|| stepped.map(drop));
        Ok(Some(filled))
    }
}

impl SteppingReader {
    /// A reader at the start of the content, which has read nothing yet.
    ///
    /// # Errors
    ///
    /// As for [`Decoder::new`](crate::Decoder::new).
    pub fn new(source: impl Source + Send + 'static, options: &Options) -> Result<Self> {
        let memory = options.points_memory();
        let setup = Setup::for_reading(options, memory)?;
        let source = CommonSource::new(source);
        let mut input = Buffered::new(source.clone(), &setup.workers.buffers);
        let request = Request { keeps_extents: true, ..setup.request.clone() };
        let mut seeker = Seeker::new(&SeekMap::default(), request, &setup.workers, &mut input)?;
        seeker.record(Recording::ForSeeking { spacing: options.index_spacing, memory });
        Ok(Self {
            first_pass: FirstPass { seeker, input, held: Held::default(), outcome: None },
            rereader: Rereader::default(),
            rereader_input: Buffered::new(source, &setup.workers.buffers),
            index: None,
            setup,
            position: 0,
            read_ahead_until: 0,
            state: StreamState::default(),
        })
    }

    /// Like [`new`](Self::new), but a seek goes by a GZIDX or `.gzi` index. Both must be of known length.
    ///
    /// # Errors
    ///
    /// As for [`Archive::with_index`](crate::Archive::with_index).
    pub fn with_index(
        source: impl Source + Send + 'static,
        index: impl Source + Send + 'static,
        options: &Options,
    ) -> Result<Self> {
        let mut this = Self::new(source, options)?;
        this.first_pass.seeker.decompressor.tracker().recorder = None;
        this.index = Some(Arc::new(Index::open(Box::new(index), &mut this.rereader_input, options.codec)?));
        Ok(this)
    }

    /// The offset in the content of the next byte.
    pub fn position(&self) -> u64 {
        self.position
    }

    /// Sets the position, which may lie past the end. The work is left to [`step`](Self::step).
    pub fn seek(&mut self, position: u64) {
        self.position = position;
    }

    /// The content at the position, as far as it has been decoded.
    pub fn held(&self) -> &[u8] {
        match self.first_pass.held.from(self.position) {
            [] => self.rereader.held.from(self.position),
            held => held,
        }
    }

    /// Lets the workers decode up to this offset in the content. Unless it lies well past the position,
    /// the calling thread decodes what it needs, and little memory is held.
    pub fn read_ahead_until(&mut self, offset: u64) {
        self.read_ahead_until = offset;
    }

    /// Does a short piece of work towards the content at the position. It may put some into `into`, and
    /// then moves the position past that; any more is [`held`](Self::held). Returns how much it has put
    /// there, which is often none, or `None` if the content ends at or before the position.
    ///
    /// # Errors
    ///
    /// As for [`Decoder`](crate::Decoder), and the same ones are repeated.
    /// [`Refused`](crate::ErrorKind::Refused) after a seek back in a source of unknown length.
    pub fn step(&mut self, into: &mut [u8]) -> Result<Option<usize>> {
        let held = self.held();
        let len = if held.is_empty() {
            let mut state = std::mem::replace(&mut self.state, StreamState::Busy);
            let decoded = state.unless_failed(|| self.decode(into));
            self.state = state;
            decoded??
        } else {
            let len = held.len().min(into.len());
            into[..len].copy_from_slice(&held[..len]);
            Some(len)
        };
        self.position += len.unwrap_or(0) as u64;
        Ok(len)
    }

    fn decode(&mut self, into: &mut [u8]) -> Result<Option<usize>> {
        let Self { first_pass, rereader, rereader_input, index, setup, position, .. } = self;
        let position = *position;
        let reached = first_pass.reached();
        let read_ahead_until = self.read_ahead_until.max(position.saturating_add(1));
        let end = if index.is_some() { u64::MAX } else { reached };
        let goal = Goal { position, read_ahead_until, end };
        let has_shortcut = (index.as_ref().and_then(|index| index.approach(position)))
            .is_some_and(|(from, _)| from.raw_offset > reached);
        if position >= reached && (!has_shortcut || matches!(first_pass.outcome, Some(Ok(())))) {
            *rereader = Rereader::default();
            return first_pass.step(goal, into);
        } else if rereader_input.known_len().is_none() {
            return Err(Error::refused("cannot seek back in an input that cannot seek"));
        }
        let step = |map: &SeekMap| rereader.step(goal, map, setup, rereader_input);
        match first_pass.seeker.with_map(index.clone(), step)? {
            Status::Working => Ok(Some(0)),
            Status::Finished if position < reached => Err(Error::truncated()),
            Status::Finished => Ok(None),
        }
    }

    /// An offset that the content is known to reach. Once a step has returned `None`, it is the length.
    pub fn len_so_far(&self) -> u64 {
        self.first_pass.reached().max(self.rereader.reached)
    }

    /// The header of the first member, once a read from the start has come past it.
    pub fn header(&self) -> Option<&Header> {
        self.first_pass.seeker.decompressor.header()
    }

    /// The offsets in the source that reading `range` of the content needs, going by the index, for a
    /// caller that fetches them from afar in one request. A few small reads elsewhere remain.
    pub fn packed_range(&self, range: Range<u64>) -> Range<u64> {
        let (start, end) = SeekMap { index: self.index.clone(), ..SeekMap::default() }.packed_span(range);
        start..end.or(self.rereader_input.known_len()).unwrap_or(u64::MAX)
    }
}

impl fmt::Debug for SteppingReader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SteppingReader").field("position", &self.position).finish_non_exhaustive()
    }
}
