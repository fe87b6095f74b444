//! An archive as it is met from its start, which needs no seeking.

use super::time::from_dos;
use super::*;
use crate::container::fields::{extras, get};
use crate::container::{Header, Trailer};
use crate::error::{Error, ErrorKind, Result};

/// What the header of an entry says of its data.
#[derive(Clone, Copy)]
pub struct Entry {
    pub is_stored: bool,
    /// Whether the next three are in a descriptor after the data instead.
    pub has_descriptor: bool,
    crc: u32,
    pub packed_len: u64,
    raw_len: u64,
    is_wide: bool,
}

impl Entry {
    pub const FIXED_LEN: usize = 30;
    /// A signature, a CRC and two wide sizes.
    pub const LONGEST_DESCRIPTOR: usize = 24;

    /// The length of the header that has this fixed part: 128 KiB at most.
    pub fn header_len(fixed: &[u8]) -> usize {
        Self::FIXED_LEN + (get(fixed, 26, 2) + get(fixed, 28, 2)) as usize
    }

    /// From the whole header.
    pub fn decode(bytes: &[u8]) -> Result<(Self, Header)> {
        let (flags, method) = (get(bytes, 6, 2), get(bytes, 8, 2));
        let refusal = |what: String| Error::new(ErrorKind::NotGzip, what).with_advice("try unzip");
        if flags & IS_ENCRYPTED != 0 {
            return Err(refusal("this zip file is encrypted".into()));
        } else if ![STORED, DEFLATE].contains(&method) {
            return Err(refusal(format!(
                "this zip file is neither deflated nor stored, but has method {method}"
            )));
        }
        let (name, extra) = bytes[Self::FIXED_LEN..].split_at(get(bytes, 26, 2) as usize);
        let field = |wanted: [u8; 2]| extras(extra).find(|(tag, _)| *tag == wanted).map(|(_, data)| data);
        let mut wide =
            field(SIZES_64).unwrap_or_default().as_chunks().0.iter().copied().map(u64::from_le_bytes);
        let [raw_len, packed_len] = [22, 18].map(|offset| match get(bytes, offset, 4) {
            TOO_LARGE => wide.next().unwrap_or(TOO_LARGE),
            len => len,
        });
        let mtime = match field(UNIX_TIME) {
            Some(&[present, a, b, c, d, ..]) if present & 1 == 1 => u32::from_le_bytes([a, b, c, d]),
            _ => from_dos(get(bytes, 10, 4) as u32),
        };
        let entry = Self {
            is_stored: method == STORED,
            has_descriptor: flags & HAS_DESCRIPTOR != 0,
            crc: get(bytes, 14, 4) as u32,
            packed_len,
            raw_len,
            is_wide: field(SIZES_64).is_some(),
        };
        let name = Some(name.to_vec()).filter(|name| name != b"-" && !name.contains(&0));
        Ok((entry, Header { name, mtime, comment: None }))
    }

    /// If the sums that were found are those that it states, the length of its descriptor.
    /// `after` are the bytes after the data.
    pub fn confirm(&self, after: &[u8], content: &Trailer, packed_len: u64) -> Option<usize> {
        let (crc, raw_len) = (content.checksum(), content.content_len());
        if !self.has_descriptor {
            // Some writers let narrow sizes wrap.
            let mask = if self.is_wide { u64::MAX } else { TOO_LARGE };
            return ((self.crc, self.packed_len, self.raw_len) == (crc, packed_len & mask, raw_len & mask))
                .then_some(0);
        }
        // The signature may be left out, and writers differ on when the sizes are wide.
        let forms = [(&DESCRIPTOR[..], 8), (&DESCRIPTOR, 4), (&[], 8), (&[], 4)].map(|(signature, width)| {
            [
                signature,
                &crc.to_le_bytes(),
                &packed_len.to_le_bytes()[..width],
                &raw_len.to_le_bytes()[..width],
            ]
            .concat()
        });
        forms.iter().find(|form| after.starts_with(form)).map(Vec::len)
    }
}

/// What may follow an entry, each with its length.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Record {
    Entry,
    Listing(usize),
    /// The 64-bit ending, or what points to it.
    Wide(usize),
    End(usize),
    Unknown,
}

impl Record {
    /// So many bytes tell any record's length.
    pub const PREFIX_LEN: usize = 34;

    pub fn of(bytes: &[u8]) -> Self {
        let number = |offset: usize| get(bytes, offset, 2) as usize;
        match bytes.first_chunk() {
            Some(&ENTRY) => Self::Entry,
            Some(&LISTING) => Self::Listing(46 + number(28) + number(30) + number(32)),
            Some(&END_64) if get(bytes, 4, 8) <= u16::MAX.into() => Self::Wide(12 + number(4)),
            Some(&LOCATOR_64) => Self::Wide(20),
            Some(&END) => Self::End(22 + number(20)),
            _ => Self::Unknown,
        }
    }
}
