//! The DEFLATE decoder.
//!
//! One state machine serves a whole block and an endless stream alike: it can stop at any bit of
//! input and any byte of output. Within a block it runs the fast loop as far as that goes, then
//! takes one symbol with every check, and so on.

mod bits;
mod block_start;
mod canonical;
mod combine;
mod entry;
mod fast;
mod header;
mod table_sizes;
mod tables;
#[cfg(test)]
mod tests;

pub use block_start::BlockStart;

use super::cpu::{Cpu, Portable, Vector, loops};
use crate::codec::cells::Cell;
use crate::codec::{Alphabet, DecodeError, Step, Stop};
use bits::{BitBuffer, BitReader};
use entry::Entry;
use header::DynamicHeader;
use std::ops::Range;
use tables::Codes;

/// What output is made of.
pub trait Item: Copy {
    fn of(byte: u8) -> Self;
}

impl Item for u8 {
    #[inline(always)]
    fn of(byte: u8) -> Self {
        byte
    }
}

impl Item for Cell {
    #[inline(always)]
    fn of(byte: u8) -> Self {
        [byte, 0]
    }
}

/// What comes next in the stream.
#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    BlockHeader,
    StoredHeader,
    Stored { left: usize },
    Counts,
    Precode,
    CodeLengths,
    Symbols,
    Copy { left: usize, distance: usize },
    End,
    Failed(DecodeError),
}

pub struct Decoder {
    state: State,
    held: BitBuffer,
    is_final: bool,
    is_fixed: bool,
    /// The bytes of input that the last dynamic block has had. The next is probably about as long.
    block_len: usize,
    /// Whether it stops with [`Stop::BlockEnd`] after every block that is not final.
    pub stops_at_blocks: bool,
    header: DynamicHeader,
    codes: Codes,
}

impl Default for Decoder {
    fn default() -> Self {
        Self {
            state: State::BlockHeader,
            held: BitBuffer::default(),
            is_final: false,
            is_fixed: false,
            block_len: 0,
            stops_at_blocks: false,
            header: DynamicHeader::new(),
            codes: Codes::new(),
        }
    }
}

impl From<DecodeError> for Stop {
    fn from(error: DecodeError) -> Self {
        Self::Invalid(error)
    }
}

impl Decoder {
    pub fn reset(&mut self) {
        self.move_to(BlockStart::START);
    }

    pub fn decode<T: Item>(&mut self, input: &[u8], output: &mut [T], filled: usize) -> Step {
        match Vector::detect() {
            Some(cpu) => self.decode_on(cpu, input, output, filled),
            None => self.decode_on(Portable, input, output, filled),
        }
    }

    pub fn find_block_start(&mut self, input: &[u8], range: Range<usize>) -> Option<(usize, BlockStart)> {
        match Vector::detect() {
            Some(cpu) => cpu.run(
                loops::FindBlockStart,
                #[inline(always)]
                || self.search(input, range),
            ),
            None => self.search(input, range),
        }
    }

    fn decode_on<C: Cpu, T: Item>(
        &mut self,
        cpu: C,
        input: &[u8],
        output: &mut [T],
        mut filled: usize,
    ) -> Step {
        let mut reader = BitReader { input, position: 0, held: self.held };
        let stop = loop {
            match self.advance(cpu, &mut reader, output, &mut filled) {
                Ok(State::BlockHeader) if self.stops_at_blocks => {
                    self.state = State::BlockHeader;
                    break Stop::BlockEnd;
                }
                Ok(state) => self.state = state,
                Err(stop) => break stop,
            }
        };
        if let Stop::Invalid(error) = stop {
            self.state = State::Failed(error);
        }
        if stop != Stop::NeedsInput {
            reader.give_back();
        }
        self.held = reader.held;
        let is_between_blocks =
            stop == Stop::NeedsInput && self.state == State::BlockHeader && self.held.count == 0;
        Step {
            consumed: reader.position,
            filled,
            stop: if is_between_blocks { Stop::BetweenBlocks } else { stop },
        }
    }

    fn after_block(&self) -> State {
        if self.is_final { State::End } else { State::BlockHeader }
    }

