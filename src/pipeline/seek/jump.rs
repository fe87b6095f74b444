//! Moves a decoder ahead by way of an index, which is not believed.
//!
//! A scout starts one point before the one that the range needs, and must arrive exactly at that,
//! with a window that gives the same content. If it has seen a header or a mark on its way, the
//! decoder goes on from there, so that the CRC after it is checked as it is without an index.

use crate::codec::{Codec, Decoder, Stop, WINDOW};
use crate::container::index::Point;
use crate::container::{MAGIC, Mark};
use crate::engine::Workers;
use crate::error::{Error, ErrorKind, Result};
use crate::io::{Input, WriterSink};
use crate::pipeline::boundary::Boundary;
use crate::pipeline::decompress::{Decompressor, NOTHING, Request, Status};
use crate::pipeline::inflater::Inflater;
use crate::pipeline::map::{Entrance, Index, Origin, Watch, doubt_index, stale};
use crate::pipeline::{History, Members, has_mark, read_header, unless_damaged};
use std::sync::Arc;

/// Whether the index is worth asking again.
#[derive(PartialEq, Eq)]
pub enum Chance {
    /// At the next member.
    Later,
    Never,
}

/// The entrance at `bit`, if a header or a mark starts there.
fn entrance_without_window(bit: u64, input: &mut Input) -> Result<Option<Entrance<'static>>> {
    let offset = bit / 8;
    input.seek(offset);
    let start = if bit.is_multiple_of(8) { input.peek(Mark::LEN)? } else { &[] };
    // No DEFLATE block starts with the first byte of a header: its type would be the reserved one.
    if start.first() == Some(&MAGIC[0]) {
        return Ok(Some(Entrance::Header { offset }));
    }
    Ok(Mark::decode(start).map(|mark| {
        let index = (!mark.is_linked).then_some(mark.number.into());
        Entrance::Mark { offset, index, history: History::default() }
    }))
}

fn inside(point: Point, window: &[u8]) -> Entrance<'_> {
    Entrance::Inside { block_bit: point.bit, symbol_bit: None, window, origin: Origin::Index }
}

/// Goes from one point to another, and returns what it has seen on the way.
fn scout(
    from: Point,
    target: Point,
    index: &Arc<Index>,
    request: Request,
    workers: &Workers,
    input: &mut Input,
) -> Result<Watch> {
    let window = index.window(from)?;
    let entrance = entrance_without_window(from.bit, input)?;
    let is_mark = matches!(entrance, Some(Entrance::Mark { .. }));
    let entrance = entrance.filter(|_| !(is_mark && request.ignores_shortcuts));
    let mut scout = Decompressor::new(workers, request);
    scout.enter(entrance.unwrap_or(inside(from, &window)), from.raw_offset, input)?;
    scout.tracker().watch = Some(Watch::between(from, target, index.clone()));
    loop {
        let stepped = scout.step(input, &mut WriterSink(std::io::sink()));
        if let Some(watch) = scout.tracker().watch.take_if(|watch| watch.window_at_target.is_some()) {
            return Ok(watch);
        } else if stepped? == Status::Finished {
            return Err(stale(&format!("decoding misses its point at byte {}", target.bit / 8)));
        }
    }
}

/// All of the content after `point` that can refer to `window`.
fn content_after(point: Point, window: &[u8], workers: &Workers, input: &mut Input) -> Result<Vec<u8>> {
    let mut inflater = Inflater::entering(point.bit, None, window, input, &workers.buffers)?;
    let mut content = Vec::new();
    let mut has_ended = false;
    while content.len() < WINDOW && !has_ended {
        let stepped = inflater.step(input, &mut |part| {
            content.extend(part);
            Ok(())
        });
        // Damage there is for the decoder to report, if it gets so far.
        has_ended = unless_damaged(stepped)?.unwrap_or(true);
    }
    content.truncate(WINDOW);
    Ok(content)
}

