//! Decodes DEFLATE data in order, on this thread and in bounded memory.

use super::boundary::Boundary;
use crate::codec::{Codec, Decoder, Stop, WINDOW};
use crate::container::Trailer;
use crate::error::{Error, Result};
use crate::io::{Buffer, BufferPool, Input, Sink};

/// Output per step: it is checked and written while still in the L2 cache.
const STEP_SIZE: usize = 256 << 10;

/// Stored blocks from this length on are offered to the sink where they lie in the input, which saves a copy.
const SHORTEST_PASSED: usize = 2 << 10;

/// More than the header of a block and its first symbol take.
const LONGEST_BLOCK_HEADER: usize = 1 << 10;

/// Moves `input` past the byte in which `bit` lies, and returns that byte.
fn take_byte_at(bit: u64, input: &mut Input) -> Result<u8> {
    input.seek(bit / 8);
    let byte = *input.peek(1)?.first().ok_or_else(Error::truncated)?;
    input.consume(1);
    Ok(byte)
}

pub struct Inflater {
    decoder: Decoder,
    window: Buffer,
    filled: usize,
    /// Why the decoder last stopped.
    stop: Stop,
    /// What the content so far calls for.
    pub trailer: Trailer,
}

impl Inflater {
    pub const MEMORY: u64 = (WINDOW + STEP_SIZE) as u64;

    pub fn new(codec: Codec, buffers: &BufferPool) -> Result<Self> {
        Self::after(&[], Decoder::new(codec), buffers)
    }

    /// `history` is the content that `decoder` comes after, or its last [`WINDOW`] bytes.
    pub fn after(history: &[u8], decoder: Decoder, buffers: &BufferPool) -> Result<Self> {
        let mut window = buffers.take(WINDOW + STEP_SIZE)?;
        window[..history.len()].copy_from_slice(history);
        Ok(Self {
            decoder,
            window,
            filled: history.len(),
            stop: Stop::OutputFull,
            trailer: Trailer::default(),
        })
    }

    /// For the block that starts at `bit` of an input that can seek, which is moved there. With a
    /// `symbol_bit`, it goes on from the symbol of that block which starts there.
    pub fn entering(
        bit: u64,
        symbol_bit: Option<u64>,
        history: &[u8],
        input: &mut Input,
        buffers: &BufferPool,
    ) -> Result<Self> {
        let mut decoder = Decoder::new(Codec::Native);
        decoder.start_within(take_byte_at(bit, input)?, (bit % 8) as u32);
        let mut this = Self::after(history, decoder, buffers)?;
        if let Some(symbol_bit) = symbol_bit {
            // With no room for output, it reads the header and stops.
            this.decoder.decode(input.peek(LONGEST_BLOCK_HEADER)?, &mut this.window[..WINDOW], WINDOW);
            if !this.decoder.skip_to_symbol(take_byte_at(symbol_bit, input)?, (symbol_bit % 8) as u32) {
                return Err(Error::damaged(format!("the block at byte {} has changed", bit / 8)));
            }
        }
        Ok(this)
    }

    /// The decoder, its last window and the sums so far.
    pub fn into_parts(self) -> (Decoder, Vec<u8>, Trailer) {
        let history = self.history().to_vec();
        (self.decoder, history, self.trailer)
    }

    fn history(&self) -> &[u8] {
        &self.window[self.filled.saturating_sub(WINDOW)..self.filled]
    }

    /// Whether a step ends with each block, so that [`boundary`](Self::boundary) shows them all.
    pub fn stop_at_blocks(&mut self, stops: bool) {
        self.decoder.stop_at_blocks(stops);
    }

    /// Where the last step has stopped, if decoding could start there.
    pub fn boundary(&self, input: &Input, raw_offset: u64) -> Option<Boundary> {
        Boundary::of_decoder(&self.decoder, self.stop, input.position(), raw_offset)
    }

    /// Whether the input so far ends exactly where a block does.
    pub fn is_between_blocks(&self) -> bool {
        self.stop == Stop::BetweenBlocks
    }

    /// Decodes some more and hands it to `deliver`. Returns true once the input stands at the
    /// member's trailer. It reads only when all that it could make has been delivered.
    pub fn step(&mut self, input: &mut Input, deliver: &mut dyn FnMut(&[u8]) -> Result<()>) -> Result<bool> {
        self.step_until(u64::MAX, input, deliver)
    }

    /// Like [`step`](Self::step), for an input that counts as ending at the offset `end`.
    pub fn step_until(
        &mut self,
        end: u64,
        input: &mut Input,
        deliver: &mut dyn FnMut(&[u8]) -> Result<()>,
    ) -> Result<bool> {
        let data = self.next_input(end, input)?;
        let consumed = self.decode(data, deliver)?;
        self.conclude(consumed, input)
    }

