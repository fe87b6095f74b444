//! Other people's index files: GZIDX, of indexed_gzip and rapidgzip, and the `.gzi` of htslib.

use super::fields::{get, put};
use crate::codec::WINDOW;
use crate::error::{Error, Result};

const MAGIC: &[u8] = b"GZIDX";
/// After eight zeros, in another format that has the suffix `.gzi`.
const GZTOOL_MAGIC: &[u8] = b"gzipind";
/// The content between two points that we write.
pub const SPACING: u64 = 1 << 20;
/// So many of the archive's last bytes go into a [`stamp`].
pub const STAMPED_LEN: usize = 32;

/// Where a DEFLATE block or a member starts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Point {
    pub bit: u64,
    pub raw_offset: u64,
    /// The offset in the index of the [`WINDOW`] bytes of content before it.
    pub window: Option<u64>,
}

/// What the start of an index says.
#[derive(Clone, Copy)]
pub enum Layout {
    Gzidx { version: u8, packed_len: u64, raw_len: u64, spacing: u32, window_len: u64, count: u64 },
    Gzi { count: u64 },
}

pub fn bad_index(cause: &str) -> Error {
    Error::refused(format!("the index {cause}"))
}

/// The spacing that our GZIDX files state: a little over the true one, and odd. Its other low bits
/// are a checksum of the archive's last bytes and the points, for which the format has no place.
pub fn stamp(tail: &[u8], table: &[u8]) -> u32 {
    let mut crc = crc32fast::Hasher::new();
    [tail, table].into_iter().for_each(|bytes| crc.update(bytes));
    SPACING as u32 | (crc.finalize() % SPACING as u32) | 1
}

pub fn is_stamp(spacing: u32) -> bool {
    u64::from(spacing) / SPACING == 1 && spacing % 2 == 1
}

impl Layout {
    pub const LONGEST_HEADER: usize = 35;

    /// From the first bytes of an index that has `len` in all, which must be room for what it lists.
    pub fn decode(start: &[u8], len: u64) -> Result<Self> {
        let layout = if start.starts_with(MAGIC) {
            let (version, window_len) = (get(start, 5, 1) as u8, get(start, 27, 4));
            if version > 1 {
                return Err(bad_index(&format!("is of GZIDX version {version}, and only 0 and 1 are known")));
            } else if window_len < WINDOW as u64 && len >= Self::LONGEST_HEADER as u64 {
                return Err(bad_index("has windows of less than 32 KiB"));
            }
            let (packed_len, raw_len, spacing) =
                (get(start, 7, 8), get(start, 15, 8), get(start, 23, 4) as u32);
            Self::Gzidx { version, packed_len, raw_len, spacing, window_len, count: get(start, 31, 4) }
        } else if start.get(8..).is_some_and(|rest| rest.starts_with(GZTOOL_MAGIC)) {
            return Err(bad_index("is in gztool's format, which is not read"));
        } else {
            // Some versions of bgzip write one less than none for empty content.
            Self::Gzi { count: Some(get(start, 0, 8)).filter(|&count| count != u64::MAX).unwrap_or(0) }
        };
        match layout {
            Self::Gzi { .. } if layout.table().end != len => {
                Err(bad_index("is neither GZIDX nor a whole .gzi file"))
            }
            _ if layout.table().end > len => Err(bad_index("has been cut short")),
            _ => Ok(layout),
        }
    }

    fn row_len(self) -> usize {
        match self {
            Self::Gzidx { version, .. } => 17 + usize::from(version),
            Self::Gzi { .. } => 16,
        }
    }

    /// Where the points are.
    pub fn table(self) -> std::ops::Range<u64> {
        let (start, count) = match self {
            Self::Gzidx { count, .. } => (Self::LONGEST_HEADER as u64, count),
            Self::Gzi { count } => (8, count),
        };
        start..count.saturating_mul(self.row_len() as u64).saturating_add(start)
    }

    /// From the table of an index that has `len` bytes in all.
    pub fn points(self, table: &[u8], len: u64) -> Result<Vec<Point>> {
        let (mut points, mut end): (Vec<Point>, u64) = (Vec::new(), self.table().end);
        for row in table.chunks(self.row_len()) {
            let (unused_bits, mut window) = (get(row, 16, 1), None);
            if let Self::Gzidx { version, window_len, .. } = self
                && (if version == 0 { !points.is_empty() } else { row[17] != 0 })
            {
                end = end.saturating_add(window_len);
                window = Some(end - WINDOW as u64);
            }
            let bit = get(row, 0, 8).checked_mul(8).and_then(|bit| bit.checked_sub(unused_bits));
            let point =
                bit.filter(|_| unused_bits < 8).map(|bit| Point { bit, raw_offset: get(row, 8, 8), window });
            let is_in_order = |point: &Point| {
                points.last().is_none_or(|last| last.bit <= point.bit && last.raw_offset <= point.raw_offset)
            };
            points.push(point.filter(is_in_order).ok_or_else(|| bad_index("has points out of order"))?);
        }
        if end > len { Err(bad_index("has been cut short")) } else { Ok(points) }
    }
}

/// All of a `.gzi` file. `points` are the members, but for the first.
pub fn encode_gzi(points: &[Point]) -> Vec<u8> {
    let mut bytes = (points.len() as u64).to_le_bytes().to_vec();
    points.iter().for_each(|point| put(&mut bytes, &[(8, point.bit / 8), (8, point.raw_offset)]));
    bytes
}

/// A GZIDX file up to its windows. Every point has one, but at the start of the content.
pub fn encode_gzidx(points: &[Point], packed_len: u64, raw_len: u64, tail: &[u8]) -> Vec<u8> {
    let (mut header, mut table) = (MAGIC.to_vec(), Vec::new());
    for &Point { bit, raw_offset, .. } in points {
        put(
            &mut table,
            &[
                (8, bit.div_ceil(8)),
                (8, raw_offset),
                (1, bit.wrapping_neg() % 8),
                (1, (raw_offset > 0).into()),
            ],
        );
    }
    put(&mut header, &[(1, 1), (1, 0), (8, packed_len), (8, raw_len), (4, stamp(tail, &table).into())]);
    put(&mut header, &[(4, WINDOW as u64), (4, points.len() as u64)]);
    [header, table].concat()
}
