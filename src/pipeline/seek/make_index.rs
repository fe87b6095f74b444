//! Writes the map of a file as an index.
//!
//! A new index takes two passes. The first makes the map, without windows. The second checks the
//! whole file and writes the windows as they pass, so that none has to be held.

use super::Seeker;
use crate::codec::WINDOW;
use crate::container::index::{Point, encode_gzi, encode_gzidx};
use crate::container::{Signature, StatedSize};
use crate::engine::Workers;
use crate::error::{Error, ErrorKind, Result};
use crate::io::{Input, Sink, WriterSink};
use crate::pipeline::decompress::NOTHING;
use crate::pipeline::map::{ExtentKind, Recording, SeekMap, check_codec, tail};
use crate::pipeline::{Decompressor, Request};
use crate::progress::Progress;

/// Stands for the offset of a window, in a point that is yet to be written.
const HAS_WINDOW: Option<u64> = Some(0);

fn only_gzip() -> Error {
    Error::new(ErrorKind::NotGzip, "not in gzip format, and only that can be indexed")
}

/// Passes on the content that lies in a window before one of `points`.
struct Windows<'a> {
    points: &'a [Point],
    position: u64,
    sink: &'a mut dyn Sink,
}

impl Sink for Windows<'_> {
    fn append(&mut self, bytes: &[u8]) -> Result<()> {
        let start = self.position;
        self.position += bytes.len() as u64;
        while let Some(Point { raw_offset, .. }) = self.points.first() {
            let within = |offset: u64| (offset.clamp(start, self.position) - start) as usize;
            self.sink
                .append(&bytes[within(raw_offset.saturating_sub(WINDOW as u64))..within(*raw_offset)])?;
            if *raw_offset > self.position {
                break;
            }
            self.points = &self.points[1..];
        }
        Ok(())
    }
}

/// The points of a new index, and the length of the content. For BGZF those are the members with
/// content, but for the first. Otherwise they are the first block, and then one after each `spacing`.
fn find_points(
    input: &mut Input,
    workers: &Workers,
    request: Request,
    is_bgzf: bool,
    spacing: u64,
) -> Result<(Vec<Point>, u64)> {
    // The second pass counts the input, and this one can only be cancelled.
    let counted = request.progress.clone();
    let progress = Progress::new(move |_| counted.ask());
    let request =
        Request { wanted: NOTHING, keeps_extents: is_bgzf, ignores_shortcuts: !is_bgzf, progress, ..request };
    let mut seeker = Seeker::new(&SeekMap::default(), request, workers, input)?;
    if !is_bgzf {
        seeker.record(Recording::ForIndex { spacing });
    }
    match seeker.run(input, &mut WriterSink(std::io::sink())) {
        Err(error) if error.kind() != ErrorKind::TrailingData => return Err(error),
        _ => {}
    }
    let (overview, map) = seeker.into_map(input);
    let raw_len = overview.summary.uncompressed;
    let members = (map.extents.iter())
        .filter(|extent| extent.kind == ExtentKind::Member && extent.raw_len > 0 && extent.offset > 0)
        .map(|member| Point { bit: 8 * member.offset, raw_offset: member.raw_offset, window: None });
    let blocks =
        (map.inner_points.iter()).filter(|point| point.raw_offset < raw_len.max(1)).map(|point| Point {
            bit: point.block_bit,
            raw_offset: point.raw_offset,
            window: HAS_WINDOW.filter(|_| point.raw_offset > 0),
        });
    Ok((members.chain(blocks).collect(), raw_len))
}

/// Writes the index of `input`, whose length is known. `checker` has yet to start. It reads the
/// whole file, so its result and its overview are those of testing the file. After
/// [`ErrorKind::TrailingData`] the index is whole, for all that comes before that data.
pub fn make_index(
    input: &mut Input,
    sink: &mut dyn Sink,
    workers: &Workers,
    spacing: u64,
    checker: &mut Decompressor,
) -> Result<()> {
    let request = checker.request().clone();
    check_codec(request.codec)?;
    if matches!(Signature::of(input.peek(Signature::LEN)?), Signature::Zlib | Signature::Zip | Signature::Lzw)
    {
        return Err(only_gzip());
    }
    let is_bgzf = StatedSize::of(input.peek(StatedSize::PREFIX_LEN)?).is_some_and(|stated| stated.is_bgzf);
    let found = find_points(input, workers, request, is_bgzf, spacing);
    let tail = tail(input)?;
    let (points, raw_len) = match found {
        // Marks and stated sizes let a test say more exactly where the damage is.
        Err(error) if error.is_bad_data() => {
            return checker.run(input, &mut WriterSink(std::io::sink())).and(Err(error));
        }
        found => found?,
    };
    sink.append(&if is_bgzf {
        encode_gzi(&points)
    } else {
        encode_gzidx(&points, input.known_len().unwrap_or(0), raw_len, &tail)
    })?;
    let windows = &mut Windows { points: if is_bgzf { &[] } else { &points }, position: 0, sink };
    match checker.run(input, windows) {
        Err(error) if error.kind() != ErrorKind::TrailingData => Err(error),
        _ if windows.position != raw_len => Err(Error::damaged("a member misstates its size")),
        checked => checked.map(drop),
    }
}

/// Writes `map`, which is that of all of `input` and its `raw_len` bytes of content, as GZIDX.
/// Headers and marks are points that need no window. The format has no place for a point within a block.
pub fn write_map(map: &SeekMap, raw_len: u64, input: &mut Input, sink: &mut dyn Sink) -> Result<()> {
    if let Some(index) = &map.index {
        return index.copy_to(sink);
    } else if map.extents.iter().any(|extent| extent.kind == ExtentKind::Stream) {
        return Err(only_gzip());
    }
    let inner = map.inner_points.iter().filter(|point| point.symbol_bit.is_none());
    let mut points: Vec<Point> = (map.extents.iter())
        .filter(|extent| extent.kind != ExtentKind::Continuation)
        .map(|extent| Point { bit: 8 * extent.offset, raw_offset: extent.raw_offset, window: None })
        .chain(inner.clone().map(|point| Point {
            bit: point.block_bit,
            raw_offset: point.raw_offset,
            window: HAS_WINDOW,
        }))
        .collect();
    points.sort_by_key(|point| point.bit);
    sink.append(&encode_gzidx(&points, input.known_len().unwrap_or(0), raw_len, &tail(input)?))?;
    inner.into_iter().try_for_each(|point| sink.append(&point.window))
}
