//! Level 1 on long input: several greedy parses at once.
//!
//! One greedy parse is a chain of loads that each wait for the one before, and of branches that
//! cannot be predicted, so the processor is mostly idle. Here the input is cut into [`LANES`] parts
//! called lanes. They take one step each in turn, and a step has no branch that depends on the data,
//! so the processor works on all of them at once.
//!
//! Every few thousand steps, each lane writes its steps into a DEFLATE stream of its own. A lane whose
//! matches have not paid then stops searching for as long as its data stays the same. At the end the
//! streams are joined. A match may reach back into the lane before, as the whole input is at hand.

mod codebook;
mod sample;
mod search;
mod skim;
mod step;
mod writer;

use super::bits::BitWriter;
use super::block;
use crate::codec::native::cpu::{Cpu, loops};
use search::{LaneState, Search};
use writer::{Writer, Written};

/// Six lanes would hide no more waiting than four, as their tables and windows would not fit the L2 cache.
const LANES: usize = 4;
/// The steps that a lane takes between two writes. Fewer follow the data more closely, but give less to
/// build a code from.
const STEPS: usize = 8 << 10;
/// Shorter input loses more by starting every lane afresh than the lanes gain.
pub const SHORTEST_INPUT: usize = 128 << 10;
/// The most input that is shared out at a time, which bounds the memory for the lanes' streams.
const ROUND: usize = 1 << 20;
/// The size of a lane's stream: enough for input that does not compress, and for a last write at its worst.
const STREAM_CAPACITY: usize = ROUND / LANES * 9 / 8 + 8 * STEPS;

/// What the lanes keep from one input to the next.
pub struct Lanes {
    states: Vec<LaneState>,
    streams: Vec<u8>,
}

impl Lanes {
    /// The bytes that one `Lanes` allocates.
    pub const MEMORY: usize = LANES * (size_of::<LaneState>() + STREAM_CAPACITY);

    #[inline(never)]
    pub fn new() -> Self {
        Self { states: vec![LaneState::EMPTY; LANES], streams: vec![0; LANES * STREAM_CAPACITY] }
    }

    /// Writes `input`, which has at least [`SHORTEST_INPUT`] bytes, and ends on a byte boundary.
    /// Returns `None` if there is no room in the output or in a lane's stream.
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

    /// Encodes up to [`ROUND`] bytes. `bounds` are where the lanes start, and where the last one ends.
    fn encode_round<C: Cpu>(
        &mut self,
        cpu: C,
        input: &[u8],
        bounds: [usize; LANES + 1],
        out: &mut BitWriter<'_>,
    ) -> Option<()> {
        let states = self.states.as_mut_slice().try_into().expect("there is one for each lane");
        let mut search = Search::new(input, bounds, states);
        let streams = self.streams.chunks_mut(STREAM_CAPACITY).zip(bounds);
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
        writers.iter().try_for_each(|writer| out.try_put_bytes(writer.stream()))
    }
}

/// Calls the version of [`Search::advance`] that is compiled for the number of `lanes`.
fn advance<C: Cpu>(cpu: C, search: &mut Search<'_>, lanes: &[usize], first: usize) -> usize {
    fn with_lane_count<C: Cpu, const N: usize>(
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
    let by_count: [_; LANES] =
        [with_lane_count::<C, 1>, with_lane_count::<C, 2>, with_lane_count::<C, 3>, with_lane_count::<C, 4>];
    by_count[lanes.len() - 1](cpu, search, lanes, first)
}
