//! Other people's index files: GZIDX, of indexed_gzip and rapidgzip, and the `.gzi` of htslib.

use super::fields::{get, put};
use crate::codec::WINDOW;
use crate::error::{Error, Result};

const MAGIC: &[u8] = b"GZIDX";
/// What follows eight zeros at the start of gztool's index files, which also have the suffix `.gzi`.
const GZTOOL_MAGIC: &[u8] = b"gzipind";
/// The spacing that our files state is at least this, and under twice as much. See [`stamp`].
const STAMP_BASE: u32 = 1 << 20;
/// The bit in the header's byte of flags which says that the spacing is a [`stamp`]. Other readers
/// ignore that byte.
const FLAG_STAMPED: u8 = 1;
/// This many of the archive's last bytes go into a [`stamp`].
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
pub enum IndexHeader {
    Gzidx { version: u8, flags: u8, packed_len: u64, raw_len: u64, spacing: u32, window_len: u64, count: u64 },
    Gzi { count: u64 },
}

pub fn bad_index(cause: &str) -> Error {
    Error::refused(format!("the index {cause}"))
}

/// What our GZIDX files state as their spacing, which readers take only as advice: an odd number a
/// little over 1 MiB. Its other low bits are a checksum of the archive's last bytes and the points,
/// for which the format has no place.
pub fn stamp(tail: &[u8], table: &[u8]) -> u32 {
    let mut crc = crc32fast::Hasher::new();
    [tail, table].into_iter().for_each(|bytes| crc.update(bytes));
    STAMP_BASE | (crc.finalize() % STAMP_BASE) | 1
}

/// Whether `spacing` is a [`stamp`], and not the spacing that another program was asked for.
///
/// pargz 0.1 set no flag. Its points lie just over 1 MiB apart whatever the stamp, where another
/// program's lie as far apart as it states.
pub fn is_stamp(spacing: u32, flags: u8, points: &[Point]) -> bool {
    let least_gap = points.array_windows().map(|[first, next]| next.raw_offset - first.raw_offset).min();
    let gaps_of_ours = u64::from(STAMP_BASE)..u64::from(STAMP_BASE.midpoint(spacing));
    let is_ours = flags & FLAG_STAMPED != 0 || least_gap.is_some_and(|gap| gaps_of_ours.contains(&gap));
    spacing / STAMP_BASE == 1 && spacing % 2 == 1 && is_ours
}

impl IndexHeader {
    pub const LONGEST_HEADER: usize = 35;

    /// Parses the `start` of an index that has `len` bytes in all. Fails if `len` is too short for the
    /// points that it announces.
    pub fn decode(start: &[u8], len: u64) -> Result<Self> {
        let header = if start.starts_with(MAGIC) {
            let version = get(start, 5, 1) as u8;
            let window_len = get(start, 27, 4);
            if version > 1 {
                return Err(bad_index(&format!("is of GZIDX version {version}, and only 0 and 1 are known")));
            } else if window_len < WINDOW as u64 && len >= Self::LONGEST_HEADER as u64 {
                return Err(bad_index("has windows of less than 32 KiB"));
            }
            let packed_len = get(start, 7, 8);
            let raw_len = get(start, 15, 8);
            let spacing = get(start, 23, 4) as u32;
            let flags = get(start, 6, 1) as u8;
            Self::Gzidx { version, flags, packed_len, raw_len, spacing, window_len, count: get(start, 31, 4) }
        } else if start.get(8..).is_some_and(|rest| rest.starts_with(GZTOOL_MAGIC)) {
            return Err(bad_index("is in gztool's format, which is not read"));
        } else {
            // Some versions of bgzip write a count of -1 for empty content.
            Self::Gzi { count: Some(get(start, 0, 8)).filter(|&count| count != u64::MAX).unwrap_or(0) }
        };
        match header {
            Self::Gzi { .. } if header.table().end != len => {
                Err(bad_index("is neither GZIDX nor a whole .gzi file"))
            }
            _ if header.table().end > len => Err(bad_index("has been cut short")),
            _ => Ok(header),
        }
    }

    fn row_len(self) -> usize {
        match self {
            Self::Gzidx { version, .. } => 17 + usize::from(version),
            Self::Gzi { .. } => 16,
        }
    }

    /// The offsets in the index between which the table of points lies.
    pub fn table(self) -> std::ops::Range<u64> {
        let (start, count) = match self {
            Self::Gzidx { count, .. } => (Self::LONGEST_HEADER as u64, count),
            Self::Gzi { count } => (8, count),
        };
        start..count.saturating_mul(self.row_len() as u64).saturating_add(start)
    }

    /// Parses the `table` of an index that has `len` bytes in all.
    pub fn points(self, table: &[u8], len: u64) -> Result<Vec<Point>> {
        let mut points: Vec<Point> = Vec::new();
        let mut end: u64 = self.table().end;
        for row in table.chunks(self.row_len()) {
            let unused_bits = get(row, 16, 1);
            let mut window = None;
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

/// Encodes a whole `.gzi` file. `points` are the starts of all members but the first.
pub fn encode_gzi(points: &[Point]) -> Vec<u8> {
    let mut bytes = (points.len() as u64).to_le_bytes().to_vec();
    points.iter().for_each(|point| put(&mut bytes, &[(8, point.bit / 8), (8, point.raw_offset)]));
    bytes
}

/// Encodes the header and table of a GZIDX file; the caller appends the windows. Only whether a point
/// has a `window` matters here, not its offset.
pub fn encode_gzidx(points: &[Point], packed_len: u64, raw_len: u64, tail: &[u8]) -> Vec<u8> {
    let mut header = MAGIC.to_vec();
    let mut table = Vec::new();
    for &Point { bit, raw_offset, window } in points {
        put(
            &mut table,
            &[
                (8, bit.div_ceil(8)),
                (8, raw_offset),
                (1, bit.wrapping_neg() % 8),
                (1, window.is_some().into()),
            ],
        );
    }
    put(
        &mut header,
        &[(1, 1), (1, FLAG_STAMPED.into()), (8, packed_len), (8, raw_len), (4, stamp(tail, &table).into())],
    );
    put(&mut header, &[(4, WINDOW as u64), (4, points.len() as u64)]);
    [header, table].concat()
}