    /// Like [`step`](Self::step), but makes the content in the memory of `sink` if that has any to lend.
    pub fn step_into(&mut self, input: &mut Input, sink: &mut dyn Sink) -> Result<bool> {
        let data = self.next_input(u64::MAX, input)?;
        let history_len = self.history().len();
        let mut consumed = None;
        sink.lend(history_len, STEP_SIZE, &mut |memory| {
            let step = self.decoder.decode(data, memory, history_len);
            consumed = Some(step.consumed);
            self.stop = step.stop;
            self.trailer.add(&memory[history_len..step.filled]);
            self.remember(&memory[history_len.max(step.filled.saturating_sub(WINDOW))..step.filled]);
            step.filled - history_len
        })?;
        match consumed {
            Some(consumed) => self.conclude(consumed, input),
            None if self.filled >= WINDOW && self.decoder.stored_len() >= SHORTEST_PASSED => {
                let consumed = self.pass_stored(data, sink)?;
                self.conclude(consumed, input)
            }
            None => self.step(input, &mut |content| sink.append(content)),
        }
    }

    /// The input that is held before the offset `end`, which is read if the decoder needs more.
    fn next_input<'a>(&self, end: u64, input: &'a mut Input) -> Result<&'a [u8]> {
        let left = end.saturating_sub(input.position());
        if matches!(self.stop, Stop::NeedsInput | Stop::BetweenBlocks)
            && (left == 0 || input.peek_some()?.is_empty())
        {
            return Err(Error::truncated());
        }
        Ok(&input.held()[..left.min(input.held().len() as u64) as usize])
    }

    /// Moves the history to the front of the buffer, unless `len` more bytes fit after it.
    fn make_space(&mut self, len: usize) {
        if self.filled + len > self.window.len() {
            self.window.copy_within(self.filled - WINDOW..self.filled, 0);
            self.filled = WINDOW;
        }
    }

    /// Adds up to a window of `content`, which was not decoded into the buffer, to the history.
    fn remember(&mut self, content: &[u8]) {
        if content.len() == WINDOW {
            self.filled = 0;
        }
        self.make_space(content.len());
        self.window[self.filled..][..content.len()].copy_from_slice(content);
        self.filled += content.len();
    }

    /// Decodes into the buffer, delivers that, and returns how much of `data` it has used.
    fn decode(&mut self, data: &[u8], deliver: &mut dyn FnMut(&[u8]) -> Result<()>) -> Result<usize> {
        self.make_space(1);
        let step = self.decoder.decode(data, &mut self.window, self.filled);
        let content = &self.window[std::mem::replace(&mut self.filled, step.filled)..step.filled];
        self.stop = step.stop;
        self.trailer.add(content);
        deliver(content).map(|()| step.consumed)
    }

    /// Delivers a row of stored blocks straight from `data`, and returns how much of that it has used.
    fn pass_stored(&mut self, data: &[u8], sink: &mut dyn Sink) -> Result<usize> {
        let data = &data[..data.len().min(STEP_SIZE)];
        let mut parts: Vec<&[u8]> = Vec::new();
        let mut used = 0;
        loop {
            let part = &data[used..][..self.decoder.skip_stored(data.len() - used)];
            self.trailer.add(part);
            parts.push(part);
            // With no room for output, it reads the next header and stops.
            let step = self.decoder.decode(&data[used + part.len()..], &mut self.window[..WINDOW], WINDOW);
            used += part.len() + step.consumed;
            self.stop = step.stop;
            if step.stop != Stop::OutputFull || self.decoder.stored_len() < SHORTEST_PASSED {
                break;
            }
        }
        let len: usize = parts.iter().map(|part| part.len()).sum();
        if !sink.append_parts(&parts)? {
            self.make_space(len);
            for part in parts {
                self.window[self.filled..][..part.len()].copy_from_slice(part);
                self.filled += part.len();
            }
            return sink.append(&self.window[self.filled - len..self.filled]).map(|()| used);
        }
        let mut too_old = len.saturating_sub(WINDOW);
        self.filled = if too_old > 0 { 0 } else { self.filled };
        for part in parts {
            let skipped = too_old.min(part.len());
            too_old -= skipped;
            self.remember(&part[skipped..]);
        }
        Ok(used)
    }

    /// Moves `input` past what a step has `consumed`, and says whether the data has ended.
    fn conclude(&self, consumed: usize, input: &mut Input) -> Result<bool> {
        input.consume(consumed);
        match self.stop {
            Stop::Invalid(error) => Err(Error::damaged(format!(
                "damaged near byte {}: {error}",
                input.position() - self.decoder.held_bits() / 8
            ))),
            stop => Ok(stop == Stop::End),
        }
    }
}
