//! Byte layouts: gzip's header and trailer, our marks as docs/format.md defines them, the other
//! wrappers, and index files.

pub mod bgzf;
mod fields;
mod format;
mod header;
mod header_parser;
pub mod index;
mod mark;
mod signature;
mod sized;
mod trailer;
pub mod zip;
pub mod zlib;

pub use format::{Accept, Format};
pub use header::{Header, MAGIC, MAX_TEXT, could_start_member};
pub use header_parser::HeaderParser;
pub use mark::Mark;
pub use signature::{LZW_MAGIC, Signature, not_gzip};
pub use sized::StatedSize;
pub use trailer::Trailer;

/// The most input that one block holds.
pub const MAX_BLOCK: usize = 64 << 20;
const _: () = assert!(MAX_BLOCK <= crate::codec::MAX_INPUT);
/// The most content that one byte of DEFLATE can give: 258 bytes for each one-bit length code and
/// one-bit distance code.
pub const MAX_EXPANSION: u64 = 1032;
/// The empty, final, fixed-Huffman block that closes a marked member.
pub const END_BLOCK: [u8; 2] = [0x03, 0x00];
/// The lengths of an empty stored block, with which a writer flushes.
pub const SYNC_FLUSH: [u8; 4] = [0, 0, 0xff, 0xff];
