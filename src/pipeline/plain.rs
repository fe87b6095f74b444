//! Streams a member that has no marks, in bounded memory.

use super::relay::Relay;
use crate::codec::{Codec, Decoder, Stop, WINDOW};
use crate::container::Trailer;
use crate::engine::Crew;
use crate::error::{Error, Result};
use crate::storage::{Buffer, Input};
use std::io::Read;

/// Output per step on one thread: it is checked and written while still in the L2 cache.
const STEP_SIZE: usize = 256 << 10;
/// A member that has shown this much content is worth a second thread.
const RELAY_AFTER: u64 = 1 << 20;

/// A decoder with its recent output.
pub struct Inflow {
    pub decoder: Decoder,
    pub window: Buffer,
    pub filled: usize,
}

enum Mode {
    Here(Inflow),
    Relayed(Relay),
}

pub struct PlainMember {
    mode: Option<Mode>,
    /// What the content so far calls for.
    pub trailer: Trailer,
}

impl PlainMember {
    pub fn new(codec: Codec, crew: &Crew) -> Result<Self> {
        Self::after(&[], codec, crew)
    }

    /// A decoder at a block boundary. `history` is the content before it, or its last [`WINDOW`] bytes.
    pub fn after(history: &[u8], codec: Codec, crew: &Crew) -> Result<Self> {
        let mut window = crew.spares.take(WINDOW + STEP_SIZE)?;
        window[..history.len()].copy_from_slice(history);
        let inflow = Inflow { decoder: Decoder::new(codec), window, filled: history.len() };
        Ok(Self { mode: Some(Mode::Here(inflow)), trailer: Trailer::default() })
    }

    /// Decodes some more and hands it to `deliver`. Returns true once the input stands at the
    /// member's trailer.
    pub fn step<R: Read>(
        &mut self,
        input: &mut Input<R>,
        crew: &Crew,
        deliver: &mut dyn FnMut(&[u8]) -> Result<()>,
    ) -> Result<bool> {
        let is_long = self.trailer.content_len() >= RELAY_AFTER;
        let mut deliver = |content: &[u8]| {
            self.trailer.add(content);
            deliver(content)
        };
        let mut mode = match self.mode.take().expect("not used after an error") {
            Mode::Here(inflow) if is_long && crew.is_parallel() => Mode::Relayed(Relay::start(inflow, crew)),
            mode => mode,
        };
        let stop = match &mut mode {
            Mode::Here(inflow) => inflow.step(input, &mut deliver)?,
            Mode::Relayed(relay) => relay.step(input, &mut deliver)?,
        };
        self.mode = Some(mode);
        match stop {
            Stop::Flawed(flaw) => {
                Err(Error::damaged(format!("damaged near byte {}: {flaw}", input.position())))
            }
            stop => Ok(stop == Stop::End),
        }
    }
}

impl Inflow {
    pub fn history(&self) -> &[u8] {
        &self.window[self.filled.saturating_sub(WINDOW)..self.filled]
    }

    fn step<R: Read>(
        &mut self,
        input: &mut Input<R>,
        deliver: &mut dyn FnMut(&[u8]) -> Result<()>,
    ) -> Result<Stop> {
        if self.filled == self.window.len() {
            self.window.copy_within(self.filled - WINDOW.., 0);
            self.filled = WINDOW;
        }
        let bytes = input.peek_some()?;
        let is_last = bytes.is_empty();
        let step = self.decoder.decode(bytes, &mut self.window, self.filled);
        input.consume(step.consumed);
        deliver(&self.window[self.filled..step.filled])?;
        self.filled = step.filled;
        match step.stop {
            Stop::NeedsInput | Stop::BetweenBlocks if is_last => Err(Error::truncated()),
            stop => Ok(stop),
        }
    }
}
