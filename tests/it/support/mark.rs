//! Marks, read and written from docs/format.md without the library's code.

#[derive(Clone, Copy)]
pub struct Mark {
    pub number: u32,
    pub raw_len: u32,
    pub packed_len: u32,
    pub crc: u32,
}

const START: [u8; 8] = [0x04, 0xc3, 0x01, 0x44, 0, 0, 0, 0];
/// The bit at which the payload starts. Each of its bits takes three.
const PAYLOAD: usize = 71;

impl Mark {
    pub const LEN: usize = 58;

    pub fn encode(&self) -> [u8; Self::LEN] {
        self.encode_as(1)
    }

    pub fn encode_as(&self, version: u32) -> [u8; Self::LEN] {
        let words = [self.number << 8 | version, self.raw_len, self.packed_len, self.crc];
        let payload =
            (0..128).flat_map(|at| if words[at / 32] >> (at % 32) & 1 == 1 { [1, 1, 0] } else { [0, 1, 1] });
        let bits = [0, 0, 0, 0, 0, 1, 0].into_iter().chain(payload).chain([1, 0, 1, 0, 1, 0]);
        let mut bytes = [0; Self::LEN];
        bytes[..8].copy_from_slice(&START);
        (64..).zip(bits).for_each(|(at, bit)| bytes[at / 8] |= bit << (at % 8));
        bytes
    }

    pub fn decode(bytes: &[u8]) -> Option<Self> {
        let bytes = bytes.get(..Self::LEN)?;
        let bit = |at: usize| u32::from(bytes[(PAYLOAD + 3 * at) / 8] >> ((PAYLOAD + 3 * at) % 8) & 1);
        let word = |index: usize| (0..32).map(|at| bit(32 * index + at) << at).sum::<u32>();
        let mark = Self { number: word(0) >> 8, raw_len: word(1), packed_len: word(2), crc: word(3) };
        [1, 2].iter().any(|&version| mark.encode_as(version) == bytes).then_some(mark)
    }
}
