//! Tells the formats apart by their first bytes.

use super::{MAGIC, zip, zlib};
use crate::error::{Error, ErrorKind};

pub const LZW_MAGIC: [u8; 2] = [0x1f, 0x9d];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signature {
    Gzip,
    /// Or other data, by chance.
    Zlib,
    Zip,
    Lzw,
    /// An old format that gzip reads.
    Obsolete,
    Other,
}

/// Formats that are not read, with the way to open them.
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
    pub const LEN: usize = zip::ENTRY.len();

    /// Whether more bytes than `start` could change the answer.
    pub fn is_open(start: &[u8]) -> bool {
        zip::ENTRY.starts_with(start)
            || (start.len() == 1 && (start[0] == MAGIC[0] || zlib::could_start(start)))
    }

    pub fn of(start: &[u8]) -> Self {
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

pub fn not_gzip(start: &[u8]) -> Error {
    let message = match UNREAD.iter().find(|(magic, ..)| start.starts_with(magic)) {
        Some((_, format, tool)) => format!("not in gzip format: this is {format} file; try {tool}"),
        None => "not in gzip format".into(),
    };
    Error::new(ErrorKind::NotGzip, message)
}