    /// Deals with the current state and returns the next.
    fn advance<C: Cpu, T: Item>(
        &mut self,
        cpu: C,
        reader: &mut BitReader<'_>,
        output: &mut [T],
        filled: &mut usize,
    ) -> Result<State, Stop> {
        Ok(match self.state {
            State::BlockHeader => {
                let fields = reader.take(3).ok_or(Stop::NeedsInput)?;
                self.is_final = fields & 1 == 1;
                self.is_fixed = fields >> 1 == 1;
                match fields >> 1 {
                    0 => State::StoredHeader,
                    1 => State::Symbols,
                    2 => State::Counts,
                    _ => return Err(DecodeError::ReservedBlockType.into()),
                }
            }
            State::StoredHeader => {
                reader.align();
                let fields = reader.take(32).ok_or(Stop::NeedsInput)?;
                if fields as u16 != !(fields >> 16) as u16 {
                    return Err(DecodeError::StoredLengthMismatch.into());
                }
                reader.give_back();
                State::Stored { left: usize::from(fields as u16) }
            }
            State::Stored { left: 0 } => self.after_block(),
            State::Stored { left } => {
                let from = &reader.input[reader.position..];
                let to = &mut output[*filled..];
                let len = left.min(from.len()).min(to.len());
                if len == 0 {
                    return Err(if from.is_empty() { Stop::NeedsInput } else { Stop::OutputFull });
                }
                cpu.run(
                    loops::CopyStored,
                    #[inline(always)]
                    || to.iter_mut().zip(&from[..len]).for_each(|(item, &byte)| *item = T::of(byte)),
                );
                reader.position += len;
                *filled += len;
                State::Stored { left: left - len }
            }
            State::Counts => self.header.read_counts(reader).map(|()| State::Precode)?,
            State::Precode => {
                self.header.read_precode(reader, &mut self.codes).map(|()| State::CodeLengths)?
            }
            State::CodeLengths => {
                cpu.run(
                    loops::BuildTables,
                    #[inline(always)]
                    || {
                        self.header.read_lens::<false>(reader, &self.codes)?;
                        let at_hand = reader.input.len() - reader.position;
                        self.header
                            .build::<T>(&mut self.codes, std::mem::take(&mut self.block_len).min(at_hand))
                    },
                )?;
                State::Symbols
            }
            State::Symbols => {
                let codes = if self.is_fixed { Codes::fixed() } else { &self.codes };
                let before = reader.position;
                fast::decode(cpu, reader, codes, output, filled);
                self.block_len += if self.is_fixed { 0 } else { reader.position - before };
                careful_symbol(reader, codes, output, filled)?.unwrap_or(self.after_block())
            }
            State::Copy { left: 0, .. } => State::Symbols,
            State::Copy { .. } if *filled == output.len() => return Err(Stop::OutputFull),
            State::Copy { left, distance } => {
                let len = left.min(output.len() - *filled);
                // Each copy doubles the stretch that repeats.
                let from = *filled - distance;
                let mut done = 0;
                while done < len {
                    let step = (distance + done).min(len - done);
                    output.copy_within(from..from + step, *filled + done);
                    done += step;
                }
                *filled += len;
                State::Copy { left: left - len, distance }
            }
            State::End => return Err(Stop::End),
            State::Failed(error) => return Err(error.into()),
        })
    }
}

/// Takes one literal or one whole match, or nothing. `None` is the end of the block.
fn careful_symbol<T: Item>(
    reader: &mut BitReader<'_>,
    codes: &Codes,
    output: &mut [T],
    filled: &mut usize,
) -> Result<Option<State>, Stop> {
    let stream = reader.peek();
    // Missing bits read as zeros. An entry found that way is the right one if it needs none of them.
    let need = |bits: u32| if reader.has(bits) { Ok(bits) } else { Err(Stop::NeedsInput) };

    let (entry, skipped) = codes.tables().find_litlen(stream);
    if entry.is_literal() {
        let used = need(codes.literal_lens[usize::from(entry.first_literal())].into())?;
        *output.get_mut(*filled).ok_or(Stop::OutputFull)? = T::of(entry.first_literal());
        *filled += 1;
        reader.consume(used);
        return Ok(Some(State::Symbols));
    }
    let mut used = need(skipped + entry.bits())?;
    if entry.is(Entry::END_OF_BLOCK) {
        reader.consume(used);
        return Ok(None);
    } else if entry.is_rare() {
        return Err(entry.error(Alphabet::Litlen).into());
    }
    let (left, distance) = if entry.is_slow() {
        let (span, before) = codes.tables().find_distance(stream >> used);
        let distance = span.value(stream >> (used + before));
        used = need(used + before + span.bits())?;
        if span.is_rare() {
            return Err(span.error(Alphabet::Distance).into());
        }
        (entry.value(stream >> skipped), distance)
    } else {
        (entry.len(), entry.value(stream))
    };
    if distance > *filled {
        return Err(DecodeError::DistanceBeforeStart.into());
    }
    reader.consume(used);
    Ok(Some(State::Copy { left, distance }))
}
