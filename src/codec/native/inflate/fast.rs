//! The loop that decodes nearly everything.
//!
//! Whether a literal or a match comes next cannot be predicted, so it does not ask. Either is one
//! wide move: from the output so far, or from the table entry itself. A block whose code lengths show
//! that it is nearly all literals gets a loop that does ask, and has a smaller table of its own.
//!
//! It runs while both buffers have a margin, so it can read whole words and write wide chunks
//! without asking whether they fit. The margins, the end of a block and every fault are left
//! untouched for the careful path.
#![allow(unsafe_code)]

use super::Item;
use super::bits::{BitBuffer, BitReader};
use super::entry::Entry;
use super::table_sizes::{LITLEN_SIZE, MAX_ROOT_BITS, MAX_WHOLE_MATCH};
use super::tables::{Codes, Tables};
use crate::codec::WINDOW;
use crate::codec::native::cpu::{Cpu, loops};
use crate::codec::native::format::MAX_MATCH;
use std::hint::{cold_path, select_unpredictable};

/// Output is moved in chunks of so many bytes, of which the last may run over.
const CHUNK: usize = MAX_WHOLE_MATCH;
/// A turn refills at most twice. Each time it reads a word and advances by up to 7 bytes.
const INPUT_MARGIN: usize = 8 + 7;
/// In items. A turn writes at most one whole match and one of any length, with two chunks' overrun.
const OUTPUT_MARGIN: usize = CHUNK + MAX_MATCH + 2 * CHUNK;
/// Entries of literals that, with the next lookup, fit one refill.
const LITERAL_RUN: usize = 64 / MAX_ROOT_BITS - 1;
// Two whole matches, with 13 extra bits each, and the next lookup fit one refill.
const _: () = assert!(2 * (MAX_ROOT_BITS + 13) <= 56 && 3 * MAX_ROOT_BITS + 2 * 13 <= 64);
// A chunk can be read from any entry of the root.
const _: () = assert!((1 << MAX_ROOT_BITS) + CHUNK <= LITLEN_SIZE);

/// After a refill all 64 bits of `bits` are those of the stream, though `count` claims only the
/// whole bytes among them: 56 to 63.
struct Stream {
    bits: u64,
    /// Only the low six bits count.
    count: u32,
    next: *const u8,
}

impl Stream {
    /// # Safety
    /// Eight bytes from `next` are within the input.
    #[inline(always)]
    unsafe fn refill(&mut self) {
        // SAFETY: by the caller; and it advances by less than it reads.
        unsafe {
            self.bits |= u64::from_le(self.next.cast::<u64>().read_unaligned()).wrapping_shl(self.count);
            self.next = self.next.add((!self.count as usize >> 3) & 7);
        }
        self.count |= 56;
    }

    #[inline(always)]
    fn consume(&mut self, bits: u32) {
        self.bits = self.bits.wrapping_shr(bits);
        self.count = self.count.wrapping_sub(bits);
    }
}

/// Reads a whole chunk, and then writes it.
///
/// # Safety
/// [`CHUNK`] bytes can be read at `from` and written at `to`.
#[inline(always)]
unsafe fn move_chunk<T>(from: *const T, to: *mut T) {
    // SAFETY: by the caller.
    unsafe { to.copy_from(from, CHUNK / size_of::<T>()) }
}

/// Advances `filled` over what it decodes.
#[inline(always)]
pub fn decode<C: Cpu, T: Item>(
    cpu: C,
    reader: &mut BitReader<'_>,
    codes: &Codes,
    output: &mut [T],
    filled: &mut usize,
) {
    macro_rules! run {
        ($expects_literals:literal, $has_window:literal, $output:expr) => {
            cpu.run(
                loops::DecodeSymbols,
                #[inline(always)]
                || {
                    turns::<C, T, $expects_literals, $has_window>(
                        cpu,
                        reader,
                        codes.tables(),
                        $output,
                        filled,
                    )
                },
            )
        };
    }
    if codes.is_mostly_literals {
        return run!(true, false, output);
    }
    if *filled < WINDOW {
        let end = output.len().min(WINDOW + OUTPUT_MARGIN);
        run!(false, false, &mut output[..end]);
    }
    if *filled >= WINDOW {
        run!(false, true, output);
    }
}

