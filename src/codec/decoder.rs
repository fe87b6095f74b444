//! A decoder of either codec.

use super::cells::Cell;
use super::{BlockStart, Codec, Step, miniz, native};
use std::ops::Range;

enum State {
    Native(Box<native::Decoder>),
    Miniz(Box<miniz::Decoder>),
    Dropped,
}

thread_local! {
    // A thread keeps its codec state between blocks and between files.
    static KEPT: std::cell::Cell<State> = const { std::cell::Cell::new(State::Dropped) };
}

/// Its state goes back to the thread when it is dropped.
pub struct Decoder(State);

impl Decoder {
    /// At the start of a DEFLATE stream.
    pub fn new(codec: Codec) -> Self {
        let mut this = Self(match (codec, KEPT.try_with(|kept| kept.replace(State::Dropped))) {
            (Codec::Native, Ok(state @ State::Native(_))) | (Codec::Miniz, Ok(state @ State::Miniz(_))) => {
                state
            }
            (Codec::Native, _) => State::Native(Box::default()),
            (Codec::Miniz, _) => State::Miniz(miniz::Decoder::boxed()),
        });
        this.reset();
        this
    }

    pub fn reset(&mut self) {
        match &mut self.0 {
            State::Miniz(state) => state.reset(),
            _ => self.native().reset(),
        }
    }

    /// Decodes into `output[filled..]`, which it may scribble on beyond the bytes it reports.
    /// `output[..filled]` is the history: all of the stream so far, or its last
    /// [`WINDOW`](super::WINDOW) bytes. After the end or a fault, it reports that again.
    pub fn decode(&mut self, input: &[u8], output: &mut [u8], filled: usize) -> Step {
        match &mut self.0 {
            State::Miniz(state) => state.decode(input, output, filled),
            _ => self.native().decode(input, output, filled),
        }
    }

    /// Bits of input that count as consumed, but lie after the point that it has reached.
    pub fn held_bits(&self) -> u64 {
        if let State::Native(state) = &self.0 { state.held_bits() } else { 0 }
    }

    /// Whether a whole symbol comes next, so that [`skip_to_symbol`](Self::skip_to_symbol) can lead here.
    pub fn is_at_symbol(&self) -> bool {
        matches!(&self.0, State::Native(state) if state.is_at_symbol())
    }

    /// Whether to stop with [`BlockEnd`](super::Stop::BlockEnd) after every block, until it is moved
    /// or reset. Only the native codec can.
    pub fn stop_at_blocks(&mut self, stops: bool) {
        if let State::Native(state) = &mut self.0 {
            state.stops_at_blocks = stops;
        }
    }

    /// The bytes that are left of the stored block which it is in, or 0. Only the native codec tells.
    pub fn stored_len(&self) -> usize {
        if let State::Native(state) = &self.0 { state.stored_len() } else { 0 }
    }

    /// Within a stored block, passes over up to `most` bytes of input and returns how many. They are
    /// the next content, and the caller must add them to the history.
    pub fn skip_stored(&mut self, most: usize) -> usize {
        self.native().skip_stored(most)
    }

    /// How far back the match reaches that it is in the middle of, or 0. Only the native codec tells.
    pub fn pending_distance(&self) -> usize {
        if let State::Native(state) = &self.0 { state.pending_distance() } else { 0 }
    }

    pub fn is_at(&self, block_start: BlockStart) -> bool {
        matches!(&self.0, State::Native(state) if state.is_at(block_start))
    }

    fn native(&mut self) -> &mut native::Decoder {
        let State::Native(state) = &mut self.0 else {
            unreachable!("only the native codec starts within a stream")
        };
        state
    }

    /// The offset and state of what seems to be the start of a block, about within `range`. Only for the native
    /// codec, like all that follow. Afterwards the decoder has to be moved to such a start.
    pub fn search(&mut self, input: &[u8], range: Range<usize>) -> Option<(usize, BlockStart)> {
        self.native().find_block_start(input, range)
    }

    pub fn move_to(&mut self, block_start: BlockStart) {
        self.native().move_to(block_start);
    }

    /// Moves to a block that starts after the first `used_bits` of `byte`.
    pub fn start_within(&mut self, byte: u8, used_bits: u32) {
        self.native().start_within(byte, used_bits);
    }

    /// Having read the header of a block, moves to a symbol of that block which starts after the
    /// first `used_bits` of `byte`. False if it does not stand among the symbols of a block.
    pub fn skip_to_symbol(&mut self, byte: u8, used_bits: u32) -> bool {
        self.native().skip_to_symbol(byte, used_bits)
    }

    /// Like [`decode`](Self::decode), after a history that is not known. Bytes may follow cells,
    /// but cells follow only a `BlockStart`.
    pub fn decode_cells(&mut self, input: &[u8], output: &mut [Cell], filled: usize) -> Step {
        self.native().decode(input, output, filled)
    }
}

impl Drop for Decoder {
    fn drop(&mut self) {
        let state = std::mem::replace(&mut self.0, State::Dropped);
        _ = KEPT.try_with(|kept| kept.set(state));
    }
}
