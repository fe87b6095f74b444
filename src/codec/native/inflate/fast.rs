//! The loop that decodes nearly everything.
//!
//! It runs while both buffers have a margin, so it can read whole words and write wide chunks
//! without asking whether they fit. It stops before the end of a block, and leaves that and the
//! margins to the careful path.

use super::bits::{BitBuffer, BitReader};
use super::entry::Entry;
use super::tables::Codes;
use crate::codec::native::format::MAX_MATCH;
use crate::codec::{Alphabet, DecodeError};
use std::hint::cold_path;

/// Matches are copied in chunks of this size, of which the last may run over.
const CHUNK: usize = 32;
/// A turn refills at most twice. Each time it reads a word and advances by up to 7 bytes.
const INPUT_MARGIN: usize = 8 + 7;
/// A turn writes at most two pairs of literals and a match, with a chunk's overrun.
const OUTPUT_MARGIN: usize = 4 + MAX_MATCH + CHUNK;

/// After a refill all 64 bits of `bits` are those of the stream, though `count` claims only the
/// whole bytes among them: 56 to 63.
struct Stream<'a> {
    bits: u64,
    /// Only the low six bits count. Whole entries are subtracted, which saves masking them.
    count: u32,
    rest: &'a [u8],
}

impl Stream<'_> {
    #[inline(always)]
    fn refill(&mut self) {
        let word = self.rest.first_chunk().expect("the margin holds a word");
        self.bits |= u64::from_le_bytes(*word).wrapping_shl(self.count);
        self.rest = &self.rest[(!self.count as usize >> 3) & 7..];
        self.count |= 56;
    }

    #[inline(always)]
    fn consume(&mut self, entry: Entry) {
        self.bits = self.bits.wrapping_shr(entry.0);
        self.count = self.count.wrapping_sub(entry.0);
    }
}

/// Advances `filled` over what it decodes.
#[inline(always)]
pub fn decode(
    reader: &mut BitReader<'_>,
    codes: &Codes,
    output: &mut [u8],
    filled: &mut usize,
) -> Result<(), DecodeError> {
    let mut stream =
        Stream { bits: reader.held.bits, count: reader.held.count, rest: &reader.input[reader.position..] };
    let Some(limit) = output.len().checked_sub(OUTPUT_MARGIN).filter(|_| stream.rest.len() >= INPUT_MARGIN)
    else {
        return Ok(());
    };
    let mut at = *filled;
    stream.refill();
    let mut entry = codes.litlen.root(stream.bits);
    let result = loop {
        if stream.rest.len() < INPUT_MARGIN || at > limit {
            break Ok(());
        }
        // Whether an entry is a literal is the branch that cannot be predicted. So before it, the
        // entry after is looked up both ways, and the bytes are written as if it were one.
        let (ahead, mut written) = (&mut output[at..at + OUTPUT_MARGIN], 0);
        let (mut next, mut distance_entry);
        macro_rules! prepare {
            () => {
                let after = stream.bits.wrapping_shr(entry.0);
                (next, distance_entry) = (codes.litlen.root(after), codes.distance.root(after));
                ahead[written..written + 2].copy_from_slice(&entry.literals().0);
            };
        }
        macro_rules! keep_literals {
            () => {
                written += entry.literals().1;
                stream.consume(entry);
                entry = next;
            };
        }
        prepare!();
        if entry.is_literal() {
            keep_literals!();
            prepare!();
            if entry.is_literal() {
                keep_literals!();
                prepare!();
                if entry.is_literal() {
                    keep_literals!();
                    stream.refill();
                    at += written;
                    continue;
                }
            }
            stream.refill();
            at += written;
        }

        // A match takes at most 48 bits, which leaves 16 of the 64 for the next lookup.
        if entry.is_rare() {
            cold_path();
            let below = codes.litlen.below(entry, stream.bits.wrapping_shr(entry.0));
            if !entry.is_subtable() || (!below.is_literal() && below.is_rare()) {
                break Ok(());
            }
            stream.consume(entry);
            entry = below;
            prepare!();
            if entry.is_literal() {
                stream.consume(entry);
                stream.refill();
                (entry, at) = (next, at + 1);
                continue;
            }
        }
        let len = entry.value(stream.bits);
        stream.consume(entry);
        entry = distance_entry;
        if entry.is_rare() {
            cold_path();
            if entry.is_subtable() {
                stream.consume(entry);
                entry = codes.distance.below(entry, stream.bits);
            }
            if entry.is_rare() {
                break Err(entry.error(Alphabet::Distance));
            }
        }
        let distance = entry.value(stream.bits);
        stream.consume(entry);
        entry = codes.litlen.root(stream.bits);
        stream.refill();
        let Some(from) = at.checked_sub(distance) else { break Err(DecodeError::DistanceBeforeStart) };

        // A chunk is read whole before it is written, so its first `distance` bytes are right.
        output.copy_within(from..from + CHUNK, at);
        if len > distance.min(CHUNK) {
            cold_path();
            finish_copy(&mut output[from..at + len + CHUNK], distance, len);
        }
        at += len;
    };
    let count = stream.count % 64;
    reader.held = BitBuffer { bits: stream.bits & ((1 << count) - 1), count };
    (reader.position, *filled) = (reader.input.len() - stream.rest.len(), at);
    result
}

/// The rest of a match that is long or overlaps itself. `span` starts at its source.
#[inline(always)]
fn finish_copy(span: &mut [u8], distance: usize, len: usize) {
    if distance >= CHUNK {
        let mut done = CHUNK;
        while done < len {
            span.copy_within(done..done + CHUNK, distance + done);
            done += CHUNK;
        }
        return;
    }
    let (pattern, step): ([u8; CHUNK], usize) = if distance == 1 {
        ([span[0]; CHUNK], CHUNK)
    } else {
        // Each copy doubles the stretch that repeats.
        let mut period = 2 * distance;
        while period < CHUNK && period < distance + len {
            span.copy_within(..CHUNK, period);
            period *= 2;
        }
        if period >= distance + len {
            return;
        }
        (*span.first_chunk().expect("the span has a chunk of slack"), period / 2)
    };
    let mut at = distance;
    while at < distance + len {
        span[at..at + CHUNK].copy_from_slice(&pattern);
        at += step;
    }
}
