//! The constants of DEFLATE, from RFC 1951.

pub const MIN_MATCH: usize = 3;
pub const MAX_MATCH: usize = 258;
pub const END_OF_BLOCK: usize = 256;
pub const FIRST_LENGTH: usize = 257;
/// The number of litlen symbols that can occur. The fixed code has two more.
pub const LITLEN_SYMBOLS: usize = 286;
/// The number of distance symbols that can occur. The fixed code has two more.
pub const DISTANCE_SYMBOLS: usize = 30;
pub const FIXED_LITLEN_SYMBOLS: usize = 288;
pub const FIXED_DISTANCE_SYMBOLS: usize = 32;
pub const MAX_CODE_LEN: usize = 15;
pub const MAX_PRECODE_LEN: usize = 7;
/// The order in which a dynamic block gives the lengths of its precode.
pub const PRECODE_ORDER: [usize; 19] = [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];

/// A range of values: the lowest, and how many extra bits are added to it.
#[derive(Clone, Copy)]
pub struct Span {
    pub base: u16,
    pub extra_bits: u8,
}

/// The run lengths of precode symbols 16 (repeat the last length), 17 and 18 (zeros).
pub const REPEATS: [Span; 3] =
    [Span { base: 3, extra_bits: 2 }, Span { base: 3, extra_bits: 3 }, Span { base: 11, extra_bits: 7 }];

/// Adjoining spans from `first`. After the first two groups, each group has one more extra bit.
const fn spans<const N: usize>(first: u16, group: usize) -> [Span; N] {
    let mut spans = [Span { base: first, extra_bits: 0 }; N];
    let mut index = 1;
    while index < N {
        let Span { base, extra_bits } = spans[index - 1];
        spans[index] =
            Span { base: base + (1 << extra_bits), extra_bits: (index / group).saturating_sub(1) as u8 };
        index += 1;
    }
    spans
}

/// The match lengths of each length symbol, from [`FIRST_LENGTH`] on.
pub const LENGTHS: [Span; 29] = {
    let mut lengths = spans(MIN_MATCH as u16, 4);
    lengths[28] = Span { base: MAX_MATCH as u16, extra_bits: 0 };
    lengths
};
pub const DISTANCES: [Span; DISTANCE_SYMBOLS] = spans(1, 2);

/// The lengths of the fixed litlen code, then those of the fixed distance code.
pub const FIXED_LENS: [u8; FIXED_LITLEN_SYMBOLS + FIXED_DISTANCE_SYMBOLS] = {
    let mut lens = [0; FIXED_LITLEN_SYMBOLS + FIXED_DISTANCE_SYMBOLS];
    let mut symbol = 0;
    while symbol < lens.len() {
        lens[symbol] = match symbol {
            0..144 | 280..288 => 8,
            144..256 => 9,
            256..280 => 7,
            _ => 5,
        };
        symbol += 1;
    }
    lens
};

/// A canonical code as the stream has it, with its first bit lowest.
#[inline(always)]
pub fn reversed(code: u16, len: usize) -> u16 {
    static BYTES: [u8; 256] = {
        let mut bytes = [0; 256];
        let mut byte = 0;
        while byte < 256 {
            bytes[byte] = (byte as u8).reverse_bits();
            byte += 1;
        }
        bytes
    };
    let whole = u16::from_be_bytes(code.to_le_bytes().map(|byte| BYTES[usize::from(byte)]));
    (u32::from(whole) >> (16 - len)) as u16
}
