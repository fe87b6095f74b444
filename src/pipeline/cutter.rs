//! Decides where blocks end: at a fixed length, or where the content says.
//!
//! To cut by content, a hash rolls over the last 64 bytes, and a block ends where it is small. So the
//! same content is cut at the same places, wherever it stands in the input.

use crate::container::{Format, bgzf};
use crate::options::Options;

/// The hash shifts by one bit a byte, so it has forgotten a byte after this many more.
const REACH: usize = u64::BITS as usize;

/// A number without pattern for each byte. Changing them would change every rsyncable file.
static WEIGHTS: [u64; 256] = {
    let mut weights = [0; 256];
    let mut byte = 0;
    while byte < weights.len() {
        let spread = (byte as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let folded = (spread ^ spread >> 31).wrapping_mul(0xd6e8_feb8_6659_fd93);
        weights[byte] = folded ^ folded >> 29;
        byte += 1;
    }
    weights
};

pub struct Cutter {
    /// The length below which no block is cut. It equals `greatest` unless blocks are cut by content.
    least: usize,
    /// The length at which a block is cut whatever its content.
    pub greatest: usize,
    /// A hash under this ends a block.
    threshold: u64,
    /// The length of the open block so far.
    len: usize,
    hash: u64,
}

impl Cutter {
    pub fn new(options: &Options) -> Self {
        let size = options.effective_block_size();
        let greatest = match options.format {
            Format::Bgzf if options.rsyncable || size < bgzf::MAX_CONTENT => size.min(bgzf::MAX_CONTENT),
            Format::Bgzf => size - size % bgzf::MAX_CONTENT,
            _ => size,
        };
        // A block cut by content has a quarter of the greatest length, and on average as much again.
        // Then one block in twenty reaches the greatest length.
        let least = if options.rsyncable { greatest / 4 } else { greatest };
        Self { least, greatest, threshold: u64::MAX / least as u64, len: 0, hash: 0 }
    }

    pub fn looks_at_content(&self) -> bool {
        self.least < self.greatest
    }

    /// The bytes that the open block has been fed.
    pub fn len(&self) -> usize {
        self.len
    }

    pub fn restart(&mut self) {
        self.len = 0;
    }

    /// Adds `bytes` to the open block. If that ends it, returns how many of them it took.
    pub fn feed(&mut self, bytes: &[u8]) -> Option<usize> {
        let bytes = &bytes[..bytes.len().min(self.greatest - self.len)];
        let until = |len: usize| len.saturating_sub(self.len).min(bytes.len());
        let unseen = until(self.least - REACH);
        let too_short = until(self.least);
        let mut hash = self.hash;
        let mut roll = |byte: u8| {
            hash = (hash << 1).wrapping_add(WEIGHTS[usize::from(byte)]);
            hash
        };
        bytes[unseen..too_short].iter().for_each(|&byte| _ = roll(byte));
        let found = bytes[too_short..].iter().position(|&byte| roll(byte) < self.threshold);
        self.len += bytes.len();
        self.hash = hash;
        let taken = found.map(|at| too_short + at + 1).or((self.len == self.greatest).then_some(bytes.len()));
        taken.inspect(|_| self.restart())
    }
}

#[cfg(test)]
#[test]
fn a_run_of_any_byte_is_cut_at_the_greatest_length() {
    let mut cutter = Cutter::new(&Options::new().rsyncable(true));
    assert!((0..=u8::MAX).all(|byte| cutter.feed(&vec![byte; 300 << 10]) == Some(256 << 10)));
}
