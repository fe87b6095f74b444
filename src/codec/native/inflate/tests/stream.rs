//! DEFLATE streams built bit by bit.

use crate::codec::native::format::{DISTANCES, FIXED_LENS, LENGTHS, PRECODE_ORDER};

#[derive(Clone, Default)]
pub struct Stream {
    bits: Vec<bool>,
    litlen_lens: Vec<u8>,
    distance_lens: Vec<u8>,
}

/// Lengths for `count` symbols, zero but for those given.
pub fn lens(count: usize, used: &[(usize, u8)]) -> Vec<u8> {
    (0..count)
        .map(|symbol| used.iter().find(|(used, _)| *used == symbol).map_or(0, |&(_, len)| len))
        .collect()
}

/// A complete precode that has every symbol.
pub const PRECODE: [u8; 19] = [4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 5, 5, 5, 5, 5, 5];

impl Stream {
    pub fn number(mut self, value: usize, bits: u8) -> Self {
        self.bits.extend((0..bits).map(|bit| value >> bit & 1 == 1));
        self
    }

    /// A canonical code is the sum of the code space that comes before it.
    pub fn code(mut self, lens: &[u8], symbol: usize) -> Self {
        let len = lens[symbol];
        let earlier = lens
            .iter()
            .enumerate()
            .filter(|&(other, &other_len)| other_len > 0 && (other_len, other) < (len, symbol));
        let code: usize = earlier.map(|(_, &other_len)| 1 << (len - other_len)).sum();
        self.bits.extend((0..len).rev().map(|bit| code >> bit & 1 == 1));
        self
    }

    pub fn stored(mut self, is_final: bool, len: usize, complement: usize, bytes: &[u8]) -> Self {
        self = self.number(is_final.into(), 3);
        self.bits.resize(self.bits.len().next_multiple_of(8), false);
        bytes
            .iter()
            .fold(self.number(len, 16).number(complement, 16), |stream, &byte| stream.number(byte.into(), 8))
    }

    pub fn fixed(self, is_final: bool) -> Self {
        Self { litlen_lens: FIXED_LENS[..288].into(), distance_lens: FIXED_LENS[288..].into(), ..self }
            .number(is_final.into(), 1)
            .number(1, 2)
    }

    /// The start of a final dynamic block, up to its code lengths.
    pub fn counts(self, litlens: usize, distances: usize, precode: &[u8; 19]) -> Self {
        let stream =
            self.number(1, 1).number(2, 2).number(litlens - 257, 5).number(distances - 1, 5).number(15, 4);
        PRECODE_ORDER.iter().fold(stream, |stream, &symbol| stream.number(precode[symbol].into(), 3))
    }

    pub fn dynamic(self, litlen_lens: &[u8], distance_lens: &[u8]) -> Self {
        let stream = Self { litlen_lens: litlen_lens.into(), distance_lens: distance_lens.into(), ..self };
        let stream = stream.counts(litlen_lens.len(), distance_lens.len(), &PRECODE);
        litlen_lens.iter().chain(distance_lens).fold(stream, |stream, &len| stream.code(&PRECODE, len.into()))
    }

    pub fn litlen(self, symbol: usize) -> Self {
        let lens = self.litlen_lens.clone();
        self.code(&lens, symbol)
    }

    pub fn distance(self, symbol: usize) -> Self {
        let lens = self.distance_lens.clone();
        self.code(&lens, symbol)
    }

    pub fn copy(self, len: usize, distance: usize) -> Self {
        let length_index = LENGTHS.iter().rposition(|span| usize::from(span.base) <= len).unwrap();
        let distance_index = DISTANCES.iter().rposition(|span| usize::from(span.base) <= distance).unwrap();
        let length_span = LENGTHS[length_index];
        let distance_span = DISTANCES[distance_index];
        let stream = self
            .litlen(257 + length_index)
            .number(len - usize::from(length_span.base), length_span.extra_bits);
        stream
            .distance(distance_index)
            .number(distance - usize::from(distance_span.base), distance_span.extra_bits)
    }

    pub fn end(self) -> Self {
        self.litlen(256)
    }

    pub fn bytes(&self) -> Vec<u8> {
        self.bits
            .chunks(8)
            .map(|bits| bits.iter().rev().fold(0, |byte, &bit| byte << 1 | u8::from(bit)))
            .collect()
    }
}
