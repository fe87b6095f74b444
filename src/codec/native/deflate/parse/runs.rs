//! The parser that finds only runs of one byte, or nothing.

use super::Cursor;
use crate::codec::native::cpu::Cpu;
use crate::codec::native::format::{MAX_MATCH, MIN_MATCH};

/// Parses at least up to `limit`, with the runs that start before `search_limit`.
#[inline(always)]
pub fn parse<C: Cpu>(mut cursor: Cursor<'_, C>, search_limit: usize, limit: usize) -> (usize, usize) {
    let (ring, mut at) = (cursor.ring, cursor.position.max(1));
    while at < search_limit.min(cursor.input_len.saturating_sub(MIN_MATCH - 1)) {
        let word = u32::from_le_bytes(*ring.bytes(at - 1));
        if word != word.rotate_left(8) {
            at += 1;
            continue;
        }
        let len = ring.match_len(at, 1, 0, MAX_MATCH).min(cursor.input_len - at);
        cursor.copy(at, len, 1);
        at += len;
    }
    cursor.finish(limit)
}
