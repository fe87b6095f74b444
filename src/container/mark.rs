//! Marks: empty dynamic-Huffman blocks that carry a block's lengths and CRC in their code lengths.

use super::{MAX_BLOCK, MAX_EXPANSION};

/// The block header and the code-length code come before the payload.
const PAYLOAD_START: usize = 17 + 54;
const PAYLOAD_BITS: usize = 128;

/// The mark whose payload is all zeros.
const BLANK: [u8; Mark::LEN] = {
    const fn put(mark: &mut [u8; Mark::LEN], at: &mut usize, value: u32, width: usize) {
        let mut bit = 0;
        while bit < width {
            mark[*at / 8] |= ((value >> bit & 1) as u8) << (*at % 8);
            *at += 1;
            bit += 1;
        }
    }
    // The lengths of code-length symbols 16 17 18 0 8 7 9 6 10 5 11 4 12 3 13 2 14 1.
    const PRECODE: [u32; 18] = [0, 0, 0, 1, 2, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 2];
    let mut mark = [0; Mark::LEN];
    let mut at = 0;
    put(&mut mark, &mut at, 0, 1); // BFINAL
    put(&mut mark, &mut at, 2, 2); // BTYPE
    put(&mut mark, &mut at, 0, 5); // HLIT
    put(&mut mark, &mut at, 3, 5); // HDIST
    put(&mut mark, &mut at, 14, 4); // HCLEN
    while at < PAYLOAD_START {
        let len = PRECODE[(at - 17) / 3];
        put(&mut mark, &mut at, len, 3);
    }
    while at < PAYLOAD_START + 3 * PAYLOAD_BITS {
        put(&mut mark, &mut at, 0b110, 3); // lengths 0, 8
    }
    // Length 1 for end-of-block and two distance codes. Two zero lengths and end-of-block follow.
    put(&mut mark, &mut at, 0b01_01_01, 6);
    mark
};

/// The fields of the mark that stands before a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mark {
    /// Whether the mark is of version 2, in which `number` is the CRC of the block before.
    pub is_linked: bool,
    /// The block's number, or that CRC, modulo [`Mark::NUMBERS`]. It is 0 in a member's first mark.
    pub number: u32,
    pub raw_len: u32,
    pub packed_len: u32,
    pub crc: u32,
}

impl Mark {
    pub const LEN: usize = 58;
    /// How many values `number` can take: it has 24 bits.
    pub const NUMBERS: u32 = 1 << 24;
    pub const FIRST_BYTE: u8 = BLANK[0];

    pub fn encode(&self) -> [u8; Self::LEN] {
        let words =
            [self.number << 8 | (1 + u32::from(self.is_linked)), self.raw_len, self.packed_len, self.crc];
        let mut payload = words.iter().rev().fold(0, |payload, &word| payload << 32 | u128::from(word));
        let mut mark = BLANK;
        while payload != 0 {
            // A one turns `011` into `110`.
            let at = PAYLOAD_START + 3 * payload.trailing_zeros() as usize;
            mark[at / 8] ^= 1 << (at % 8);
            mark[(at + 2) / 8] ^= 1 << ((at + 2) % 8);
            payload &= payload - 1;
        }
        mark
    }

    /// Whether `bytes`, however few, agree with the bytes that every mark starts with.
    pub fn could_start(bytes: &[u8]) -> bool {
        bytes.iter().zip(&BLANK[..PAYLOAD_START / 8]).all(|(found, expected)| found == expected)
    }

    /// The mark that `bytes` start with, if they do.
    pub fn decode(bytes: &[u8]) -> Option<Self> {
        let bytes: &[u8; Self::LEN] = bytes.first_chunk()?;
        if !Self::could_start(bytes) {
            return None;
        }
        let mark = Self::decode_unchecked(bytes);
        (mark.encode() == *bytes).then_some(mark)
    }

    /// Reads the fields without checking that `bytes` are a sound mark, as salvage needs for a damaged one.
    pub fn decode_unchecked(bytes: &[u8; Self::LEN]) -> Self {
        let word = |index: usize| {
            (0..32).fold(0, |word, bit| {
                let at = PAYLOAD_START + 3 * (32 * index + bit);
                word | u32::from(bytes[at / 8] >> (at % 8) & 1) << bit
            })
        };
        Self {
            is_linked: word(0) as u8 == 2,
            number: word(0) >> 8,
            raw_len: word(1),
            packed_len: word(2),
            crc: word(3),
        }
    }

    /// What the mark after this one has for its number.
    pub fn next_number(&self) -> u32 {
        (if self.is_linked { self.crc } else { self.number + 1 }) % Self::NUMBERS
    }

    /// The block size that this block's buffers amount to. The compressed length counts too, less the
    /// little by which a stored block exceeds its content.
    pub fn size(&self) -> usize {
        self.raw_len.max(self.packed_len.saturating_sub(self.raw_len / 1024 + 1024)) as usize
    }

    /// Whether a block can have these lengths. Nothing is sized by them until this holds.
    pub fn is_plausible(&self) -> bool {
        let raw = u64::from(self.raw_len);
        let packed = u64::from(self.packed_len);
        (1..=MAX_BLOCK as u64).contains(&raw) && raw <= MAX_EXPANSION * packed && packed <= 2 * raw + 1024
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const EXAMPLE: Mark =
        Mark { is_linked: false, number: 1, raw_len: 1 << 20, packed_len: 300_000, crc: 0xdead_beef };

    #[test]
    fn the_example_of_the_format_is_written_and_read() {
        let hex: String = EXAMPLE.encode().iter().map(|byte| format!("{byte:02x}")).collect();
        assert_eq!(
            hex,
            "04c3014400000000a0d9b6edd9b66ddbb66ddbb66ddbb66ddbb66ddb9e6ddbb66ddbf6b6cd9e3d7bb66ddbb6ed6df3366fdbbc79f33c6f9bb70a"
        );
        assert_eq!(Mark::decode(&EXAMPLE.encode()), Some(EXAMPLE));
    }

    #[test]
    fn no_flipped_bit_gives_another_mark() {
        for bit in 0..8 * Mark::LEN {
            let mut bytes = EXAMPLE.encode();
            bytes[bit / 8] ^= 1 << (bit % 8);
            assert_eq!(Mark::decode(&bytes), None, "bit {bit}");
        }
    }

    #[test]
    fn the_number_wraps() {
        let late = Mark { number: Mark::NUMBERS + 1, ..EXAMPLE };
        assert_eq!(Mark::decode(&late.encode()), Some(EXAMPLE));
    }

    #[test]
    fn lengths_are_held_to_their_limits() {
        let fits = |raw_len, packed_len| Mark { raw_len, packed_len, ..EXAMPLE }.is_plausible();
        assert!(fits(64 << 20, 1 << 20) && fits(1032, 1) && fits(1, 1026));
        assert!(!fits((64 << 20) + 1, 1 << 20) && !fits(1033, 1) && !fits(1, 1027) && !fits(0, 5));
    }
}
