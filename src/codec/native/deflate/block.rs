//! Writes one DEFLATE block in whichever form is smallest: dynamic, fixed or stored.

use super::bits::BitWriter;
use super::huffman::{assign_codes, build_lens, even_out};
use super::precode::Precode;
use super::tokens::{Counts, EXTRA_BITS, FIRST_DISTANCE, SYMBOL_SLOTS, SYMBOLS, Token, symbol};
use crate::codec::native::cpu::{Cpu, loops};
use crate::codec::native::format::{
    DISTANCE_SYMBOLS, END_OF_BLOCK, FIXED_LENS, LITLEN_SYMBOLS, MAX_CODE_LEN,
};
use crate::codec::stored;
use std::sync::LazyLock;

/// The bits of BFINAL and BTYPE, with which every block starts.
const HEADER_BITS: usize = 3;
const STORED: usize = 0;
const FIXED: usize = 1;
const DYNAMIC: usize = 2;

/// The Huffman code of one symbol, ready for the stream.
#[derive(Clone, Copy, Default)]
#[repr(C)]
struct Codeword {
    bits: u16,
    len: u8,
    /// `len` plus the symbol's extra bits: at most 28.
    total_len: u8,
}

/// The Huffman codes of a block: its own, or the fixed ones.
pub struct Code {
    pub lens: [u8; SYMBOLS],
    /// The header that describes a dynamic code. The fixed codes have none.
    precode: Option<Precode>,
    /// The size of the whole block under this code, with its header.
    pub bits: usize,
}

impl Code {
    /// Chooses between the fixed codes and a dynamic one, whichever makes a block of `counts` smaller.
    pub fn new(counts: &Counts) -> Self {
        let mut counts = *counts;
        counts[END_OF_BLOCK] = 1;
        let fixed = Self::of(&counts, FIXED_LENS, None);
        let dynamic = Self::dynamic(&counts, &counts);
        if fixed.bits <= dynamic.bits { fixed } else { dynamic }
    }

    /// A code that suits the counts of a sample, and has a place for every symbol that it lacks.
    /// Its [`bits`](Self::bits) are those of the header alone.
    pub fn for_any_symbol(sample: &Counts) -> Self {
        /// A symbol that was not seen counts as about one occurrence divided by this.
        const WEIGHT: u32 = 8;
        let mut shape = [0; SYMBOLS];
        for symbol in (0..LITLEN_SYMBOLS).chain(FIRST_DISTANCE..FIRST_DISTANCE + DISTANCE_SYMBOLS) {
            shape[symbol] = WEIGHT * sample[symbol] + 1;
        }
        Self::dynamic(&[0; SYMBOLS], &shape)
    }

    /// Writes the block's header. Returns `None` unless the output has room for all [`bits`](Self::bits).
    pub fn write_header(&self, out: &mut BitWriter<'_>, is_final: bool) -> Option<()> {
        out.has_room_for(self.bits).then_some(())?;
        let form = if self.precode.is_some() { DYNAMIC } else { FIXED };
        out.put(usize::from(is_final) | form << 1, HEADER_BITS as u32);
        self.precode.iter().for_each(|precode| precode.write(out));
        Some(())
    }

    /// Like [`new`](Self::new), but also tries slightly worse codes that have shorter headers. The
    /// block gets a little smaller, for many times the work. Each of `repeat_gains` is one try: see
    /// [`even_out`].
    pub fn polished(counts: &Counts, repeat_gains: &[f32]) -> Self {
        let mut counts = *counts;
        counts[END_OF_BLOCK] = 1;
        let mut best = Self::new(&counts);
        let mut shape = counts;
        for symbols in [0..FIRST_DISTANCE, FIRST_DISTANCE..SYMBOLS] {
            let mut best_shape = shape;
            for &repeat_gain in repeat_gains {
                shape[symbols.clone()].copy_from_slice(&counts[symbols.clone()]);
                even_out(&mut shape[symbols.clone()], repeat_gain);
                let code = Self::dynamic(&counts, &shape);
                if code.bits < best.bits {
                    best = code;
                    best_shape = shape;
                }
            }
            shape = best_shape;
        }
        let (litlens, distances) = best.lens.split_at(FIRST_DISTANCE);
        Self::of(&counts, best.lens, best.precode.map(|_| Precode::shortest(litlens, distances)))
    }

    /// Builds the best dynamic code for the counts in `shape`, and measures a block of `counts` under it.
    fn dynamic(counts: &Counts, shape: &Counts) -> Self {
        let mut lens = [0; SYMBOLS];
        build_lens(&shape[..FIRST_DISTANCE], MAX_CODE_LEN, &mut lens[..FIRST_DISTANCE]);
        build_lens(&shape[FIRST_DISTANCE..], MAX_CODE_LEN, &mut lens[FIRST_DISTANCE..]);
        Self::of(counts, lens, Some(Precode::new(&lens[..FIRST_DISTANCE], &lens[FIRST_DISTANCE..])))
    }

