//! An archive that can be written to a pipe: the sizes follow the data.
//!
//! A reader that cannot seek must know how wide those sizes are. bsdtar and pigz go by whether the
//! entry's header announces 64 bits. gunzip always reads 32, and Java before version 23 reads 64
//! only past 4 GiB. So they all agree only if a header announces 64 bits just when they are needed.

use super::time::{TimeZone, exact_field, to_dos};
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

/// Whether sizes have 32 bits or 64.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Width {
    Narrow,
    Wide,
}

impl Width {
    /// The width that an entry with these sizes needs after its data.
    pub fn of(raw_len: u64, packed_len: u64) -> Self {
        if raw_len.max(packed_len) > TOO_LARGE { Self::Wide } else { Self::Narrow }
    }

    /// The width for `raw_len` bytes of content, or `None` if that depends on how well they compress.
    pub fn for_content(raw_len: u64) -> Option<Self> {
        // The shortest blocks, of 256 bytes, take 10 more when they are stored.
        let most_packed = raw_len.saturating_add(raw_len / 16 + 64);
        Some(Self::of(raw_len, 0)).filter(|&width| width == Self::of(raw_len, most_packed))
    }
}

/// The settings that decide which bytes are written before and after an entry's data.
pub struct Layout<'a> {
    pub header: &'a Header,
    pub zone: TimeZone,
    /// The width of sizes that the entry's header announces.
    pub width: Width,
}

/// The extra field that holds 64-bit sizes.
fn wide_sizes(raw_len: u64, packed_len: u64) -> Vec<u8> {
    let mut field = SIZES_64.to_vec();
    put(&mut field, &[(2, 16), (8, raw_len), (8, packed_len)]);
    field
}

impl Layout<'_> {
    fn name(&self) -> &[u8] {
        self.header.name().unwrap_or(b"-")
    }

    /// Appends the fields that an entry's header and its listing have in common, and returns the name
    /// and extra fields, which the caller appends. `sizes` are the raw length and the packed length.
    fn describe(&self, bytes: &mut Vec<u8>, width: Width, crc: u32, sizes: (u64, u64)) -> Vec<u8> {
        let (version, (raw_len, packed_len), mut extra) = match width {
            Width::Narrow => (PLAIN_VERSION, sizes, Vec::new()),
            Width::Wide => (WIDE_VERSION, (TOO_LARGE, TOO_LARGE), wide_sizes(sizes.0, sizes.1)),
        };
        extra.extend(exact_field(self.header.mtime));
        let texts = [self.name(), self.header.comment().unwrap_or_default()];
        let is_utf_8 = texts.iter().all(|text| str::from_utf8(text).is_ok()) && !texts.concat().is_ascii();
        let flags = HAS_DESCRIPTOR | if is_utf_8 { IS_UTF_8 } else { 0 };
        put(
            bytes,
            &[(2, version), (2, flags), (2, DEFLATE), (4, to_dos(self.header.mtime, self.zone).into())],
        );
        put(bytes, &[(4, crc.into()), (4, packed_len), (4, raw_len)]);
        put(bytes, &[(2, self.name().len() as u64), (2, extra.len() as u64)]);
        [self.name(), &extra].concat()
    }

    /// The entry's header, which comes before the data.
    pub fn opening(&self) -> Vec<u8> {
        let mut bytes = ENTRY.to_vec();
        let texts = self.describe(&mut bytes, self.width, 0, (0, 0));
        [bytes, texts].concat()
    }

    /// The descriptor, the listing and the end records, which come after `packed_len` bytes of data.
    pub fn closing(&self, content: &Trailer, packed_len: u64) -> Vec<u8> {
        let crc = content.checksum();
        let raw_len = content.content_len();
        let is_wide = self.width == Width::Wide || Width::of(raw_len, packed_len) == Width::Wide;
        let size_len = if is_wide { 8 } else { 4 };
        let mut bytes = DESCRIPTOR.to_vec();
        put(&mut bytes, &[(4, crc.into()), (size_len, packed_len), (size_len, raw_len)]);

        // In a listing, the greatest number of 32 bits only points to one of 64.
        let is_wide = is_wide || raw_len.max(packed_len) == TOO_LARGE;
        let (width, version) =
            if is_wide { (Width::Wide, WIDE_VERSION) } else { (Width::Narrow, PLAIN_VERSION) };
        let comment = self.header.comment().unwrap_or_default();
        let listing_start = bytes.len() as u64;
        bytes.extend(LISTING);
        put(&mut bytes, &[(2, MADE_ON_UNIX | version)]);
        let texts = self.describe(&mut bytes, width, crc, (raw_len, packed_len));
        // The comment's length, the disk, two kinds of attributes, and the entry's offset.
        put(&mut bytes, &[(2, comment.len() as u64), (2, 0), (2, 0), (4, REGULAR_FILE), (4, 0)]);
        bytes.extend([&texts, comment].concat());

        // Each ending has two numbers of disks, two counts of entries, and where the listings lie.
        let offset = self.opening().len() as u64 + packed_len + listing_start;
        let len = bytes.len() as u64 - listing_start;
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
}
