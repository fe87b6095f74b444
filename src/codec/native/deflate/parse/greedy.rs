//! The parser of level 1 for short input: one hash table, looked up and filled on the way, and the
//! first match wins. Of a match only the ends are entered, so repetitive input goes fastest.

use super::Emitter;
use crate::codec::native::cpu::{Cpu, table};
use crate::codec::native::deflate::data_kind::{DataKind, landmarks};
use crate::codec::native::deflate::ring::distance_to;
use crate::codec::native::format::MAX_MATCH;

const HASH_BITS: u32 = 15;
/// Five bytes make fewer and longer matches than four, which is both faster and smaller.
const KEY_BYTES: u32 = 5;
const SHORTEST: usize = 4;

/// The last position, in 16 bits, at which each hash was seen.
pub struct Heads(Box<[u16; 1 << HASH_BITS]>);

impl Heads {
    pub fn new() -> Self {
        Self(table())
    }

    pub fn clear(&mut self) {
        self.0.fill(0);
    }
}

#[inline(always)]
fn slot(word: u64) -> usize {
    (word.wrapping_mul(0x9e37_79b9_7f4a_7c15 << (64 - 8 * KEY_BYTES)) >> (64 - HASH_BITS)) as usize
}

/// Parses at least up to `limit`, and returns the position reached and the number of tokens.
#[inline(always)]
pub fn parse<C: Cpu>(
    mut emitter: Emitter<'_, C>,
    heads: &mut Heads,
    data_kind: DataKind,
    limit: usize,
) -> (usize, usize) {
    let ring = emitter.ring;
    let heads = &mut *heads.0;
    let word = |position: usize| u64::from_le_bytes(*ring.bytes(position));
    let search_limit = limit.min(emitter.input_len.saturating_sub(SHORTEST));
    let mut at = emitter.position.max(1);
    while at < search_limit {
        if data_kind == DataKind::Noise {
            std::hint::cold_path();
            let skipped = landmarks(ring, at).trailing_zeros() as usize;
            if skipped > 0 {
                at += skipped;
                continue;
            }
        }
        let here = word(at);
        let distance = distance_to(std::mem::replace(&mut heads[slot(here)], at as u16).into(), at);
        if here as u32 != word(at - distance) as u32 {
            at += 1;
            continue;
        }
        heads[slot(here >> 8)] = (at + 1) as u16;
        heads[slot(here >> 16)] = (at + 2) as u16;
        let mut len = ring.match_len(at, distance, 0, MAX_MATCH).min(emitter.input_len - at);
        emitter.copy(at, len, distance);
        at += len;
        // A match that was cut off by the format goes on without a search.
        while len == MAX_MATCH && at < search_limit {
            std::hint::cold_path();
            len = ring.match_len(at, distance, 0, MAX_MATCH).min(emitter.input_len - at);
            if len >= SHORTEST {
                emitter.copy(at, len, distance);
                at += len;
            }
        }
        let last = word(at - 2);
        heads[slot(last)] = (at - 2) as u16;
        heads[slot(last >> 8)] = (at - 1) as u16;
    }
    emitter.finish(limit)
}