    /// Measures a block of `counts` under the code with these lengths.
    fn of(counts: &Counts, lens: [u8; SYMBOLS], precode: Option<Precode>) -> Self {
        let body: u32 =
            (0..SYMBOLS).map(|symbol| counts[symbol] * u32::from(lens[symbol] + EXTRA_BITS[symbol])).sum();
        Self { bits: HEADER_BITS + precode.as_ref().map_or(0, Precode::size) + body as usize, lens, precode }
    }
}

/// Writes one block in its smallest form. `tokens` encode the content `raw`, and `counts` are their
/// symbol counts. Returns `None` if the output is full.
pub fn write<C: Cpu>(
    cpu: C,
    out: &mut BitWriter<'_>,
    tokens: &[Token],
    counts: &Counts,
    raw: &[u8],
    is_final: bool,
) -> Option<()> {
    write_coded(cpu, out, tokens, &Code::new(counts), raw, is_final)
}

/// Like [`write()`], with a `code` that the caller has chosen. `raw` is still stored if that is no larger.
pub fn write_coded<C: Cpu>(
    cpu: C,
    out: &mut BitWriter<'_>,
    tokens: &[Token],
    code: &Code,
    raw: &[u8],
    is_final: bool,
) -> Option<()> {
    if stored_size(raw) <= code.bits {
        return write_stored(out, raw, is_final);
    }
    code.write_header(out, is_final)?;
    let codes = codewords(&code.lens);
    cpu.run(
        loops::WriteTokens,
        #[inline(always)]
        || {
            out.with_local_copy(
                #[inline(always)]
                |out| write_tokens(out, tokens, &codes),
            )
        },
    );
    Some(())
}

/// Writes a block with the fixed codes that is not final. For a few tokens, that takes far less
/// time than finding the smallest form.
pub fn write_fixed(out: &mut BitWriter<'_>, tokens: &[Token]) -> Option<()> {
    static CODES: LazyLock<[Codeword; SYMBOL_SLOTS]> = LazyLock::new(|| codewords(&FIXED_LENS));
    let codes = &*CODES;
    /// A distance has five bits, and up to thirteen extra.
    const LONGEST_TOKEN: usize = 18;
    let body = || tokens.iter().map(|&token| usize::from(codes[symbol(token)].total_len)).sum::<usize>();
    let has_room_for = |body: usize| out.has_room_for(HEADER_BITS + body + LONGEST_TOKEN);
    (has_room_for(LONGEST_TOKEN * tokens.len()) || has_room_for(body())).then_some(())?;
    out.put(FIXED << 1, HEADER_BITS as u32);
    write_tokens(out, tokens, codes);
    Some(())
}

#[inline(always)]
fn codewords(lens: &[u8; SYMBOLS]) -> [Codeword; SYMBOL_SLOTS] {
    let mut codes = [Codeword::default(); SYMBOL_SLOTS];
    for range in [0..FIRST_DISTANCE, FIRST_DISTANCE..SYMBOLS] {
        assign_codes(&lens[range.clone()], |index, bits| {
            let symbol = range.start + index;
            codes[symbol] =
                Codeword { bits, len: lens[symbol], total_len: lens[symbol] + EXTRA_BITS[symbol] };
        });
    }
    codes
}

#[inline(always)]
fn write_tokens(out: &mut BitWriter<'_>, tokens: &[Token], codes: &[Codeword; SYMBOL_SLOTS]) {
    let bits_of = |token: Token| {
        let code = &codes[symbol(token)];
        (u64::from(code.bits) | u64::from(token >> 16) << code.len, u32::from(code.total_len))
    };
    let (fours, rest) = tokens.as_chunks::<4>();
    for four in fours {
        out.put_four([bits_of(four[0]), bits_of(four[1]), bits_of(four[2]), bits_of(four[3])]);
    }
    for &token in rest.iter().chain(&[END_OF_BLOCK as Token]) {
        let (bits, len) = bits_of(token);
        out.add(bits, len);
        out.flush();
    }
}

/// The bits that `raw` takes in stored blocks, with the most padding that can be needed.
fn stored_size(raw: &[u8]) -> usize {
    8 * (raw.len() + stored::HEADER_LEN * raw.len().div_ceil(stored::MAX_LEN).max(1)) + 2
}

/// Writes `raw` in stored blocks. With no bytes and no final bit, this is a sync flush.
pub fn write_stored(out: &mut BitWriter<'_>, mut raw: &[u8], is_final: bool) -> Option<()> {
    out.has_room_for(stored_size(raw)).then_some(())?;
    loop {
        let part = raw.split_off(..raw.len().min(stored::MAX_LEN))?;
        out.put(usize::from(is_final && raw.is_empty()) | STORED << 1, HEADER_BITS as u32);
        out.align();
        out.put(part.len() | (part.len() ^ 0xffff) << 16, 32);
        out.put_bytes(part);
        if raw.is_empty() {
            return Some(());
        }
    }
}

/// Ends the output with an empty stored block, and returns the length of the whole output.
#[inline(always)]
pub fn write_sync_flush(out: &mut BitWriter<'_>) -> Option<usize> {
    out.has_room_for(stored_size(&[])).then_some(())?;
    out.put(STORED << 1, HEADER_BITS as u32);
    out.align();
    out.put(0xffff << 16, 32);
    Some(out.align())
}
