//! The DEFLATE encoder.
//!
//! The input is taken a stretch at a time: copied into the ring, linked into chains, and parsed
//! into tokens. Every few thousand tokens the splitter decides whether the open block ends, and
//! the counts so far set the prices and the kind of data by which the next stretch is parsed.
//! Level 1 on long input has a way of its own, in `lanes`, and levels 10 to 12 have one in `optimal`.

mod bits;
mod block;
mod chains;
mod data_kind;
mod entropy;
mod huffman;
mod lanes;
mod levels;
mod optimal;
mod parse;
mod pieces;
mod precode;
mod ring;
mod search;
mod splitter;
#[cfg(test)]
mod tests;
mod tokens;

use super::cpu::{Cpu, Portable, Vector, loops};
use super::format::{MAX_MATCH, MIN_MATCH};
use crate::codec::{Encode, Ending, Report, Strategy, Tuning};
use bits::BitWriter;
use chains::{BATCH, Chains};
use data_kind::{Classifier, DataKind};
use entropy::Prices;
pub use lanes::Lanes;
pub use levels::SEARCHES;
use levels::{LEVELS, Level};
use optimal::Optimizer;
use parse::{Emitter, OVERRUN, greedy, hopping, runs};
pub use pieces::Pieces;
use ring::Ring;
use search::Searcher;
use splitter::Segment;
use tokens::{Token, Tokens, distance_token, length_token, symbol};

/// The bytes that are linked and parsed at a time: few enough that their links are still in the L1
/// cache when the parser reads them.
const STRETCH: usize = 2048;
/// Tokens per segment in noise, where judging segments would be much of the work.
const NOISE_SEGMENT: usize = 6000;
/// A segment of noise ends early once matches have saved this many tokens, as the noise is then over.
const MATCHED_AFTER_NOISE: usize = 64;

/// An input of one byte value that is longer than this needs no search.
const LONG_RUN: usize = 16 << 10;

/// Parses a stretch of the input from a position, and returns the position reached.
type Parse<C> = fn(&mut Encoder, C, &[u8], usize, DataKind) -> usize;

pub struct Encoder {
    ring: Ring,
    heads: greedy::Heads,
    chains: Chains,
    tokens: Tokens,
    prices: Prices,
    /// This and `lanes` are allocated only when a level first needs them.
    optimizer: Option<Box<Optimizer>>,
    lanes: Option<Lanes>,
}

impl Default for Encoder {
    fn default() -> Self {
        Self {
            ring: Ring::new(),
            heads: greedy::Heads::new(),
            chains: Chains::new(),
            tokens: Tokens::new(),
            prices: Prices::guess(),
            optimizer: None,
            lanes: None,
        }
    }
}

impl Encode for Encoder {
    fn encode(
        &mut self,
        tuning: Tuning,
        input: &[u8],
        output: &mut [u8],
        ending: Ending,
        report: Report<'_>,
    ) -> Option<usize> {
        match Vector::detect() {
            Some(cpu) => self.encode_on(cpu, tuning, input, output, ending, report),
            None => self.encode_on(Portable, tuning, input, output, ending, report),
        }
    }
}

impl Encoder {
    fn encode_on<C: Cpu>(
        &mut self,
        cpu: C,
        Tuning { level, strategy, .. }: Tuning,
        input: &[u8],
        output: &mut [u8],
        ending: Ending,
        report: Report<'_>,
    ) -> Option<usize> {
        let row = level as usize - 1;
        let is_final = ending == Ending::Final;
        let is_run =
            strategy == Strategy::Matches && input.len() > LONG_RUN && input[1..] == input[..input.len() - 1];
        if level == 1 && strategy == Strategy::Matches && input.len() >= lanes::SHORTEST_INPUT && !is_run {
            // The lanes want room for the worst case, so the one-pass encoder may fit where they do not.
            let mut out = BitWriter::new(output);
            if self.lanes.get_or_insert_with(Lanes::new).encode(cpu, input, &mut out, is_final).is_some() {
                return Some(out.align());
            }
        }
        let mut out = BitWriter::new(output);
        self.ring.reset();
        match row.checked_sub(LEVELS.len()) {
            _ if strategy != Strategy::Matches => {
                let parse = if strategy == Strategy::Rle {
                    Self::parse_runs::<C, true>
                } else {
                    Self::parse_runs::<C, false>
                };
                self.encode_in_one_pass(cpu, LEVELS[0], parse, input, &mut out, is_final)?
            }
            _ if is_run => write_run(cpu, input, &mut out, is_final)?,
            Some(row) => {
                let optimizer = self.optimizer.get_or_insert_with(Optimizer::boxed);
                optimizer.encode((cpu, &mut self.ring), &SEARCHES[row], input, &mut out, is_final, report)?
            }
            None => {
                self.encode_in_one_pass(cpu, LEVELS[row], Self::parser(row), input, &mut out, is_final)?
            }
        }
        if !is_final {
            block::write_stored(&mut out, &[], false)?;
        }
        Some(out.align())
    }

