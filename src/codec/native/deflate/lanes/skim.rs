//! Passes over data in which matches do not pay, such as base64, floats, DNA and noise.
//!
//! Such data is written as literals for as long as it looks the same and shows no long repeat. To find
//! repeats cheaply, every 32nd position is entered in a table and every 33rd is looked up. The two
//! strides have no common factor, so they meet within any repeat of 32 times 33 bytes.

use super::sample::{Sample, Size};
use super::search::offset_to;
use super::writer::Writer;
use crate::codec::WINDOW;
use crate::codec::native::cpu::{Cpu, LANES as VECTOR, loops};
use std::ops::Range;

/// Input that is judged at a time.
const STRETCH: usize = 8 << 10;
const ENTER_EVERY: usize = 32;
const LOOK_EVERY: usize = ENTER_EVERY + 1;
/// The table has four times as many slots as a window has entered positions.
const HASH_BITS: u32 = 12;

#[inline(always)]
fn bytes_at<const N: usize>(input: &[u8], position: usize) -> &[u8; N] {
    input[position..].first_chunk().expect("no position within a vector of the end is looked at")
}

/// Looks for long repeats, through the input in order.
struct RepeatFinder<'a> {
    input: &'a [u8],
    table: [u16; 1 << HASH_BITS],
    /// The next position to enter.
    entered: usize,
}

impl RepeatFinder<'_> {
    /// The table's entry for `position`. The key has eight bytes, as the four letters of DNA make too
    /// few keys of five.
    #[inline(always)]
    fn entry(&mut self, position: usize) -> &mut u16 {
        let hash = u64::from_le_bytes(*bytes_at(self.input, position)).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        &mut self.table[(hash >> (64 - HASH_BITS)) as usize]
    }

    /// Whether a long repeat starts within `range`.
    #[inline(always)]
    fn finds_repeat<C: Cpu>(&mut self, cpu: C, range: Range<usize>) -> bool {
        let input = self.input;
        for position in (range.start.next_multiple_of(LOOK_EVERY)..range.end.min(input.len() - VECTOR))
            .step_by(LOOK_EVERY)
        {
            while self.entered < position {
                *self.entry(self.entered) = self.entered as u16;
                self.entered += ENTER_EVERY;
            }
            let source = position.wrapping_add_signed(offset_to(*self.entry(position), position).into());
            if cpu.differences(bytes_at(input, position), bytes_at(input, source)) == 0 {
                return true;
            }
        }
        false
    }
}

/// Writes literals from the start of `rest`, and returns where a search is worth trying again. `last`
/// is a sample of the bytes before `rest`.
pub fn skim<C: Cpu>(
    cpu: C,
    input: &[u8],
    rest: Range<usize>,
    writer: &mut Writer<'_>,
    last: &Sample,
) -> Option<usize> {
    let mut position = rest.start;
    let mut finder = RepeatFinder { input, table: [0; _], entered: position.saturating_sub(WINDOW) };
    while position + VECTOR <= rest.end {
        let end = if position + 2 * STRETCH > rest.end { rest.end } else { position + STRETCH };
        let sample = Sample::of_bytes(cpu, &input[position..end], Size::Small);
        let is_worth_searching = !sample.is_like(last)
            || cpu.run(
                loops::FindMatches,
                #[inline(always)]
                || finder.finds_repeat(cpu, position..end),
            );
        if is_worth_searching {
            break;
        }
        writer.write_literals(cpu, &sample, end)?;
        position = end;
    }
    Some(position)
}
