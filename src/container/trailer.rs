//! The gzip trailer: the CRC-32 and length of a member's content.

use crc32fast::Hasher;

/// The trailer that the content so far calls for.
#[derive(Clone, Default)]
pub struct Trailer {
    crc: Hasher,
    len: u64,
}

impl Trailer {
    pub const LEN: usize = 8;

    pub fn of(content: &[u8]) -> Self {
        let mut trailer = Self::default();
        trailer.add(content);
        trailer
    }

    pub fn add(&mut self, content: &[u8]) {
        self.crc.update(content);
        self.len += content.len() as u64;
    }

    /// Adds content of which only the CRC and length are at hand.
    pub fn add_block(&mut self, crc: u32, len: u64) {
        self.crc.combine(&Hasher::new_with_initial_len(crc, len));
        self.len += len;
    }

    /// Adds the content that `later` stands for.
    pub fn append(&mut self, later: &Self) {
        if self.len == 0 { *self = later.clone() } else { self.add_block(later.crc(), later.len) }
    }

    pub fn content_len(&self) -> u64 {
        self.len
    }

    pub fn crc(&self) -> u32 {
        self.crc.clone().finalize()
    }

    pub fn encode(&self) -> [u8; Self::LEN] {
        (self.len << 32 | u64::from(self.crc())).to_le_bytes()
    }

    /// How the trailer in the file differs, if it does.
    pub fn mismatch(&self, found: &[u8; Self::LEN]) -> Option<&'static str> {
        let expected = self.encode();
        if found[..4] != expected[..4] {
            Some("CRC mismatch")
        } else {
            (*found != expected).then_some("length mismatch")
        }
    }
}
