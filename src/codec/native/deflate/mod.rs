//! The DEFLATE encoder.
//!
//! The input is taken a stretch at a time: copied into the ring, linked into chains, and parsed
//! into tokens. Every few thousand tokens the splitter decides whether the open block ends, and
//! the counts so far set the prices and the kind of data by which the next stretch is parsed.

mod bits;
mod block;
mod chains;
mod data_kind;
mod entropy;
mod huffman;
mod levels;
mod parse;
mod precode;
mod ring;
mod search;
mod splitter;
#[cfg(test)]
mod tests;
mod tokens;

use super::cpu::{Cpu, Portable, Vector};
use crate::codec::{Encode, Ending};
use bits::BitWriter;
use chains::{BATCH, Chains};
use data_kind::{Classifier, DataKind};
use entropy::Prices;
use levels::LEVELS;
use parse::{Cursor, OVERRUN, greedy, hopping};
use ring::Ring;
use search::Searcher;
use splitter::Segment;
use tokens::Tokens;

/// Input per turn. Its links are still in the L1 cache when the parser reads them.
const STRETCH: usize = 2048;
/// Tokens per segment in noise, where judging segments would be much of the work.
const NOISE_SEGMENT: usize = 6000;

pub struct Encoder {
    ring: Ring,
    heads: greedy::Heads,
    chains: Chains,
    tokens: Tokens,
    prices: Prices,
}

impl Default for Encoder {
    fn default() -> Self {
        Self {
            ring: Ring::new(),
            heads: greedy::Heads::new(),
            chains: Chains::new(),
            tokens: Tokens::new(),
            prices: Prices::guess(),
        }
    }
}

impl Encode for Encoder {
    fn encode(&mut self, level: u32, input: &[u8], output: &mut [u8], ending: Ending) -> Option<usize> {
        match Vector::detect() {
            Some(cpu) => self.encode_on(cpu, level, input, output, ending),
            None => self.encode_on(Portable, level, input, output, ending),
        }
    }
}

impl Encoder {
    fn encode_on<C: Cpu>(
        &mut self,
        cpu: C,
        level: u32,
        input: &[u8],
        output: &mut [u8],
        ending: Ending,
    ) -> Option<usize> {
        let row = level as usize - 1;
        let parse = [
            Self::parse::<C, 0>,
            Self::parse::<C, 1>,
            Self::parse::<C, 2>,
            Self::parse::<C, 3>,
            Self::parse::<C, 4>,
            Self::parse::<C, 5>,
            Self::parse::<C, 6>,
            Self::parse::<C, 7>,
            Self::parse::<C, 8>,
        ][row];
        let level = LEVELS[row];
        let restart = |chains: &mut Chains, position: usize| {
            level.effort.map(|effort| chains.restart(input.len(), position, effort.long_probes > 0))
        };
        restart(&mut self.chains, 0).unwrap_or_else(|| self.heads.clear());
        self.ring.reset();
        (self.tokens.len, self.prices) = (0, Prices::guess());
        // A byte gives at most one token, so this leaves room for one more segment.
        let most_tokens = tokens::CAPACITY - level.segment_tokens.max(NOISE_SEGMENT) - STRETCH - OVERRUN;

        let (mut out, mut classifier, mut open) =
            (BitWriter::new(output), Classifier::new(input), Segment::EMPTY);
        let (mut unwritten, mut position) = (0, 0);
        while position < input.len() {
            let segment_tokens =
                if classifier.data_kind == DataKind::Noise { NOISE_SEGMENT } else { level.segment_tokens };
            while position < input.len() && self.tokens.len < open.tokens + segment_tokens {
                position = parse(self, cpu, input, position, classifier.data_kind);
            }
            let (ended, needs_relinking) = cpu.run(
                #[inline(always)]
                || {
                    let segment = Segment::of(
                        &self.tokens.as_slice()[open.tokens..],
                        position - unwritten - open.bytes,
                    );
                    let needs_relinking = classifier.observe(&segment);
                    let ended = open.absorb(segment, most_tokens);
                    self.prices.learn(&open.counts);
                    (ended, needs_relinking)
                },
            );
            if let Some(Segment { tokens, bytes, counts, .. }) = ended {
                block::write(
                    cpu,
                    &mut out,
                    &self.tokens.as_slice()[..tokens],
                    &counts,
                    &input[unwritten..][..bytes],
                    false,
                )?;
                self.tokens.remove_first(tokens);
                unwritten += bytes;
            }
            if needs_relinking {
                restart(&mut self.chains, position);
            }
        }
        block::write(
            cpu,
            &mut out,
            self.tokens.as_slice(),
            &open.counts,
            &input[unwritten..],
            ending == Ending::Final,
        )?;
        if ending == Ending::Sync {
            block::write_stored(&mut out, &[], false)?;
        }
        Some(out.align())
    }

    /// Parses a stretch as row `ROW` of the levels says, and returns the new position.
    fn parse<C: Cpu, const ROW: usize>(
        &mut self,
        cpu: C,
        input: &[u8],
        position: usize,
        data_kind: DataKind,
    ) -> usize {
        let limit = input.len().min(position + STRETCH);
        let horizon = input.len().min(limit + OVERRUN);
        self.ring.load(input, horizon + 2 * BATCH);
        let ring = self.ring.view(cpu);
        if const { LEVELS[ROW].effort.is_some() } {
            cpu.run(
                #[inline(always)]
                || self.chains.extend(ring, horizon, data_kind),
            );
        }
        let (end, token_count) = cpu.run(
            #[inline(always)]
            || {
                let cursor = Cursor { ring, out: self.tokens.recorder(), position, input_len: input.len() };
                let Some(effort) = (const { LEVELS[ROW].effort }) else {
                    return greedy::parse(cursor, &mut self.heads, data_kind, limit);
                };
                let searcher = Searcher {
                    ring,
                    index: self.chains.index(),
                    keys: data_kind.keys(effort.long_probes > 0),
                };
                hopping::Parser { searcher, prices: &self.prices, effort }.parse(cursor, limit)
            },
        );
        self.tokens.len = token_count;
        end
    }
}
