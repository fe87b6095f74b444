//! Level 1 on long input: several greedy parses at once.
//!
//! One greedy parse is a chain of loads that each wait for the one before, and of branches that
//! cannot be predicted, so the processor is mostly idle. Here the input is cut into [`LANES`] parts
//! called lanes. They take one step each in turn, and a step has no branch that depends on the data,
//! so the processor works on all of them at once.
//!
//! Every few thousand steps, each lane writes its own into a DEFLATE stream of its own. A lane whose
//! matches have not paid then stops searching for as long as its data stays the same. At the end
//! the streams are joined. A match may reach back into the lane before, as the whole input is at hand.

mod sample;
mod search;
mod skim;
mod spelling;
mod step;
mod writer;

use super::bits::BitWriter;
use super::block;
use crate::codec::native::cpu::{Cpu, loops};
use search::{Memory, Search};
use writer::{Writer, Written};

/// Six hide no more waiting, as their tables and windows leave the L2 cache.
const LANES: usize = 4;
/// Steps between two writes. Fewer follow the data more closely, but give less to build a code from.
const STEPS: usize = 8 << 10;
/// Shorter input loses more by starting every lane afresh than the lanes gain.
pub const SHORTEST_INPUT: usize = 128 << 10;
/// The most input that is shared out at a time, which bounds the memory for the lanes' streams.
const ROUND: usize = 1 << 20;
/// Room for a lane that does not compress, and for a last write at its worst.
const STREAM_ROOM: usize = ROUND / LANES * 9 / 8 + 8 * STEPS;

/// What the lanes keep from one input to the next.
pub struct Lanes {
    memories: Vec<Memory>,
    streams: Vec<u8>,
}

impl Lanes {
    /// What one holds.
    pub const MEMORY: usize = LANES * (size_of::<Memory>() + STREAM_ROOM);

    #[inline(never)]
    pub fn new() -> Self {
        Self { memories: vec![Memory::EMPTY; LANES], streams: vec![0; LANES * STREAM_ROOM] }
    }

    /// Writes `input`, which has at least [`SHORTEST_INPUT`] bytes, and ends on a byte boundary.
    /// `None` if there is no room, in the output or in a lane's stream.
    pub fn encode<C: Cpu>(
        &mut self,
        cpu: C,
        input: &[u8],
        out: &mut BitWriter<'_>,
        is_final: bool,
    ) -> Option<()> {
        let lane_count = LANES * input.len().div_ceil(ROUND);
        let start_of = |lane: usize| (input.len() as u64 * lane as u64 / lane_count as u64) as usize;
        for first in (0..lane_count).step_by(LANES) {
            self.encode_round(cpu, input, std::array::from_fn(|lane| start_of(first + lane)), out)?;
        }
        if is_final { block::write_stored(out, &[], true) } else { Some(()) }
    }

    /// `bounds` are where the lanes start, and where the last ends.
    fn encode_round<C: Cpu>(
        &mut self,
        cpu: C,
        input: &[u8],
        bounds: [usize; LANES + 1],
        out: &mut BitWriter<'_>,
    ) -> Option<()> {
        let memories = self.memories.as_mut_slice().try_into().expect("there is one for each lane");
        let mut search = Search::new(input, bounds, memories);
        let streams = self.streams.chunks_mut(STREAM_ROOM).zip(bounds);
        let mut writers: Vec<Writer<'_>> =
            streams.map(|(stream, start)| Writer::new(input, start, BitWriter::new(stream))).collect();
        let mut steps_starts: [usize; LANES] = std::array::from_fn(|lane| search.rest(lane).start);

        let mut running: Vec<usize> = (0..LANES).collect();
        let mut count = 0;
        while !running.is_empty() {
            count = advance(cpu, &mut search, &running, count);
            for &lane in &running {
                if count < STEPS && !search.is_at_end(lane) {
                    continue;
                }
                let writer = &mut writers[lane];
                let rest = search.rest(lane);
                let stepped = steps_starts[lane]..rest.start;
                if let Written::Literals(sample) =
                    writer.write_steps(cpu, search.steps(lane, count), count, stepped)?
                {
                    search.skip_to(lane, skim::skim(cpu, input, rest.clone(), writer, &sample)?);
                }
                steps_starts[lane] = search.rest(lane).start;
                if search.is_at_end(lane) {
                    writer.finish(rest.end)?;
                }
            }
            running.retain(|&lane| !search.is_at_end(lane));
            count %= STEPS;
        }
        writers.iter().try_for_each(|writer| out.put_whole(writer.stream()))
    }
}

/// Runs [`Search::advance`] as it is compiled for so many `lanes`.
fn advance<C: Cpu>(cpu: C, search: &mut Search<'_>, lanes: &[usize], first: usize) -> usize {
    fn these<C: Cpu, const N: usize>(
        cpu: C,
        search: &mut Search<'_>,
        lanes: &[usize],
        first: usize,
    ) -> usize {
        let lanes: [usize; N] = lanes.try_into().expect("the caller has counted them");
        cpu.run(
            loops::StepLanes,
            #[inline(always)]
            || search.advance(cpu, lanes, first),
        )
    }
    let by_count: [_; LANES] = [these::<C, 1>, these::<C, 2>, these::<C, 3>, these::<C, 4>];
    by_count[lanes.len() - 1](cpu, search, lanes, first)
}
