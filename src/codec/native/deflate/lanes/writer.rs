//! One lane's DEFLATE stream.
//!
//! Building a code takes as long as writing thousands of steps. So symbols are counted on a sample,
//! every symbol gets a code, and a block stays open for as long as its code suits the samples.

use super::codebook::{BATCH_RESERVE_BITS, Codebook, MOST_STEP_BITS};
use super::sample::{Sample, Size};
use super::step::Steps;
use crate::codec::native::cpu::{Cpu, loops};
use crate::codec::native::deflate::bits::BitWriter;
use crate::codec::native::deflate::block::{self, Code};
use crate::codec::native::deflate::tokens::SYMBOLS;
use crate::codec::native::format::MAX_CODE_LEN;
use std::ops::Range;

/// The bits that a new code must save. They pay for its header, for chance in the sample, and for the
/// time to build it.
const LEAST_GAIN_BITS: f32 = 2500.0;
/// Matches pay if they save this share of what literals alone would take.
const LEAST_SAVING: f32 = 0.02;
/// Hardly any data takes fewer bits a byte as literals, so matches that get below this surely pay.
const FEWEST_LITERAL_BITS: f32 = 1.8;
/// Data that takes more bits per byte than this is written in stored blocks.
const NOISE_BITS: f32 = 7.9;

/// How a lane's input was written.
pub enum Written {
    Steps,
    /// The matches did not pay, so the input was written without them. Holds a sample of its bytes.
    Literals(Box<Sample>),
}

struct OpenBlock {
    lens: [u8; SYMBOLS],
    codebook: Codebook,
    /// How many bits per step the code took above an ideal one when it was new.
    shortfall: f32,
}

pub struct Writer<'a> {
    input: &'a [u8],
    out: BitWriter<'a>,
    block: Option<OpenBlock>,
    /// The input before this is written, except for the last `waiting` bytes.
    position: usize,
    /// How many bytes before `position` have yet to be written in a stored block.
    waiting: usize,
}

impl<'a> Writer<'a> {
    pub fn new(input: &'a [u8], start: usize, out: BitWriter<'a>) -> Self {
        Self { input, out, block: None, position: start, waiting: 0 }
    }

    /// The lane's stream, which is whole after [`finish`](Self::finish).
    pub fn stream(&self) -> &[u8] {
        self.out.written()
    }

    fn close_block(&mut self) -> Option<()> {
        self.block.take().inspect(|block| block.codebook.end_block(&mut self.out));
        let waiting = &self.input[self.position - std::mem::take(&mut self.waiting)..self.position];
        if waiting.is_empty() { Some(()) } else { block::write_stored(&mut self.out, waiting, false) }
    }

    /// Starts a new block, with a code for `large_sample`, unless the open one suits `sample`. Returns
    /// `None` if the output then lacks room for `bits` more.
    fn open_block(
        &mut self,
        sample: &Sample,
        bits: usize,
        large_sample: impl FnOnce() -> Sample,
    ) -> Option<()> {
        let suits = |block: &OpenBlock| {
            (sample.bits_under(&block.lens) - sample.ideal_bits - block.shortfall) * sample.whole_len
                < LEAST_GAIN_BITS
        };
        if !self.block.as_ref().is_some_and(suits) {
            self.close_block()?;
            let sample = large_sample();
            let code = Code::for_any_symbol(&sample.counts);
            code.write_header(&mut self.out, false)?;
            let shortfall = sample.bits_under(&code.lens) - sample.ideal_bits;
            self.block = Some(OpenBlock { lens: code.lens, codebook: Codebook::new(&code.lens), shortfall });
        }
        self.out.has_room_for(bits + MAX_CODE_LEN).then_some(())
    }

    /// Writes the input up to `end` without matches. `sample` was drawn from those bytes.
    pub fn write_literals<C: Cpu>(&mut self, cpu: C, sample: &Sample, end: usize) -> Option<()> {
        let bytes = &self.input[self.position..end];
        if sample.ideal_bits > NOISE_BITS {
            if self.block.is_some() {
                self.close_block()?;
            }
            self.waiting += bytes.len();
        } else {
            self.open_block(sample, bytes.len() * MAX_CODE_LEN, || {
                Sample::of_bytes(cpu, bytes, Size::Large)
            })?;
            let codebook = &self.block.as_ref()?.codebook;
            cpu.run(
                loops::WriteTokens,
                #[inline(always)]
                || {
                    self.out.with_local_copy(
                        #[inline(always)]
                        |out| codebook.write_literals(out, bytes),
                    )
                },
            );
        }
        self.position = end;
        Some(())
    }

    /// Writes the input up to the end of `stepped`, which the first `count` of `steps` stand for.
    pub fn write_steps<C: Cpu>(
        &mut self,
        cpu: C,
        steps: &Steps,
        count: usize,
        stepped: Range<usize>,
    ) -> Option<Written> {
        let Range { start, end } = stepped;
        let sample = Sample::of_steps(cpu, steps, count, Size::Small);
        let bytes = &self.input[self.position..end];
        if sample.whole_bits() > FEWEST_LITERAL_BITS * bytes.len() as f32 {
            let literals = Sample::of_bytes(cpu, bytes, Size::Small);
            // No code gives a byte less than a bit.
            let literal_bits = literals.whole_bits().max(bytes.len() as f32);
            if sample.whole_bits() > (1.0 - LEAST_SAVING) * literal_bits {
                return self
                    .write_literals(cpu, &literals, end)
                    .map(|()| Written::Literals(Box::new(literals)));
            }
        }
        let before = &self.input[self.position..start];
        self.open_block(&sample, (before.len() + count) * MOST_STEP_BITS + BATCH_RESERVE_BITS, || {
            Sample::of_steps(cpu, steps, count, Size::Large)
        })?;
        let codebook = &self.block.as_ref()?.codebook;
        codebook.write_literals(&mut self.out, before);
        cpu.run(
            loops::WriteTokens,
            #[inline(always)]
            || {
                self.out.with_local_copy(
                    #[inline(always)]
                    |out| codebook.write_steps(out, steps, count),
                )
            },
        );
        self.position = end;
        Some(Written::Steps)
    }

    /// Writes the few bytes that are left before `end`, and ends on a byte boundary.
    pub fn finish(&mut self, end: usize) -> Option<()> {
        let rest = &self.input[self.position..end];
        match &self.block {
            Some(block) if self.out.has_room_for((rest.len() + 1) * MAX_CODE_LEN) => {
                block.codebook.write_literals(&mut self.out, rest)
            }
            _ => self.waiting += rest.len(),
        }
        self.position = end;
        let ends_stored = self.waiting > 0;
        self.close_block()?;
        if !ends_stored {
            block::write_stored(&mut self.out, &[], false)?;
        }
        Some(())
    }
}
