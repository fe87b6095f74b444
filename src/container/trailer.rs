//! The checksum and length of a member's content, and the gzip trailer that holds them.

use crate::error::Detail;
use crc32fast::Hasher;
use simd_adler32::Adler32;

#[derive(Clone)]
enum Checksum {
    Crc(Hasher),
    Adler(u32),
}

/// The trailer that the content so far calls for. By default its checksum is the CRC-32.
#[derive(Clone)]
pub struct Trailer {
    checksum: Checksum,
    len: u64,
}

impl Default for Trailer {
    fn default() -> Self {
        Self { checksum: Checksum::Crc(Hasher::new()), len: 0 }
    }
}

/// The Adler-32 of two contents in a row, of which the second has `len` bytes.
///
/// Its low half is one more than the sum of the bytes, and its high half the sum of the low half after
/// each byte. So the bytes of the first content count `len` more times in the high half.
fn join_adlers(first: u32, second: u32, len: u64) -> u32 {
    const MODULUS: u64 = 65_521;
    let [(low, high), (later_low, later_high)] =
        [first, second].map(|sum| (u64::from(sum & 0xffff), u64::from(sum >> 16)));
    let bytes = low + MODULUS - 1;
    (((high + later_high + len % MODULUS * bytes) % MODULUS) << 16 | ((later_low + bytes) % MODULUS)) as u32
}

impl Trailer {
    pub const LEN: usize = 8;

    /// The trailer of empty content, with zlib's Adler-32 as its checksum.
    pub fn adler() -> Self {
        Self { checksum: Checksum::Adler(1), len: 0 }
    }

    pub fn of(content: &[u8]) -> Self {
        Self::default().with(content)
    }

    pub fn with(mut self, content: &[u8]) -> Self {
        self.add(content);
        self
    }

    pub fn add(&mut self, content: &[u8]) {
        match &mut self.checksum {
            Checksum::Crc(crc) => crc.update(content),
            Checksum::Adler(sum) => {
                let mut adler = Adler32::from_checksum(*sum);
                adler.write(content);
                *sum = adler.finish();
            }
        }
        self.len += content.len() as u64;
    }

    /// Adds content of which only the checksum and length are at hand.
    pub fn add_block(&mut self, checksum: u32, len: u64) {
        match &mut self.checksum {
            Checksum::Crc(crc) if self.len == 0 => *crc = Hasher::new_with_initial(checksum),
            Checksum::Crc(crc) => crc.combine(&Hasher::new_with_initial_len(checksum, len)),
            Checksum::Adler(sum) => *sum = join_adlers(*sum, checksum, len),
        }
        self.len += len;
    }

    /// Adds the content that `later` stands for.
    pub fn append(&mut self, later: &Self) {
        self.add_block(later.checksum(), later.len);
    }

    pub fn content_len(&self) -> u64 {
        self.len
    }

    pub fn checksum(&self) -> u32 {
        match &self.checksum {
            Checksum::Crc(crc) => crc.clone().finalize(),
            Checksum::Adler(sum) => *sum,
        }
    }

    pub fn encode(&self) -> [u8; Self::LEN] {
        (self.len << 32 | u64::from(self.checksum())).to_le_bytes()
    }

    /// How the trailer in the file differs, if it does.
    pub fn mismatch(&self, found: &[u8; Self::LEN]) -> Option<(&'static str, Detail)> {
        let expected = self.encode();
        if found[..4] != expected[..4] {
            Some(("CRC mismatch", Detail::WrongChecksum))
        } else {
            (*found != expected).then_some(("length mismatch", Detail::WrongLength))
        }
    }
}

#[cfg(test)]
#[test]
fn sums_of_parts_join_to_the_sum_of_the_whole() {
    let content: Vec<u8> = (0..200_000u32).map(|at| !(at / 999) as u8).collect();
    assert_eq!(Trailer::adler().with(b"Wikipedia").checksum(), 0x11e6_0398);
    for empty in [Trailer::default(), Trailer::adler()] {
        for cut in [0, 1, 65_521, 134_479, 200_000] {
            let mut joined = empty.clone().with(&content[..cut]);
            joined.append(&empty.clone().with(&content[cut..]));
            assert_eq!(joined.encode(), empty.clone().with(&content).encode());
        }
    }
}
