//! A decoder of either codec.

use super::cells::Cell;
use super::{Codec, Seam, Step, miniz, native};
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

    /// Bytes that count as consumed, but lie after the point that it has reached.
    pub fn held_bytes(&self) -> u64 {
        if let State::Native(state) = &self.0 { state.held_bytes() } else { 0 }
    }

    /// The bits that count as consumed, if a block starts with them.
    pub fn bits_held_at_block(&self) -> Option<u32> {
        if let State::Native(state) = &self.0 { state.bits_held_at_block() } else { None }
    }

    pub fn is_at(&self, seam: Seam) -> bool {
        matches!(&self.0, State::Native(state) if state.is_at(seam))
    }

    fn native(&mut self) -> &mut native::Decoder {
        let State::Native(state) = &mut self.0 else {
            unreachable!("only the native codec starts at a seam")
        };
        state
    }

    /// The offset and seam of a block that seems to start about within `range`. Only for the native
    /// codec, like all that follow. Afterwards the decoder has to be moved to a seam.
    pub fn search(&mut self, input: &[u8], range: Range<usize>) -> Option<(usize, Seam)> {
        self.native().find_seam(input, range)
    }

    pub fn move_to(&mut self, seam: Seam) {
        self.native().move_to(seam);
    }

    /// Moves to a block that starts after the first `used_bits` of `byte`.
    pub fn start_within(&mut self, byte: u8, used_bits: u32) {
        self.native().start_within(byte, used_bits);
    }

    /// Whether to stop with [`BetweenBlocks`](super::Stop::BetweenBlocks) after every block, until it is moved.
    pub fn stop_at_blocks(&mut self, stops: bool) {
        self.native().stops_at_blocks = stops;
    }

    /// Like [`decode`](Self::decode), after a history that is not known. Bytes may follow cells,
    /// but cells follow only a seam.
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
