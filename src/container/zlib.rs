//! The zlib header of RFC 1950.

pub const HEADER_LEN: usize = 2;
pub const TRAILER_LEN: usize = 4;
/// The length of the checksum of a preset dictionary, which follows a header that asks for one.
pub const DICTIONARY_ID_LEN: usize = 4;
const DEFLATE: u8 = 8;
const HAS_DICTIONARY: u8 = 0x20;
/// DEFLATE with a window of 32 KiB.
const USUAL_METHOD: u8 = 0x70 | DEFLATE;

pub fn header(level: u32) -> [u8; HEADER_LEN] {
    let effort: u16 = match level {
        0..=1 => 0,
        2..=5 => 1,
        6 => 2,
        _ => 3,
    };
    (u16::from(USUAL_METHOD) << 8 | effort << 6).next_multiple_of(31).to_be_bytes()
}

/// Whether `bytes`, however few, agree with a header.
pub fn could_start(bytes: &[u8]) -> bool {
    match *bytes {
        [] => true,
        [method] => method & 0x8f == DEFLATE,
        [method, flags, ..] => {
            could_start(&[method]) && u16::from_be_bytes([method, flags]).is_multiple_of(31)
        }
    }
}

/// Whether the data after `header` refers to a preset dictionary, which is not part of the stream.
pub fn needs_dictionary(header: &[u8]) -> bool {
    header.get(1).is_some_and(|flags| flags & HAS_DICTIONARY != 0)
}

/// Whether a header is one of the four that nearly every program writes.
pub fn is_usual(header: &[u8]) -> bool {
    header.first() == Some(&USUAL_METHOD) && !needs_dictionary(header)
}
