//! Stored DEFLATE blocks: level 0, and the ceiling on every codec's output.

use super::Ending;

/// The most that one stored block holds.
pub const MAX_LEN: usize = u16::MAX as usize;
/// The block type padded to a byte, the length and its complement.
pub const HEADER_LEN: usize = 5;

/// The size of `len` bytes when stored, with the empty block of a sync flush.
pub const fn size(len: usize) -> usize {
    len + HEADER_LEN * (len.div_ceil(MAX_LEN) + 1)
}

/// Writes `input` as stored blocks, and returns their length. `output` must have [`size`] bytes for it.
pub fn write(input: &[u8], output: &mut [u8], ending: Ending) -> usize {
    let closing: Option<&[u8]> = (ending == Ending::Sync || input.is_empty()).then_some(&[]);
    let mut blocks = input.chunks(MAX_LEN).chain(closing).peekable();
    let mut at = 0;
    while let Some(block) = blocks.next() {
        let is_final = ending == Ending::Final && blocks.peek().is_none();
        let [low, high] = (block.len() as u16).to_le_bytes();
        output[at..][..HEADER_LEN].copy_from_slice(&[is_final.into(), low, high, !low, !high]);
        output[at + HEADER_LEN..][..block.len()].copy_from_slice(block);
        at += HEADER_LEN + block.len();
    }
    at
}
