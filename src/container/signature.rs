//! Tells the formats apart by their first bytes.

use super::{MAGIC, zip, zlib};
use crate::error::{Error, ErrorKind};

pub const LZW_MAGIC: [u8; 2] = [0x1f, 0x9d];

/// The format that the first bytes of an input point to. [`Overview`](crate::frontend::Overview)
/// has an example.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Signature {
    /// gzip, of which BGZF is a kind.
    Gzip,
    /// zlib. Other data has such a start by chance, so only decoding settles it.
    Zlib,
    /// A zip archive.
    Zip,
    /// The `.Z` of compress.
    Lzw,
    /// An old format that GNU gzip reads and this crate does not, such as pack.
    Obsolete,
    /// Anything else: raw DEFLATE, or data that is not compressed.
    Other,
}

/// Formats that are not read: the first bytes, the name for a message, and the command that opens them.
const UNREAD: [(&[u8], &str, &str); 8] = [
    (b"\x1f\x1e", "a pack (.z)", "GNU gzip -d"),
    (b"\x1f\xa0", "an LZH (compress -H)", "GNU gzip -d"),
    (b"\x1f\x9e", "a freeze or gzip 0.5", "GNU gzip -d"),
    (b"\xfd7zXZ\0", "an xz", "xz -d"),
    (b"\x28\xb5\x2f\xfd", "a zstd", "zstd -d"),
    (b"BZh", "a bzip2", "bzip2 -d"),
    (b"PK\x05\x06", "an empty zip", "unzip"),
    (b"\x04\x22\x4d\x18", "an lz4", "lz4 -d"),
];

impl Signature {
    pub(crate) const LEN: usize = zip::ENTRY.len();

    /// Whether more bytes after `start` could change what [`of`](Self::of) returns.
    pub(crate) fn is_open(start: &[u8]) -> bool {
        zip::ENTRY.starts_with(start)
            || (start.len() == 1 && (start[0] == MAGIC[0] || zlib::could_start(start)))
    }

    pub(crate) fn of(start: &[u8]) -> Self {
        match start {
            _ if start.starts_with(&MAGIC[..2]) => Self::Gzip,
            _ if start.starts_with(&LZW_MAGIC) => Self::Lzw,
            _ if start.starts_with(&zip::ENTRY) => Self::Zip,
            [0x1f, ..] if UNREAD.iter().any(|(magic, ..)| start.starts_with(magic)) => Self::Obsolete,
            [_, _, ..] if zlib::could_start(start) => Self::Zlib,
            _ => Self::Other,
        }
    }
}

/// The error for input that begins with `start`. It names the format, if that is a known one.
pub fn not_gzip(start: &[u8]) -> Error {
    let message = match UNREAD.iter().find(|(magic, ..)| start.starts_with(magic)) {
        Some((_, format, tool)) => format!("not in gzip format: this is {format} file; try {tool}"),
        None => "not in gzip format".into(),
    };
    Error::new(ErrorKind::NotGzip, message)
}
