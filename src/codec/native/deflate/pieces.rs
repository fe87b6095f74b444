//! Compresses short pieces of one stream, each with those before it as history.
//!
//! The other encoders link positions hundreds at a time and start afresh for every input, which
//! suits neither the size nor the speed of a log that is flushed line by line. This one enters one
//! position at a time in a hash chain, and takes a match unless the next position has a longer one.
//! Level 1 has no chain, and enters only the positions at which it searches.

use super::bits::BitWriter;
use super::block;
use super::tokens::{self, Token, distance_token, length_token};
use crate::codec::WINDOW;
use crate::codec::native::cpu::{Portable, Table, table};
use crate::codec::native::format::MAX_MATCH;

const KEY_BYTES: usize = 4;
/// History is dropped in steps of this size, which leaves the low 16 bits of every position as they are.
const STEP: usize = 1 << 16;
/// A piece of up to this many tokens gets the fixed codes, as the header of a dynamic code would cost
/// more than it saves.
const FEW_TOKENS: usize = 48;
/// Level 1 uses the fixed codes for up to this many tokens, to save the time of building a code.
const FEW_TOKENS_AT_LEVEL_1: usize = 512;
/// A match of this length is taken without a look for a longer one.
const LONG_ENOUGH: usize = 128;

#[derive(Clone, Copy)]
struct Match {
    len: usize,
    distance: usize,
}

/// The encoder for pieces. Positions are stored as their low 16 bits, and a stale one is just a place
/// that fails to match.
pub struct Pieces {
    /// At least a window of history, if there is as much, and then the piece in hand.
    content: Vec<u8>,
    /// For each hash, the last position that had it.
    heads: Box<Table<u16>>,
    /// For each position, the previous one with the same hash.
    links: Box<Table<u16>>,
    /// Positions before this are in the chains.
    entered: usize,
    /// How many places are tried for a match.
    depth: usize,
    tokens: Vec<Token>,
}

impl Pieces {
    /// `level` is at least 1.
    pub fn new(level: u32) -> Self {
        let depth = [1, 2, 4, 6, 8, 12, 24, 48].get(level as usize - 1).copied().unwrap_or(128);
        Self { content: Vec::new(), heads: table(), links: table(), entered: 0, depth, tokens: Vec::new() }
    }

    /// Compresses `piece` up to a sync flush, and returns the length; `None` if `output` is too
    /// small. Either way the piece becomes history.
    pub fn encode(&mut self, piece: &[u8], output: &mut [u8]) -> Option<usize> {
        let dropped = self.entered.saturating_sub(WINDOW) / STEP * STEP;
        self.content.drain(..dropped);
        self.entered -= dropped;
        self.content.extend_from_slice(piece);
        let start = self.content.len() - piece.len();
        self.tokens.clear();
        let few_tokens = if self.depth == 1 {
            self.parse_greedily(start);
            FEW_TOKENS_AT_LEVEL_1
        } else {
            self.parse(start);
            FEW_TOKENS
        };

        let mut out = BitWriter::new(output);
        if self.tokens.len() <= few_tokens {
            block::write_fixed(&mut out, &self.tokens)?;
        } else {
            block::write(Portable, &mut out, &self.tokens, &tokens::count(&self.tokens), piece, false)?;
        }
        block::write_sync_flush(&mut out)
    }

    fn parse_greedily(&mut self, mut position: usize) {
        let Self { content, heads, tokens, .. } = self;
        while let Some(key) = content[position..].first_chunk() {
            let last = std::mem::replace(&mut heads[slot(*key)], position as u16);
            let distance = usize::from((position as u16).wrapping_sub(last));
            if (1..=WINDOW.min(position)).contains(&distance)
                && content[position - distance..].first_chunk() == Some(key)
            {
                let ahead = &content[position..content.len().min(position + MAX_MATCH)];
                let len = common_len(ahead, &content[position - distance..]);
                tokens.extend([length_token(len), distance_token(distance)]);
                position += len;
            } else {
                tokens.push(key[0].into());
                position += 1;
            }
        }
        tokens.extend(content[position..].iter().copied().map(Token::from));
        self.entered = content.len();
    }

    fn parse(&mut self, mut position: usize) {
        while position < self.content.len() {
            let mut held = self.longer_match(position, KEY_BYTES - 1);
            while self.depth > 2
                && let Some(Match { len: len @ ..LONG_ENOUGH, .. }) = held
                && let Some(next) = self.longer_match(position + 1, len)
            {
                self.tokens.push(self.content[position].into());
                held = Some(next);
                position += 1;
            }
            match held {
                Some(Match { len, distance }) => {
                    self.tokens.extend([length_token(len), distance_token(distance)])
                }
                None => self.tokens.push(self.content[position].into()),
            }
            position += held.map_or(1, |held| held.len);
        }
    }

    /// The longest match at `position` that has more than `len` bytes. `len` must be at least three.
    fn longer_match(&mut self, position: usize, len: usize) -> Option<Match> {
        let ahead = &self.content[position..self.content.len().min(position + MAX_MATCH)];
        if ahead.len() <= len {
            return None;
        }
        for (key, place) in
            self.content[self.entered..position + KEY_BYTES].array_windows().zip(self.entered..)
        {
            self.links[place % STEP] = std::mem::replace(&mut self.heads[slot(*key)], place as u16);
        }
        self.entered = position + 1;

        let mut best = Match { len, distance: 0 };
        let mut passed = 0;
        for _ in 0..self.depth {
            let distance =
                usize::from((position as u16).wrapping_sub(self.links[(position - passed) % STEP]));
            if distance <= passed || distance > WINDOW.min(position) {
                break;
            }
            passed = distance;
            let behind = &self.content[position - distance..];
            if behind[best.len] == ahead[best.len] {
                best =
                    std::cmp::max_by_key(Match { len: common_len(ahead, behind), distance }, best, |found| {
                        found.len
                    });
                if best.len >= ahead.len().min(LONG_ENOUGH) {
                    break;
                }
            }
        }
        (best.distance > 0).then_some(best)
    }
}

fn slot(key: [u8; KEY_BYTES]) -> usize {
    (u32::from_le_bytes(key).wrapping_mul(0x9e37_79b1) >> 16) as usize
}

/// How many bytes at the start of `ahead` are also at the start of `behind`, which is no shorter.
fn common_len(ahead: &[u8], behind: &[u8]) -> usize {
    let mut len = 0;
    for (ours, theirs) in ahead.as_chunks().0.iter().zip(behind.as_chunks().0) {
        match u64::from_le_bytes(*ours) ^ u64::from_le_bytes(*theirs) {
            0 => len += 8,
            differences => return len + differences.trailing_zeros() as usize / 8,
        }
    }
    len + ahead[len..].iter().zip(&behind[len..]).take_while(|(ours, theirs)| ours == theirs).count()
}
