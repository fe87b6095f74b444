//! Finds a place from which a run can start on a guess.

use super::run::Surroundings;
use super::tape::TapeReader;
use crate::codec::{BlockStart, Decoder};
use crate::container::MAGIC;
use crate::error::Result;
use crate::pipeline::map::Index;
use std::ops::Range;

/// So much input is searched for one kind of start, before it is for the other.
const STEP: usize = 2 << 10;
/// A stored block is known by the header that follows it, and may have 64 KiB.
const LOOK_AHEAD: usize = (65 << 10) + STEP;

/// Where a block or a member's data seems to start, and how a decoder stands there.
#[derive(Clone, Copy)]
pub struct Start {
    pub position: u64,
    pub state: BlockStart,
}

impl Start {
    /// The window before it, if that can be told: nothing for a member, or what `index` has.
    pub fn window(self, index: Option<&Index>) -> Option<Vec<u8>> {
        if self.state == BlockStart::START {
            return Some(Vec::new());
        }
        let index = index?;
        let position_of = |bit: u64| bit / 8 + BlockStart::offset_of_dynamic(bit as usize % 8) as u64;
        let found = index.points().binary_search_by_key(&self.position, |point| position_of(point.bit));
        let point = Some(index.points()[found.ok()?]).filter(|point| point.window.is_some())?;
        // The index only saves time here, so a failure to read it is no error.
        index.window(point).ok()
    }
}

/// The first start that lies about within `range` of the input. `decoder` is left standing there.
pub fn search(
    range: Range<u64>,
    decoder: &mut Decoder,
    reader: &mut TapeReader,
    around: &Surroundings,
) -> Result<Option<Start>> {
    for offset in range.clone().step_by(STEP) {
        let input = reader.bytes_at(offset, LOOK_AHEAD, u64::MAX, &around.tape)?;
        let len = (range.end - offset).min(input.len().min(STEP) as u64) as usize;
        let member = || {
            let mut headers = (0..len).filter(|&at| input[at..].starts_with(&MAGIC));
            headers.find_map(|at| Some((at + around.crossing.allows(&input[at..])?.1, BlockStart::START)))
        };
        // No early exit, so that the compiler compares whole vectors.
        let pairs = input[..len].iter().zip(input.get(1..).unwrap_or_default());
        let may_have_member = pairs.fold(false, |found, (a, b)| found | (*a == MAGIC[0]) & (*b == MAGIC[1]));
        if let Some((at, state)) =
            may_have_member.then(member).flatten().or_else(|| decoder.search(input, 0..len))
        {
            decoder.move_to(state);
            return Ok(Some(Start { position: offset + at as u64, state }));
        }
    }
    Ok(None)
}
