//! An archive that can be written to a pipe: the sizes follow the data.
//!
//! Its start cannot show whether they will need 64 bits. So it claims nothing of them, and only a
//! large archive has wide fields after its data. gunzip and Java read a small one that way.

use super::time::to_dos;
use super::*;
use crate::container::fields::put;
use crate::container::{Header, Trailer};

/// The longest name or comment.
pub const MAX_TEXT: usize = u16::MAX as usize;
/// The versions of the specification that brought DEFLATE and 64-bit fields.
const PLAIN_VERSION: u64 = 20;
const WIDE_VERSION: u64 = 45;
const MADE_ON_UNIX: u64 = 3 << 8;
const REGULAR_FILE: u64 = 0o100_644 << 16;

fn name(header: &Header) -> &[u8] {
    header.name().unwrap_or(b"-")
}

/// The exact time, if there is one.
fn time_field(header: &Header) -> Vec<u8> {
    let mut field = Vec::new();
    if header.mtime != 0 {
        field.extend(UNIX_TIME);
        put(&mut field, &[(2, 5), (1, 1), (4, header.mtime.into())]);
    }
    field
}

/// The fields that an entry and its listing have in common.
fn describe(bytes: &mut Vec<u8>, header: &Header, version: u64, sums: [u64; 3], extra: &[u8]) {
    let texts = [name(header), header.comment().unwrap_or_default()];
    let is_utf_8 = texts.iter().all(|text| str::from_utf8(text).is_ok()) && !texts.concat().is_ascii();
    let flags = HAS_DESCRIPTOR | if is_utf_8 { IS_UTF_8 } else { 0 };
    put(bytes, &[(2, version), (2, flags), (2, DEFLATE), (4, to_dos(header.mtime).into())]);
    put(bytes, &sums.map(|sum| (4, sum)));
    put(bytes, &[(2, name(header).len() as u64), (2, extra.len() as u64)]);
}

pub fn opening(header: &Header) -> Vec<u8> {
    let (mut bytes, extra) = (ENTRY.to_vec(), time_field(header));
    describe(&mut bytes, header, PLAIN_VERSION, [0; 3], &extra);
    [&bytes, name(header), &extra].concat()
}

pub fn closing(header: &Header, content: &Trailer, packed_len: u64) -> Vec<u8> {
    let (crc, raw_len, comment) = (content.checksum().into(), content.content_len(), header.comment());
    let (is_wide, mut extra) = (packed_len.max(raw_len) >= TOO_LARGE, Vec::new());
    let (mut version, mut width, mut sums) = (PLAIN_VERSION, 4, [crc, packed_len, raw_len]);
    if is_wide {
        (version, width, sums) = (WIDE_VERSION, 8, [crc, TOO_LARGE, TOO_LARGE]);
        extra.extend(SIZES_64);
        put(&mut extra, &[(2, 16), (8, raw_len), (8, packed_len)]);
    }
    extra.extend(time_field(header));
    let mut bytes = DESCRIPTOR.to_vec();
    put(&mut bytes, &[(4, crc), (width, packed_len), (width, raw_len)]);

    let (base, start) = (opening(header).len() as u64 + packed_len, bytes.len() as u64);
    bytes.extend(LISTING);
    put(&mut bytes, &[(2, MADE_ON_UNIX | version)]);
    describe(&mut bytes, header, version, sums, &extra);
    // The comment's length, the disk, two kinds of attributes, and the entry's offset.
    put(&mut bytes, &[(2, comment.map_or(0, <[u8]>::len) as u64), (2, 0), (2, 0), (4, REGULAR_FILE), (4, 0)]);
    bytes.extend([name(header), &extra, comment.unwrap_or_default()].concat());

    // Each ending has two numbers of disks, two counts of entries, and where the listings lie.
    let (offset, len) = (base + start, bytes.len() as u64 - start);
    if is_wide || offset >= TOO_LARGE {
        bytes.extend(END_64);
        put(&mut bytes, &[(8, 44), (2, MADE_ON_UNIX | WIDE_VERSION), (2, WIDE_VERSION)]);
        put(&mut bytes, &[(4, 0), (4, 0), (8, 1), (8, 1), (8, len), (8, offset)]);
        bytes.extend(LOCATOR_64);
        put(&mut bytes, &[(4, 0), (8, offset + len), (4, 1)]);
    }
    bytes.extend(END);
    put(&mut bytes, &[(2, 0), (2, 0), (2, 1), (2, 1), (4, len), (4, offset.min(TOO_LARGE)), (2, 0)]);
    bytes
}