/// With `HAS_WINDOW`, no distance can reach before the start.
#[inline(always)]
fn turns<C: Cpu, T: Item, const EXPECTS_LITERALS: bool, const HAS_WINDOW: bool>(
    cpu: C,
    reader: &mut BitReader<'_>,
    tables: Tables<'_>,
    output: &mut [T],
    filled: &mut usize,
) {
    assert!(tables.root_bits <= MAX_ROOT_BITS && (!HAS_WINDOW || *filled >= WINDOW));
    let rest = &reader.input[reader.position..];
    if rest.len() < 7 + INPUT_MARGIN || output.len() < *filled + OUTPUT_MARGIN {
        return;
    }
    let mut stream = Stream { bits: reader.held.bits, count: reader.held.count, next: rest.as_ptr() };
    let input_limit = rest.as_ptr().wrapping_add(rest.len() - INPUT_MARGIN);
    let table = tables.litlen.as_ptr();
    let heads = tables.heads.as_ptr();
    let mask = (1usize << tables.root_bits) - 1;
    let start = output.as_mut_ptr();
    let mut at = start.wrapping_add(*filled);
    let limit = start.wrapping_add(output.len() - OUTPUT_MARGIN);
    // SAFETY: a turn starts only with both margins left, and stays within them: a quick entry
    // stands for at most CHUNK items and a span for at most MAX_MATCH, as `tables` builds them.
    // The root and its copies are indexed by `root_bits` bits, and a chunk past the root is within
    // the table. `tables` has built the copy for literals if they are expected. A distance is
    // from 1 to WINDOW, and is checked against the output so far unless that is a window.
    unsafe {
        let root = |bits: u64| bits as usize & mask;
        stream.refill();
        let mut place = root(stream.bits);
        'turns: while stream.next <= input_limit && at <= limit {
            let mut entry;
            'literals: {
                if !EXPECTS_LITERALS {
                    break 'literals;
                }
                for _ in 0..LITERAL_RUN {
                    let literals = *tables.literals.get_unchecked(place);
                    if !literals.is_literal() {
                        stream.refill();
                        break 'literals;
                    }
                    at.cast::<[T; 2]>().write_unaligned(literals.bytes().map(T::of));
                    at = at.add(usize::from(*tables.literal_counts.get_unchecked(place)));
                    place = cpu.bit_field(stream.bits, literals.raw_bits(), mask as u64) as usize;
                    stream.consume(literals.raw_bits());
                }
                stream.refill();
                continue 'turns;
            }
            'quick: {
                for is_second in [false, true] {
                    if EXPECTS_LITERALS && is_second {
                        break;
                    }
                    let head = *heads.add(place);
                    entry = *table.add(place);
                    if head.is_slow() {
                        if is_second {
                            stream.refill();
                        }
                        break 'quick;
                    }
                    let distance = entry.whole_distance(cpu, stream.bits);
                    debug_assert!(
                        entry.is_literal()
                            || (entry.len() <= distance.min(CHUNK / size_of::<T>()) && distance <= WINDOW)
                    );
                    if !HAS_WINDOW && distance > at.offset_from_unsigned(start) {
                        cold_path();
                        if !entry.is_literal() {
                            break 'turns;
                        }
                    }
                    let literals =
                        table.add(place).cast::<u8>().add(Entry::literals_offset(size_of::<T>())).cast::<T>();
                    stream.consume(head.raw_bits());
                    place = root(stream.bits);
                    move_chunk(
                        select_unpredictable(head.is_literal(), literals, at.wrapping_sub(distance)),
                        at,
                    );
                    at = at.add(entry.len());
                }
                stream.refill();
                continue 'turns;
            }

            // A match takes at most 48 bits, which leaves 16 of the 64 for the next lookup.
            let mut bits = stream.bits;
            let mut count = stream.count;
            if entry.is_rare() {
                cold_path();
                let skipped;
                (entry, skipped) = tables.find_litlen(bits);
                bits >>= skipped;
                count = count.wrapping_sub(skipped);
                if entry.is_rare() {
                    break;
                } else if entry.is_literal() {
                    at.write(T::of(entry.first_literal()));
                    stream.consume(skipped + entry.bits());
                    place = root(stream.bits);
                    at = at.add(1);
                    stream.refill();
                    continue;
                }
            }
            let len = entry.value(bits);
            (bits, count) = (bits.wrapping_shr(entry.raw_bits()), count.wrapping_sub(entry.raw_bits()));
            entry = tables.distance_root(bits);
            if entry.is_rare() {
                cold_path();
                let skipped;
                (entry, skipped) = tables.find_distance(bits);
                bits >>= skipped;
                count = count.wrapping_sub(skipped);
                if entry.is_rare() {
                    break;
                }
            }
            let distance = entry.value(bits);
            if !HAS_WINDOW && distance > at.offset_from_unsigned(start) {
                break;
            }
            stream.bits = bits;
            stream.count = count;
            stream.consume(entry.raw_bits());
            place = root(stream.bits);
            stream.refill();
            copy_match::<T>(at.cast(), distance * size_of::<T>(), len * size_of::<T>());
            at = at.add(len);
        }
    }
    let count = stream.count % 64;
    reader.held = BitBuffer { bits: stream.bits & ((1 << count) - 1), count };
    reader.position += stream.next.addr() - rest.as_ptr().addr();
    *filled = (at.addr() - start.addr()) / size_of::<T>();
}

/// # Safety
/// The `distance` bytes before `to`, which are at least one item, and `len + 2 * CHUNK` from it lie in
/// one buffer.
#[inline(always)]
unsafe fn copy_match<T: Item>(to: *mut u8, distance: usize, len: usize) {
    debug_assert!(distance > 0 && len <= MAX_MATCH * size_of::<T>());
    // SAFETY: each move starts less than `len + CHUNK` after `to`, and reads from no later.
    unsafe {
        let from = to.sub(distance);
        if distance >= len.min(CHUNK) {
            move_chunk(from, to);
            move_chunk(from.add(CHUNK), to.add(CHUNK));
            let mut done = 2 * CHUNK;
            while done < len {
                // Keeps the compiler from unrolling a loop that seldom runs.
                std::hint::black_box(());
                move_chunk(from.add(done), to.add(done));
                move_chunk(from.add(done + CHUNK), to.add(done + CHUNK));
                done += 2 * CHUNK;
            }
            return;
        }
        let (pattern, step): ([u8; CHUNK], usize) = if distance == size_of::<T>() {
            (std::array::from_fn(|at| from.add(at % size_of::<T>()).read()), CHUNK)
        } else {
            // Each move doubles the stretch that repeats.
            let mut period = distance;
            while period < CHUNK && period < distance + len {
                move_chunk(from, from.add(period));
                period *= 2;
            }
            if period >= distance + len {
                return;
            }
            (from.cast::<[u8; CHUNK]>().read_unaligned(), period / 2)
        };
        let mut done = 0;
        while done < len {
            to.add(done).cast::<[u8; CHUNK]>().write_unaligned(pattern);
            done += step;
        }
    }
}
