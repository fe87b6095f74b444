//! The header of a dynamic block, read so that it can stop and go on at any bit.

use super::bits::BitReader;
use super::tables::Codes;
use crate::codec::native::format::{DISTANCE_SYMBOLS, FIRST_LENGTH, LITLEN_SYMBOLS, PRECODE_ORDER};
use crate::codec::{Alphabet, DecodeError, Stop};

pub struct DynamicHeader {
    litlen_count: usize,
    total_count: usize,
    precode_count: usize,
    /// How many lengths of the precode, or after it of the two codes, have been read.
    done: usize,
    precode_lens: [u8; PRECODE_ORDER.len()],
    lens: [u8; LITLEN_SYMBOLS + DISTANCE_SYMBOLS],
}

impl DynamicHeader {
    pub const fn new() -> Self {
        Self {
            litlen_count: 0,
            total_count: 0,
            precode_count: 0,
            done: 0,
            precode_lens: [0; _],
            lens: [0; _],
        }
    }

    #[inline(always)]
    pub fn read_counts(&mut self, reader: &mut BitReader<'_>) -> Result<(), Stop> {
        let fields = reader.take(14).ok_or(Stop::NeedsInput)? as usize;
        let litlens = FIRST_LENGTH + (fields & 31);
        let distances = 1 + (fields >> 5 & 31);
        if litlens > LITLEN_SYMBOLS {
            return Err(DecodeError::TooManySymbols(Alphabet::Litlen).into());
        } else if distances > DISTANCE_SYMBOLS {
            return Err(DecodeError::TooManySymbols(Alphabet::Distance).into());
        }
        self.litlen_count = litlens;
        self.total_count = litlens + distances;
        self.precode_count = 4 + (fields >> 10);
        self.done = 0;
        self.precode_lens = [0; _];
        self.lens = [0; _];
        Ok(())
    }

    #[inline(always)]
    pub fn read_precode(&mut self, reader: &mut BitReader<'_>, codes: &mut Codes) -> Result<(), Stop> {
        while self.done < self.precode_count {
            self.precode_lens[PRECODE_ORDER[self.done]] = reader.take(3).ok_or(Stop::NeedsInput)? as u8;
            self.done += 1;
        }
        self.done = 0;
        Ok(codes.build_precode(&self.precode_lens)?)
    }

    /// With `IS_GUESS` it gives up as soon as the lengths cannot be those of two codes.
    #[inline(always)]
    pub fn read_lens<const IS_GUESS: bool>(
        &mut self,
        reader: &mut BitReader<'_>,
        codes: &Codes,
    ) -> Result<(), Stop> {
        let mut space: u32 = 0;
        /// A precode symbol and its extra bits.
        const LONGEST_ITEM: u32 = 7 + 7;
        while self.done < self.total_count {
            let stream = if reader.has(LONGEST_ITEM) { reader.held.bits } else { reader.peek() };
            let entry = codes.precode(stream);
            reader.consume(entry.bits()).ok_or(Stop::NeedsInput)?;
            if !entry.is_slow() {
                self.lens[self.done] = entry.first_literal();
                space += (1 << 16 >> entry.first_literal()) & 0xffff;
                if IS_GUESS && space > if self.done < self.litlen_count { 1 << 16 } else { 2 << 16 } {
                    return Err(DecodeError::OverSubscribed(Alphabet::Litlen).into());
                }
                self.done += 1;
                continue;
            }
            let value = entry.value(stream);
            let is_zeros = value >> 8 > 0;
            let end = self.done + value % 256;
            if !is_zeros && self.done == 0 {
                return Err(DecodeError::RepeatWithoutLength.into());
            } else if end > self.total_count {
                return Err(DecodeError::RepeatPastEnd.into());
            } else if !is_zeros {
                let previous = self.lens[self.done - 1];
                self.lens[self.done..end].fill(previous);
            }
            self.done = end;
        }
        Ok(())
    }

    #[inline(always)]
    pub fn build<T>(&self, codes: &mut Codes, expected_len: usize) -> Result<(), Stop> {
        let (litlen_lens, distance_lens) = self.lens[..self.total_count].split_at(self.litlen_count);
        Ok(codes.build::<T>(litlen_lens, distance_lens, expected_len)?)
    }
}
