//! An index file that is being read.

use crate::codec::{Codec, WINDOW};
use crate::container::MAX_EXPANSION;
use crate::container::index::{IndexHeader, Point, STAMPED_LEN, bad_index, is_stamp, stamp};
use crate::error::{Error, ErrorKind, Result};
use crate::io::{Input, Sink, Source};
use crate::sync::lock;
use std::sync::Mutex;

/// The most bytes of points that are read. With points 1 MiB apart, that is enough for 14 TiB of content.
const LARGEST_TABLE: u64 = 256 << 20;

pub struct Index {
    /// The points that lie after the start of the content and before its end.
    points: Vec<Point>,
    /// The length of the content, if the index states it.
    pub raw_len: Option<u64>,
    /// The index file, from which windows are read when they are needed.
    source: Mutex<Box<dyn Source + Send>>,
}

/// The error for an index that does not belong to the file as it is now.
pub fn stale(cause: &str) -> Error {
    bad_index(&format!("does not fit this file: {cause}")).with_advice("make it again")
}

/// Rewords an `error` that was met after starting at a point of an index, since the index may be to blame.
pub fn doubt_index(error: &Error) -> Error {
    Error::damaged(format!("either the index does not fit this file, or the file is damaged ({error})"))
}

pub fn check_codec(codec: Codec) -> Result<()> {
    let refusal = || Error::new(ErrorKind::InvalidOption, "an index needs the native codec");
    (codec == Codec::Native).then_some(()).ok_or_else(refusal)
}

/// The last bytes of an input of known length, which is left at its start.
pub fn tail(input: &mut Input) -> Result<Vec<u8>> {
    input.seek(input.known_len().unwrap_or(0).saturating_sub(STAMPED_LEN as u64));
    let tail = input.peek(STAMPED_LEN)?.to_vec();
    input.seek(0);
    Ok(tail)
}

fn read(source: &mut dyn Source, offset: u64, len: usize) -> Result<Vec<u8>> {
    let mut bytes = vec![0; len];
    let mut filled = 0;
    while filled < len {
        let found = source.read(offset + filled as u64, &mut bytes[filled..]);
        filled += match found.map_err(|error| error.with_message("cannot read the index"))? {
            0 => return Err(bad_index("has been cut short")),
            count => count,
        };
    }
    Ok(bytes)
}

impl Index {
    /// Reads the points from a `source` of known length, and checks what can be told of `archive`
    /// without decoding.
    pub fn open(mut source: Box<dyn Source + Send>, archive: &mut Input, codec: Codec) -> Result<Self> {
        check_codec(codec)?;
        let archive_len =
            archive.known_len().ok_or_else(|| Error::refused("an index cannot be used on a pipe"))?;
        let len = source.known_len().unwrap_or(0);
        let header = IndexHeader::decode(
            &read(&mut *source, 0, len.min(IndexHeader::LONGEST_HEADER as u64) as usize)?,
            len,
        )?;
        let table_len = header.table().end - header.table().start;
        if table_len > LARGEST_TABLE {
            return Err(bad_index("has over 256 MiB of points"));
        }
        let table = read(&mut *source, header.table().start, table_len as usize)?;
        let mut points = header.points(&table, len)?;
        let mut stated_len = None;
        if let IndexHeader::Gzidx { packed_len, raw_len, spacing, flags, .. } = header {
            if packed_len != archive_len {
                return Err(stale(&format!("it is for {packed_len} bytes, and the file has {archive_len}")));
            } else if is_stamp(spacing, flags, &points) && spacing != stamp(&tail(archive)?, &table) {
                return Err(stale("its checksum differs"));
            }
            // indexed_gzip states no length until it has reached the end.
            stated_len = Some(raw_len).filter(|&raw_len| raw_len > 0);
        }
        let most = stated_len.unwrap_or(u64::MAX).min(archive_len.saturating_mul(MAX_EXPANSION));
        if points.last().is_some_and(|last| last.bit.div_ceil(8) > archive_len || last.raw_offset > most) {
            return Err(stale("it has points past the end"));
        }
        let is_inside = |point: &Point| point.bit / 8 < archive_len && stated_len != Some(point.raw_offset);
        points.retain(|point| point.raw_offset > 0 && is_inside(point));
        points.dedup_by_key(|point| point.raw_offset);
        Ok(Self { points, raw_len: stated_len, source: source.into() })
    }

    pub fn points(&self) -> &[Point] {
        &self.points
    }

    /// How many points lie at or before `raw_offset`.
    pub fn count_until(&self, raw_offset: u64) -> usize {
        self.points.partition_point(|point| point.raw_offset <= raw_offset)
    }

    /// Returns the point from which to check the target, and the target. The target is the last point
    /// at or before `raw_offset`, and it is checked from the last point that lies a whole window before
    /// it.
    pub fn approach(&self, raw_offset: u64) -> Option<(Point, Point)> {
        let last_until = |raw_offset: u64| self.points[..self.count_until(raw_offset)].last().copied();
        let target = last_until(raw_offset)?;
        Some((last_until(target.raw_offset.checked_sub(WINDOW as u64)?)?, target))
    }

    /// Writes the index file as it is.
    pub fn copy_to(&self, sink: &mut dyn Sink) -> Result<()> {
        const STEP: usize = 256 << 10;
        let source = &mut **lock(&self.source);
        let len = source.known_len().unwrap_or(0);
        let mut offsets = (0..len).step_by(STEP);
        offsets.try_for_each(|offset| {
            sink.append(&read(source, offset, (len - offset).min(STEP as u64) as usize)?)
        })
    }

    /// The content before `point`, as the index has it. rapidgzip leaves zeros for the bytes that
    /// no match needs.
    pub fn window(&self, point: Point) -> Result<Vec<u8>> {
        point.window.map_or(Ok(Vec::new()), |offset| read(&mut **lock(&self.source), offset, WINDOW))
    }

    /// Fails unless the index fits content of the length that decoding has `found`.
    pub fn check_len(&self, found: u64) -> Result<()> {
        let is_wrong =
            self.raw_len.is_some_and(|stated| stated != found) || self.count_until(found) < self.points.len();
        if is_wrong { Err(stale("the content has another length")) } else { Ok(()) }
    }
}
