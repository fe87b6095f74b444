//! The loop that decodes nearly everything.
//!
//! It runs while both buffers have a margin, so it can read whole words and write wide chunks
//! without asking whether they fit. It decides nothing else: at the end of a block or at anything
//! wrong, it stops before that symbol and leaves it to the careful path.

use super::bits::{BitReader, Held};
use super::entry::Entry;
use super::tables::Codes;
use crate::codec::native::format::MAX_MATCH;

/// Matches are copied in chunks of this size, of which the last may run over.
const CHUNK: usize = 32;
/// A turn refills at most three times, each of which reads a word and advances by up to 7 bytes.
const INPUT_MARGIN: usize = 8 + 2 * 7;
/// A turn writes at most two pairs of literals and a match, with a chunk's overrun.
const OUTPUT_MARGIN: usize = 4 + MAX_MATCH + CHUNK;

/// After a refill all 64 bits of `bits` are those of the stream, though `count` claims only the
/// whole bytes among them: 56 to 63.
#[derive(Clone, Copy)]
struct Stream {
    bits: u64,
    /// Only the low six bits count. Whole entries are subtracted, which saves masking them.
    count: u32,
    position: usize,
}

impl Stream {
    #[inline(always)]
    fn refill(&mut self, input: &[u8]) {
        let word: [u8; 8] = input[self.position..self.position + 8].try_into().expect("eight bytes");
        self.bits |= u64::from_le_bytes(word).wrapping_shl(self.count);
        self.position += (!self.count as usize >> 3) & 7;
        self.count |= 56;
    }

    #[inline(always)]
    fn consume(&mut self, entry: Entry) {
        self.bits = self.bits.wrapping_shr(entry.0);
        self.count = self.count.wrapping_sub(entry.0);
    }
}

/// Returns how much of `output` is filled.
#[inline(always)]
pub fn decode(reader: &mut BitReader<'_>, codes: &Codes, output: &mut [u8], mut filled: usize) -> usize {
    let input = reader.input;
    let (Some(input_limit), Some(output_limit)) =
        (input.len().checked_sub(INPUT_MARGIN), output.len().checked_sub(OUTPUT_MARGIN))
    else {
        return filled;
    };
    if reader.position > input_limit {
        return filled;
    }
    let mut stream = Stream { bits: reader.held.bits, count: reader.held.count, position: reader.position };
    stream.refill(input);
    // The next entry is always looked up ahead, so that it loads while bytes are being written.
    let mut entry = codes.litlen.root(stream.bits);
    macro_rules! literals {
        () => {
            let (bytes, count) = entry.literals();
            stream.consume(entry);
            entry = codes.litlen.root(stream.bits);
            output[filled..filled + 2].copy_from_slice(&bytes);
            filled += count;
        };
    }
    while stream.position <= input_limit && filled <= output_limit {
        if entry.is_literal() {
            literals!();
            if entry.is_literal() {
                literals!();
                if entry.is_literal() {
                    literals!();
                    stream.refill(input);
                    continue;
                }
            }
            stream.refill(input);
        }

        // A match takes at most 48 bits, which leaves 16 of the 64 for the next lookup.
        let before = stream;
        if entry.is_rare() {
            if !entry.is_subtable() {
                break;
            }
            stream.consume(entry);
            entry = codes.litlen.below(entry, stream.bits);
            if entry.is_literal() {
                literals!();
                stream.refill(input);
                continue;
            } else if entry.is_rare() {
                stream = before;
                break;
            }
        }
        let len = entry.value(stream.bits);
        stream.consume(entry);
        entry = codes.distance.root(stream.bits);
        if entry.is_rare() {
            if entry.is_subtable() {
                stream.consume(entry);
                entry = codes.distance.below(entry, stream.bits);
            }
            if entry.is_rare() {
                stream = before;
                break;
            }
        }
        let distance = entry.value(stream.bits);
        let Some(from) = filled.checked_sub(distance) else {
            stream = before;
            break;
        };
        stream.consume(entry);
        entry = codes.litlen.root(stream.bits);
        stream.refill(input);

        // A chunk is read whole before it is written, so its first `distance` bytes are right.
        output.copy_within(from..from + CHUNK, filled);
        if len > distance.min(CHUNK) {
            finish_copy(&mut output[from..filled + len + CHUNK], distance, len);
        }
        filled += len;
    }
    let count = stream.count % 64;
    (reader.held, reader.position) =
        (Held { bits: stream.bits & ((1 << count) - 1), count }, stream.position);
    filled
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
