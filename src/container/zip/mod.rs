//! Zip archives of one entry, by PKWARE's APPNOTE.

mod read;
mod time;
mod write;

pub use read::{Entry, LONGEST_END, Record, ends_archive, holds_entry};
pub use time::TimeZone;
pub use write::{Layout, MAX_TEXT, Width};

/// The signature of an entry's header, which APPNOTE calls the local file header.
pub const ENTRY: [u8; 4] = *b"PK\x03\x04";
const DESCRIPTOR: [u8; 4] = *b"PK\x07\x08";
/// The signature of a *listing*: an entry's record in the central directory.
const LISTING: [u8; 4] = *b"PK\x01\x02";
const END_64: [u8; 4] = *b"PK\x06\x06";
const LOCATOR_64: [u8; 4] = *b"PK\x06\x07";
const END: [u8; 4] = *b"PK\x05\x06";

const IS_ENCRYPTED: u64 = 1;
const HAS_DESCRIPTOR: u64 = 1 << 3;
const IS_STRONGLY_ENCRYPTED: u64 = 1 << 6;
const IS_UTF_8: u64 = 1 << 11;
const STORED: u64 = 0;
const DEFLATE: u64 = 8;

/// The tag of the extra field that holds 64-bit sizes.
const SIZES_64: [u8; 2] = [1, 0];
/// Stands in a field of 32 bits for a number that is in one of 64.
const TOO_LARGE: u64 = 0xffff_ffff;
