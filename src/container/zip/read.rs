//! Reads a zip archive from front to back, so that no seeking is needed.

use super::*;
use crate::container::fields::{extras, get};
use crate::container::{Header, Trailer};
use crate::error::{Error, Result};

/// What the header of an entry says of its data.
#[derive(Clone, Copy)]
pub struct Entry {
    pub is_stored: bool,
    /// Whether the CRC and the two lengths stand in a descriptor after the data, and not in the header.
    pub has_descriptor: bool,
    crc: u32,
    pub packed_len: u64,
    raw_len: u64,
    /// Whether the header has the extra field for 64-bit sizes.
    is_wide: bool,
    /// What the entry is, in words for a message, if its name shows that it is not a file.
    pub other_than_file: Option<&'static str>,
}

const FOLDER: &str = "a folder";

/// Methods that are not read, each with a program that reads it. unzip knows none past bzip2.
const OTHER_METHODS: [(u64, &str, &str); 8] = [
    (9, "Deflate64", "try unzip"),
    (12, "bzip2", "try unzip"),
    (14, "LZMA", "try bsdtar -xf, or 7z x"),
    (20, "zstd", "try bsdtar -xf"),
    (93, "zstd", "try bsdtar -xf"),
    (95, "xz", "try bsdtar -xf, or 7z x"),
    (98, "PPMd", "try bsdtar -xf, or 7z x"),
    (AES, "AES", "try bsdtar -xf, or 7z x"),
];
/// The method number that marks an entry as encrypted with AES.
const AES: u64 = 99;

/// Refuses an entry whose data cannot be decoded, and names the cause.
fn check_method(flags: u64, method: u64) -> Result<()> {
    let is_read = [STORED, DEFLATE].contains(&method);
    let (cause, advice) = match OTHER_METHODS.iter().find(|(known, ..)| *known == method) {
        Some((AES, name, advice)) => (format!("is encrypted with {name}"), *advice),
        _ if flags & IS_STRONGLY_ENCRYPTED != 0 => ("has PKWARE's strong encryption".into(), "try 7z x"),
        Some((_, name, advice)) if flags & IS_ENCRYPTED != 0 => {
            (format!("is encrypted, and packed with {name}"), *advice)
        }
        Some((_, name, advice)) => (format!("is packed with {name}"), *advice),
        None if flags & IS_ENCRYPTED != 0 => ("is encrypted".into(), "try unzip"),
        None if is_read => return Ok(()),
        None => (format!("is neither deflated nor stored, but has method {method}"), "try 7z x"),
    };
    Err(Error::unsupported(format!("this zip file {cause}")).with_advice(advice))
}

impl Entry {
    pub const FIXED_LEN: usize = 30;
    /// The length of a descriptor with a signature, a CRC and two 64-bit sizes.
    pub const LONGEST_DESCRIPTOR: usize = 24;

    /// The length of the header that has this fixed part: 128 KiB at most.
    pub fn header_len(fixed: &[u8]) -> usize {
        Self::FIXED_LEN + (get(fixed, 26, 2) + get(fixed, 28, 2)) as usize
    }

    /// Parses an entry's header, all of which must be in `bytes`.
    pub fn decode(bytes: &[u8], zone: TimeZone) -> Result<(Self, Header)> {
        let flags = get(bytes, 6, 2);
        let method = get(bytes, 8, 2);
        check_method(flags, method)?;
        let (name, extra) = bytes[Self::FIXED_LEN..].split_at(get(bytes, 26, 2) as usize);
        let field = |wanted: [u8; 2]| extras(extra).find(|(tag, _)| *tag == wanted).map(|(_, data)| data);
        let mut wide =
            field(SIZES_64).unwrap_or_default().as_chunks().0.iter().copied().map(u64::from_le_bytes);
        let [raw_len, packed_len] = [22, 18].map(|offset| match get(bytes, offset, 4) {
            TOO_LARGE => wide.next().unwrap_or(TOO_LARGE),
            len => len,
        });
        let mtime = time::read(get(bytes, 10, 4) as u32, extra, zone);
        let entry = Self {
            is_stored: method == STORED,
            has_descriptor: flags & HAS_DESCRIPTOR != 0,
            crc: get(bytes, 14, 4) as u32,
            packed_len,
            raw_len,
            is_wide: field(SIZES_64).is_some(),
            other_than_file: name.ends_with(b"/").then_some(FOLDER),
        };
        let name = Some(name.to_vec()).filter(|name| name != b"-" && !name.contains(&0));
        Ok((entry, Header { name, mtime, comment: None }))
    }

