//! The container, version 1, as docs/format.md defines it.

mod header;
mod mark;
mod pack;
mod scanner;
mod sized;
mod trailer;
mod unpack;

pub use header::{Header, MAGIC, Provenance};
pub use mark::Mark;
pub use pack::{Framing, Pack};
pub use scanner::{Block, Piece, Scanner, Unmarked, damaged_block};
pub use sized::{MAX_SIZED, Members};
pub use trailer::Trailer;
pub use unpack::Unpack;

/// The most input that one block holds.
pub const MAX_BLOCK: usize = 64 << 20;
const _: () = assert!(MAX_BLOCK <= crate::codec::MAX_INPUT);
/// DEFLATE's best: 258 bytes from a one-bit length code and a one-bit distance code.
pub const MAX_EXPANSION: u64 = 1032;
/// The empty, final, fixed-Huffman block that closes a marked member.
pub const END_BLOCK: [u8; 2] = [0x03, 0x00];
