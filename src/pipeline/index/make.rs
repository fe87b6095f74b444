//! Makes an index in two passes. The first finds the points. The second checks the whole file, on
//! the workers, and writes the windows as they pass, so that none has to be held.

use super::{Walker, check_codec, tail};
use crate::codec::WINDOW;
use crate::container::index::{Point, SPACING, encode_gzi, encode_gzidx};
use crate::container::{Signature, StatedSize};
use crate::engine::Workers;
use crate::error::{Error, ErrorKind, Result};
use crate::io::{Input, Sink};
use crate::pipeline::{Decompressor, Request, Summary};

/// Whether `input` starts as BGZF, and so gets a `.gzi`.
pub fn is_bgzf(input: &mut Input) -> Result<bool> {
    Ok(StatedSize::of(input.peek(StatedSize::PREFIX_LEN)?).is_some_and(|stated| stated.is_bgzf))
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

/// The first block, and then one after each [`SPACING`]. Returns them with the content's length.
fn find_blocks(input: &mut Input, workers: &Workers) -> Result<(Vec<Point>, u64)> {
    let (mut walker, mut points) =
        (Walker::at(Point::default(), &[], input, &workers.buffers)?, Vec::<Point>::new());
    while walker.step(input, &mut |_| Ok(()))? {
        let is_due = points.last().is_none_or(|last| walker.raw_offset - last.raw_offset >= SPACING);
        if let Some(bit) = walker.boundary(input).filter(|_| is_due && walker.is_in_member()) {
            points.push(Point { bit, raw_offset: walker.raw_offset, window: None });
        }
    }
    points.pop_if(|last| last.raw_offset == walker.raw_offset && last.raw_offset > 0);
    Ok((points, walker.raw_offset))
}

/// The members with content, by their stated sizes, but for the first. With the content's length.
fn find_members(input: &mut Input, workers: &Workers, request: Request) -> Result<(Vec<Point>, u64)> {
    let mut hopper = Decompressor::new(workers, Request { progress: None, ..request }.sizes(true));
    match hopper.run(input, &mut crate::io::WriterSink(std::io::sink())) {
        Err(error) if error.kind() != ErrorKind::TrailingData => return Err(error),
        _ => {}
    }
    let members = hopper.take_extents().into_iter().filter(|extent| {
        matches!(extent.kind, crate::pipeline::ExtentKind::Member) && extent.raw_len > 0 && extent.offset > 0
    });
    let points =
        members.map(|member| Point { bit: 8 * member.offset, raw_offset: member.raw_offset, window: None });
    Ok((points.collect(), hopper.summary(input).uncompressed))
}

/// Writes the index of `input`, whose length is known. `checker` is made for the same `request`.
/// It reads the whole file, so its result and its overview are those of testing the file. After
/// [`ErrorKind::TrailingData`] the index is whole, for all that comes before that data.
pub fn make_index(
    input: &mut Input,
    sink: &mut dyn Sink,
    workers: &Workers,
    request: Request,
    checker: &mut Decompressor,
) -> Result<Summary> {
    check_codec(request.codec)?;
    if matches!(Signature::of(input.peek(Signature::LEN)?), Signature::Zlib | Signature::Zip | Signature::Lzw)
    {
        return Err(Error::new(ErrorKind::NotGzip, "not in gzip format, and only that can be indexed"));
    }
    let (compressed, is_bgzf) = (input.known_len().unwrap_or(0), is_bgzf(input)?);
    let (points, uncompressed) =
        if is_bgzf { find_members(input, workers, request)? } else { find_blocks(input, workers)? };
    let tail = tail(input)?;
    sink.append(&if is_bgzf {
        encode_gzi(&points)
    } else {
        encode_gzidx(&points, compressed, uncompressed, &tail)
    })?;
    let windows = &mut Windows { points: if is_bgzf { &[] } else { &points }, position: 0, sink };
    match checker.run(input, windows) {
        Err(error) if error.kind() != ErrorKind::TrailingData => Err(error),
        _ if windows.position != uncompressed => {
            Err(Error::damaged("a member misstates its size, or is not gzip"))
        }
        checked => checked,
    }
}
