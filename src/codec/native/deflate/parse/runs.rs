//! The parser that finds only runs of one byte, or nothing.

use super::Emitter;
use crate::codec::native::cpu::Cpu;
use crate::codec::native::format::{MAX_MATCH, MIN_MATCH};

/// Parses at least up to `limit`, finding the runs that start before `search_limit`. Returns the
/// position reached and the number of tokens.
#[inline(always)]
pub fn parse<C: Cpu>(mut emitter: Emitter<'_, C>, search_limit: usize, limit: usize) -> (usize, usize) {
    let ring = emitter.ring;
    let mut at = emitter.position.max(1);
    while at < search_limit.min(emitter.input_len.saturating_sub(MIN_MATCH - 1)) {
        let word = u32::from_le_bytes(*ring.bytes(at - 1));
        if word != word.rotate_left(8) {
            at += 1;
            continue;
        }
        let len = ring.match_len(at, 1, 0, MAX_MATCH).min(emitter.input_len - at);
        emitter.copy(at, len, 1);
        at += len;
    }
    emitter.finish(limit)
}