    fn parser<C: Cpu>(row: usize) -> Parse<C> {
        [
            Self::parse::<C, 0>,
            Self::parse::<C, 1>,
            Self::parse::<C, 2>,
            Self::parse::<C, 3>,
            Self::parse::<C, 4>,
            Self::parse::<C, 5>,
            Self::parse::<C, 6>,
            Self::parse::<C, 7>,
            Self::parse::<C, 8>,
        ][row]
    }

    fn encode_in_one_pass<C: Cpu>(
        &mut self,
        cpu: C,
        level: Level,
        parse: Parse<C>,
        input: &[u8],
        out: &mut BitWriter<'_>,
        is_final: bool,
    ) -> Option<()> {
        let restart = |chains: &mut Chains, position: usize| {
            level.effort.map(|effort| chains.restart(input.len(), position, effort.long_probes > 0))
        };
        restart(&mut self.chains, 0).unwrap_or_else(|| self.heads.clear());
        self.tokens.len = 0;
        self.prices = Prices::guess();
        // A byte gives at most one token, so this leaves room for one more segment.
        let most_tokens = tokens::CAPACITY - level.segment_tokens.max(NOISE_SEGMENT) - STRETCH - OVERRUN;

        let mut classifier = Classifier::new(input);
        let mut open = Segment::EMPTY;
        if classifier.data_kind == DataKind::FewLetters {
            self.prices.learn(&entropy::count_bytes(data_kind::start_of(input)));
        }
        let mut unwritten = 0;
        let mut position = 0;
        while position < input.len() {
            let segment_tokens =
                if classifier.data_kind == DataKind::Noise { NOISE_SEGMENT } else { level.segment_tokens };
            while position < input.len() && self.tokens.len < open.tokens + segment_tokens {
                position = parse(self, cpu, input, position, classifier.data_kind);
                let bytes = position - unwritten - open.bytes;
                let tokens = self.tokens.len - open.tokens;
                if classifier.data_kind == DataKind::Noise && bytes > tokens + MATCHED_AFTER_NOISE {
                    break;
                }
            }
            let (ended, needs_relinking) = cpu.run(
                loops::CountSymbols,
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
                    out,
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
        block::write(cpu, out, self.tokens.as_slice(), &open.counts, &input[unwritten..], is_final)
    }

    /// Parses a stretch for [`Strategy::Rle`] or, without `FINDS_RUNS`, for [`Strategy::Huffman`].
    fn parse_runs<C: Cpu, const FINDS_RUNS: bool>(
        &mut self,
        cpu: C,
        input: &[u8],
        position: usize,
        _: DataKind,
    ) -> usize {
        let limit = input.len().min(position + STRETCH);
        self.ring.load(input, input.len().min(limit + OVERRUN) + 2 * BATCH);
        let emitter = Emitter {
            ring: self.ring.view(cpu),
            out: self.tokens.recorder(),
            position,
            input_len: input.len(),
        };
        let (end, token_count) = cpu.run(
            loops::Parse,
            #[inline(always)]
            || runs::parse(emitter, if FINDS_RUNS { limit } else { 0 }, limit),
        );
        self.tokens.len = token_count;
        end
    }

    /// Parses a stretch with the settings of `LEVELS[ROW]`, which are constants in each compiled copy.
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
                loops::LinkPositions,
                #[inline(always)]
                || self.chains.extend(ring, horizon, data_kind),
            );
        }
        let (end, token_count) = cpu.run(
            loops::Parse,
            #[inline(always)]
            || {
                let emitter = Emitter { ring, out: self.tokens.recorder(), position, input_len: input.len() };
                let Some(effort) = (const { LEVELS[ROW].effort }) else {
                    return greedy::parse(emitter, &mut self.heads, data_kind, limit);
                };
                let searcher = Searcher {
                    ring,
                    chains: self.chains.view(),
                    keys: data_kind.keys(effort.long_probes > 0),
                };
                hopping::Parser { searcher, prices: &self.prices, effort }.parse(emitter, limit)
            },
        );
        self.tokens.len = token_count;
        end
    }
}

/// Writes `input`, which is one byte value over and over. Disk images have gigabytes of those.
fn write_run<C: Cpu>(cpu: C, input: &[u8], out: &mut BitWriter<'_>, is_final: bool) -> Option<()> {
    let literal = Token::from(input[0]);
    let copy = |len: usize| [length_token(len), distance_token(1)];
    let whole = (input.len() - 1) / MAX_MATCH;
    let rest = (input.len() - 1) % MAX_MATCH;
    let mut tokens =
        if rest < MIN_MATCH { vec![literal; 1 + rest] } else { [&[literal], &copy(rest)[..]].concat() };
    let mut counts = tokens::count(&tokens);
    copy(MAX_MATCH).into_iter().for_each(|token| counts[symbol(token)] += whole as u32);
    tokens.extend(copy(MAX_MATCH).repeat(whole));
    block::write(cpu, out, &tokens, &counts, input, is_final)
}