    /// Checks the CRC and lengths that decoding found against those in the header, or in the descriptor
    /// within `after`, the bytes that follow the data.
    ///
    /// If they agree, returns the number of spare bytes between the end of the data and the entry's
    /// stated end, and the length of the descriptor.
    pub fn confirm(&self, after: &[u8], content: &Trailer, packed_len: u64) -> Option<(u64, usize)> {
        let crc = content.checksum();
        let raw_len = content.content_len();
        if !self.has_descriptor {
            // Some writers let narrow sizes wrap.
            let mask = if self.is_wide { u64::MAX } else { TOO_LARGE };
            let spare = self.packed_len.checked_sub(packed_len & mask)?;
            return ((self.crc, self.raw_len) == (crc, raw_len & mask)).then_some((spare, 0));
        }
        // The signature may be left out, and writers differ on when the sizes are wide.
        let forms = [(&DESCRIPTOR[..], 8), (&DESCRIPTOR, 4), (&[], 8), (&[], 4)];
        (0..after.len()).find_map(|spare| {
            let sizes = [packed_len + spare as u64, raw_len].map(u64::to_le_bytes);
            forms.into_iter().find_map(|(signature, width)| {
                let fields = [signature, &crc.to_le_bytes(), &sizes[0][..width], &sizes[1][..width]];
                let rest =
                    fields.iter().try_fold(&after[spare..], |rest, field| rest.strip_prefix(*field))?;
                Some((spare as u64, after.len() - spare - rest.len()))
            })
        })
    }

    /// Whether the header or the descriptor at the start of `after` states `crc`.
    pub fn states_crc(&self, after: &[u8], crc: u32) -> bool {
        let descriptor = after.strip_prefix(&DESCRIPTOR).unwrap_or(after);
        if self.has_descriptor { descriptor.starts_with(&crc.to_le_bytes()) } else { self.crc == crc }
    }
}

/// The length of the record that ends an archive, without its comment.
const END_LEN: usize = 22;
/// The length of the record that ends an archive, with the longest comment.
pub const LONGEST_END: usize = END_LEN + u16::MAX as usize;

/// Whether `bytes` end in the record that ends an archive with entries.
pub fn ends_archive(bytes: &[u8]) -> bool {
    (0..bytes.len())
        .any(|at| Record::of(&bytes[at..]) == Record::End(bytes.len() - at) && get(&bytes[at..], 10, 2) > 0)
}

/// Whether the header of an entry starts anywhere in `bytes`.
pub fn holds_entry(bytes: &[u8]) -> bool {
    /// The versions of the specification that a real header may ask for, times ten.
    const VERSIONS: std::ops::RangeInclusive<u64> = 10..=63;
    bytes
        .windows(Entry::FIXED_LEN)
        .any(|header| header.starts_with(&ENTRY) && VERSIONS.contains(&get(header, 4, 2)))
}

/// The records that may follow an entry. A number is the record's length in bytes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Record {
    Entry,
    Listing(usize),
    /// The 64-bit end record, or the locator that points to it.
    Wide(usize),
    End(usize),
    Unknown,
}

impl Record {
    /// This many bytes are enough to tell any record's length, and what a listed entry is.
    pub const PREFIX_LEN: usize = 42;

    /// What the entry with this listing is, if it is not a file.
    pub fn other_than_file(listing: &[u8]) -> Option<&'static str> {
        const DOS_FOLDER: u64 = 0x10;
        /// The systems that keep a Unix mode in the upper half of the attributes: Unix and macOS.
        const HAVE_MODES: [u64; 2] = [3, 19];
        let attributes = get(listing, 38, 4);
        match if HAVE_MODES.contains(&get(listing, 5, 1)) { attributes >> 28 } else { 0 } {
            0o12 => Some("a symbolic link"),
            0o04 => Some(FOLDER),
            // Info-ZIP gives what it has read from a pipe that pipe's mode, so other kinds are files.
            _ => (attributes & DOS_FOLDER != 0).then_some(FOLDER),
        }
    }

    pub fn of(bytes: &[u8]) -> Self {
        let number = |offset: usize| get(bytes, offset, 2) as usize;
        match bytes.first_chunk() {
            Some(&ENTRY) => Self::Entry,
            Some(&LISTING) => Self::Listing(46 + number(28) + number(30) + number(32)),
            Some(&END_64) if get(bytes, 4, 8) <= u16::MAX.into() => Self::Wide(12 + number(4)),
            Some(&LOCATOR_64) => Self::Wide(20),
            Some(&END) => Self::End(END_LEN + number(20)),
            _ => Self::Unknown,
        }
    }
}