/// Enters at the best of the places that the scout has shown to be true, and returns its offset in the content.
fn enter(
    decompressor: &mut Decompressor,
    (from, target): (Point, Point),
    seen: &Watch,
    index: &Index,
    workers: &Workers,
    input: &mut Input,
) -> Result<u64> {
    let place = |boundary: Boundary| (boundary.bit, boundary.raw_offset);
    // Data without marks may follow, and refer to the blocks of a whole window.
    let early_mark = seen.first_mark.filter(|mark| mark.raw_offset + WINDOW as u64 <= target.raw_offset);
    let places = [
        seen.last_header.map(place),
        Some((from.bit, from.raw_offset)),
        early_mark.map(place),
        Some((target.bit, target.raw_offset)),
    ];
    for (bit, raw_offset) in places.into_iter().flatten() {
        if let Some(entrance) = entrance_without_window(bit, input)? {
            return decompressor.enter(entrance, raw_offset, input).map(|()| raw_offset);
        }
    }
    let stated = index.window(target)?;
    let found = seen.window_at_target.as_deref().unwrap_or_default();
    if stated != found
        && content_after(target, &stated, workers, input)? != content_after(target, found, workers, input)?
    {
        return Err(stale(&format!("decoding gives another window at its point at byte {}", target.bit / 8)));
    }
    decompressor.enter(inside(target, found), target.raw_offset, input).map(|()| target.raw_offset)
}

/// Whether the data or the index has caused `error`, as opposed to the machine.
fn is_at_fault(error: &Error) -> bool {
    error.is_bad_data() || matches!(error.kind(), ErrorKind::TrailingData | ErrorKind::Refused)
}

/// Whether the DEFLATE data at the position is so short that decoding it costs next to nothing.
fn ends_at_once(input: &mut Input, workers: &Workers) -> Result<bool> {
    const SHORT: usize = 8 << 10;
    let mut content = workers.buffers.take(8 * SHORT)?;
    Ok(Decoder::new(Codec::Native).decode(input.peek(SHORT)?, &mut content, 0).stop == Stop::End)
}

/// Moves `decompressor`, which stands at a junction before its range, as near to that as its index leads.
pub fn try_jump(decompressor: &mut Decompressor, workers: &Workers, input: &mut Input) -> Result<Chance> {
    let request = decompressor.request().clone();
    let Some(index) = request.index.clone() else { return Ok(Chance::Never) };
    let position = input.position();
    let raw_position = decompressor.raw_position();
    let is_ahead = |(from, _): &(Point, Point)| from.raw_offset > raw_position && from.bit > 8 * position;
    let Some((from, target)) = index.approach(request.wanted.start).filter(is_ahead) else {
        return Ok(Chance::Never);
    };
    let is_sized = Members::is_next(input)?;
    let has_header = unless_damaged(read_header(input))?.is_some();
    let is_marked = has_header && unless_damaged(has_mark(input))? == Some(true);
    let is_tiny = has_header && !is_marked && !is_sized && ends_at_once(input, workers)?;
    let needs_window = entrance_without_window(target.bit, input)?.is_none();
    if (is_marked || is_tiny) && needs_window {
        // Marks, here or in the next member, may lead there with no decoding.
        input.seek(position);
        return Ok(Chance::Later);
    }

    let wanted = request.wanted.clone();
    let scouting = Request {
        wanted: NOTHING,
        read_ahead_until: target.raw_offset,
        ignores_shortcuts: needs_window,
        keeps_extents: false,
        pass_through: false,
        single_member: false,
        ..request
    };
    let seen = match scout(from, target, &index, scouting, workers, input) {
        // The fault may be damage that marks or stated sizes lead past. If it is the index's, or
        // lies in ordinary gzip, the decoder will come upon it too.
        Err(error) if is_at_fault(&error) && target.window.is_some() && needs_window => {
            input.seek(position);
            return Ok(Chance::Never);
        }
        Err(error) if is_at_fault(&error) && error.kind() != ErrorKind::Refused => {
            return Err(doubt_index(&error));
        }
        seen => seen?,
    };
    let raw_offset = enter(decompressor, (from, target), &seen, &index, workers, input)?;
    // A map has no gaps.
    decompressor.request().keeps_extents = false;
    decompressor.tracker().watch = Some(Watch::all_after(raw_offset, index.clone()));

    // The point after the range shows damage within it. It is reached if that costs less than the jump has saved.
    let after_range = index.points().get(index.count_until(wanted.end.saturating_sub(1)));
    let next_point = after_range.map(|point| point.raw_offset).or(index.raw_len).unwrap_or(0);
    if next_point.saturating_sub(wanted.end) <= from.raw_offset - raw_position {
        decompressor.request().next_point = next_point;
    }
    Ok(Chance::Never)
}
