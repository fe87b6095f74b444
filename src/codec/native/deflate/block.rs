//! Writes one DEFLATE block in whichever form is smallest: dynamic, fixed or stored.

use super::bits::BitWriter;
use super::huffman::{assign_codes, build_lens};
use super::precode::Precode;
use super::tokens::{Counts, EXTRA_BITS, FIRST_DISTANCE, SYMBOL_SLOTS, SYMBOLS, Token, symbol};
use crate::codec::native::cpu::Cpu;
use crate::codec::native::format::{END_OF_BLOCK, FIXED_LENS, MAX_CODE_LEN};
use crate::codec::stored;

/// BFINAL and BTYPE.
const HEADER_BITS: usize = 3;
const STORED: usize = 0;
const FIXED: usize = 1;
const DYNAMIC: usize = 2;

#[derive(Clone, Copy, Default)]
#[repr(C)]
struct Code {
    bits: u16,
    len: u8,
    /// With the symbol's extra bits: at most 28.
    total_len: u8,
}

/// `tokens` stand for `raw`, and `counts` are theirs. `None` if the output is full.
pub fn write<C: Cpu>(
    cpu: C,
    out: &mut BitWriter<'_>,
    tokens: &[Token],
    counts: &Counts,
    raw: &[u8],
    is_final: bool,
) -> Option<()> {
    let mut counts = *counts;
    counts[END_OF_BLOCK] = 1;
    let mut lens = [0; SYMBOLS];
    build_lens(&counts[..FIRST_DISTANCE], MAX_CODE_LEN, &mut lens[..FIRST_DISTANCE]);
    build_lens(&counts[FIRST_DISTANCE..], MAX_CODE_LEN, &mut lens[FIRST_DISTANCE..]);
    let precode = Precode::new(&lens[..FIRST_DISTANCE], &lens[FIRST_DISTANCE..]);

    let weigh = |lens: &[u8; SYMBOLS]| {
        counts.iter().zip(lens).map(|(&count, &len)| count * u32::from(len)).sum::<u32>() as usize
    };
    let common = HEADER_BITS + weigh(&EXTRA_BITS);
    let (dynamic, fixed) = (common + precode.size() + weigh(&lens), common + weigh(&FIXED_LENS));
    if stored_size(raw) <= dynamic.min(fixed) {
        return write_stored(out, raw, is_final);
    }
    out.has_room_for(dynamic.min(fixed)).then_some(())?;
    if fixed <= dynamic {
        out.put(usize::from(is_final) | FIXED << 1, HEADER_BITS as u32);
        lens = FIXED_LENS;
    } else {
        out.put(usize::from(is_final) | DYNAMIC << 1, HEADER_BITS as u32);
        precode.write(out);
    }

    let mut codes = [Code::default(); SYMBOL_SLOTS];
    for range in [0..FIRST_DISTANCE, FIRST_DISTANCE..SYMBOLS] {
        assign_codes(&lens[range.clone()], |index, bits| {
            let symbol = range.start + index;
            codes[symbol] = Code { bits, len: lens[symbol], total_len: lens[symbol] + EXTRA_BITS[symbol] };
        });
    }
    cpu.run(
        #[inline(always)]
        || {
            out.locally(
                #[inline(always)]
                |out| write_tokens(out, tokens, &codes),
            )
        },
    );
    Some(())
}

#[inline(always)]
fn write_tokens(out: &mut BitWriter<'_>, tokens: &[Token], codes: &[Code; SYMBOL_SLOTS]) {
    let spell = |token: Token| {
        let code = &codes[symbol(token)];
        (u64::from(code.bits) | u64::from(token >> 16) << code.len, u32::from(code.total_len))
    };
    let join = |(first, first_len): (u64, u32), (second, second_len): (u64, u32)| {
        (first | second << first_len, first_len + second_len)
    };
    let (fours, rest) = tokens.as_chunks::<4>();
    for four in fours {
        // Two tokens always fit one flush, and four nearly always.
        let (front, back) = (join(spell(four[0]), spell(four[1])), join(spell(four[2]), spell(four[3])));
        out.add(front.0, front.1);
        if front.1 + back.1 > 56 {
            std::hint::cold_path();
            out.flush();
        }
        out.add(back.0, back.1);
        out.flush();
    }
    for &token in rest.iter().chain(&[END_OF_BLOCK as Token]) {
        let (bits, len) = spell(token);
        out.add(bits, len);
        out.flush();
    }
}

/// In bits, with the most padding that can be needed.
fn stored_size(raw: &[u8]) -> usize {
    8 * (raw.len() + stored::HEADER_LEN * raw.len().div_ceil(stored::MAX_LEN).max(1)) + 2
}

/// With no bytes and no final bit, this is a sync flush.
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
