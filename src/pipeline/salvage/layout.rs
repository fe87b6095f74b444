//! From what was found to what is written: which finds belong to the file, and how long the holes
//! between them are.

use super::DamagedArchive;
use super::search::{Found, Health, Kind, MARK_LEN};
use crate::codec;
use crate::container::{END_BLOCK, MAX_BLOCK, MAX_EXPANSION, Mark, Trailer};
use crate::error::{ErrorKind, Result};
use crate::pipeline::scan::ENDING_LEN;
use crate::pipeline::{Block, Members};
use std::collections::HashMap;
use std::ops::Range;

/// One step of the second pass: content to write, or a loss to report.
pub enum Segment {
    Block(Block),
    /// A sound member without marks, by its offset.
    Member(u64),
    /// Sound data without marks that follows blocks, by its offset.
    Continuation(u64),
    /// DEFLATE data that breaks off, by its range in the input. What is missing after it has no known length.
    Unfinished(Range<u64>),
    /// A member without marks that does not decode soundly. `raw_len` is its trailer's length, if plausible.
    DamagedMember {
        offset: u64,
        end: u64,
        raw_len: Option<u64>,
    },
    /// Lost content, with its length where that can be known.
    Hole(Option<u64>),
    /// Damage near this offset of the input that is not known to have cost content.
    Harmless(u64),
}

/// How many blocks `later` comes after `earlier`, if it does.
fn steps(earlier: u32, later: u32) -> Option<u32> {
    Some(later.wrapping_sub(earlier) % Mark::NUMBERS).filter(|&steps| (1..Mark::NUMBERS / 2).contains(&steps))
}

/// The number of a member's latest block once `find` has been read. A header counts as the block before
/// number 0.
fn last_number(find: &Found) -> Option<u32> {
    match find.kind {
        Kind::Header => Some(Mark::NUMBERS - 1),
        Kind::Block(mark, _) => Some(mark.number),
        _ => None,
    }
}

/// Drops the finds that lie between two blocks of one member and are not its blocks. They arise because
/// a block that would not compress is stored, so a gzip file within the content can show through the
/// damage.
fn drop_nested(finds: Vec<Found>) -> Vec<Found> {
    let mut bytes_by_size: HashMap<u32, u64> = HashMap::new();
    for find in &finds {
        if let Kind::Block(mark, _) = find.kind
            && !mark.is_linked
        {
            *bytes_by_size.entry(mark.raw_len).or_default() += u64::from(mark.raw_len);
        }
    }
    let usual =
        bytes_by_size.into_iter().max_by_key(|&(size, bytes)| (bytes, size)).map_or(0, |(size, _)| size);
    let reach = MARK_LEN + codec::bound(usual as usize) as u64;
    let mut kept: Vec<Found> = Vec::new();
    // The last find that is surely the file's own, by its index in `kept`.
    let mut anchor: Option<usize> = None;
    for (index, find) in finds.iter().enumerate() {
        let closes_file = matches!(
            finds[index + 1..],
            [Found { kind: Kind::Ending(_), .. }]
                | [Found { kind: Kind::Ending(_), .. }, Found { kind: Kind::Padding, .. }]
        );
        let is_own = matches!(find.kind, Kind::Block(mark, _) if !mark.is_linked && (mark.raw_len == usual || closes_file));
        // A block of the usual size is too large to lie within another, so its header is real too.
        let starts_member =
            kept.last().is_some_and(|last| matches!(last.kind, Kind::Header) && last.end == find.start);
        if let Some(at) = anchor.filter(|_| is_own && !starts_member)
            && let (Some(from), Some(to)) = (last_number(&kept[at]), last_number(find))
            && let Some(apart) =
                steps(from, to).filter(|&apart| find.start - kept[at].start <= u64::from(apart) * reach)
            && kept
                .get(at + 1)
                .is_some_and(|next| next.start != kept[at].end || matches!(next.kind, Kind::Block(..)))
        {
            let between = kept.split_off(at + 1);
            let fits = |find: &Found| matches!(find.kind, Kind::Block(mark, _) if steps(from, mark.number).is_some_and(|steps| steps < apart));
            let rows = between.chunk_by(|earlier, later| earlier.end == later.start);
            kept.extend(rows.filter(|row| row.iter().all(fits)).flatten());
        }
        let continues = anchor.is_some_and(|at| at + 1 == kept.len() && kept[at].end == find.start);
        if is_own || continues || find.start == 0 {
            anchor = Some(kept.len());
        }
        kept.push(*find);
    }
    kept
}

/// Turns the finds of the first pass into the segments of the output, in order.
pub fn lay_out(finds: Vec<Found>, archive: &mut DamagedArchive<'_>) -> Result<Vec<Segment>> {
    let finds = drop_nested(super::links::number_blocks(&finds));
    let same_member = |earlier: &Found, later: &Found| match (last_number(earlier), later.kind) {
        (Some(number), Kind::Block(mark, _)) => steps(number, mark.number).is_some(),
        (Some(_), Kind::Ending(_)) => true,
        _ => false,
    };
    let mut members = finds.chunk_by(same_member).peekable();
    let mut segments = Vec::new();
    let mut done = 0;
    while let Some(member) = members.next() {
        let first = member[0];
        let last = member[member.len() - 1];
        let limit = members.peek().map_or(archive.len, |next| next[0].start);
        if first.start > done && !matches!(first.kind, Kind::Block(..)) {
            segments.push(Segment::Hole(length_before(archive, done, first.start)?));
        }
        done = if matches!(last.kind, Kind::Header | Kind::Block(..)) { limit } else { last.end };
        match (first.kind, member.len()) {
            (Kind::Member, _) => segments.push(Segment::Member(first.start)),
            (Kind::Continuation, _) => segments.push(Segment::Continuation(first.start)),
            (Kind::BrokenContinuation, _) => segments.push(Segment::Unfinished(first.start..first.end)),
            (Kind::Padding | Kind::Ending(_), _) => {}
            (Kind::Header, 1) => segments.push(damaged_member(archive, first.start, limit)?),
            _ if matches!(last.kind, Kind::Block(_, Health::Damaged))
                && last.end > limit
                && archive.is_cut_at(last.start, limit)? =>
            {
                marked_member(member, None, &mut segments);
                // The last block was cut off. Its data replaces the last two holes, which stand for
                // that block and for all that came after it.
                segments.truncate(segments.len() - 2);
                segments.push(Segment::Unfinished(last.start + MARK_LEN..limit));
            }
            _ => marked_member(member, ending(archive, last, limit)?, &mut segments),
        }
    }
    if done < archive.len {
        segments.push(Segment::Hole(None));
    }
    Ok(segments)
}

/// The length in the trailer that ends at `end`, if the bytes from `start` could hold that much.
fn length_before(archive: &mut DamagedArchive<'_>, start: u64, end: u64) -> Result<Option<u64>> {
    let stated = archive
        .peek(end.saturating_sub(4), 4)?
        .first_chunk()
        .map(|bytes| u64::from(u32::from_le_bytes(*bytes)));
    let span = end - start;
    Ok(stated.filter(|&len| len > 0 && len <= span.saturating_mul(MAX_EXPANSION) && span <= 2 * len + 1024))
}

/// The segment for the damaged member without marks that lies from `offset` to `limit`.
fn damaged_member(archive: &mut DamagedArchive<'_>, offset: u64, limit: u64) -> Result<Segment> {
    archive.input.seek(offset);
    if let Some(member) = Members::next(archive.input, MAX_BLOCK)? {
        // A member that states its size is one of many small ones, and is dropped like a block. Its
        // length holds if the damage went no further.
        let is_alone = offset + member.packed_len as u64 == limit;
        return Ok(Segment::Hole(is_alone.then_some(member.raw_len as u64)));
    }
    // The last bytes of a file that was cut are not a trailer.
    let is_cut = archive
        .decode_member(offset, limit, &mut |_| Ok(()))
        .is_err_and(|error| error.kind() == ErrorKind::Truncated);
    Ok(Segment::DamagedMember {
        offset,
        end: limit,
        raw_len: if is_cut { None } else { length_before(archive, offset, limit)? },
    })
}

/// Where a marked member's ending starts, and its trailer: as found, or just before `limit`.
fn ending(
    archive: &mut DamagedArchive<'_>,
    last: Found,
    limit: u64,
) -> Result<Option<(u64, [u8; Trailer::LEN])>> {
    if let Kind::Ending(trailer) = last.kind {
        return Ok(Some((last.start, trailer)));
    }
    let start = limit.saturating_sub(ENDING_LEN);
    let Some((end_block, trailer)) =
        archive.peek(start, ENDING_LEN as usize)?.split_at_checked(END_BLOCK.len())
    else {
        return Ok(None);
    };
    Ok(trailer
        .try_into()
        .ok()
        .filter(|_| end_block == END_BLOCK || start == last.end)
        .map(|trailer| (start, trailer)))
}

/// Appends the segments of one marked member: its usable blocks, and holes for the others.
fn marked_member(member: &[Found], ending: Option<(u64, [u8; Trailer::LEN])>, segments: &mut Vec<Segment>) {
    let blocks: Vec<(&Found, Mark, Health)> = member
        .iter()
        .filter_map(
            |find| if let Kind::Block(mark, health) = find.kind { Some((find, mark, health)) } else { None },
        )
        .collect();
    let Some(&(last, ..)) = blocks.last() else { return };
    let mut known = Trailer::default();
    blocks.iter().for_each(|(_, mark, _)| known.add_block(mark.crc, mark.raw_len.into()));
    let is_confirmed = ending.is_some_and(|(_, trailer)| known.mismatch(&trailer).is_none());
    let lacks_tail = !is_confirmed && ending.is_none_or(|(start, _)| start > last.end);

    // All blocks but a member's last have one size, unless its writer flushed or cut by content.
    let is_linked = blocks.iter().any(|(_, mark, _)| mark.is_linked);
    let mut sizes =
        blocks[..blocks.len() - usize::from(!lacks_tail)].iter().map(|(_, mark, _)| u64::from(mark.raw_len));
    let usual = sizes.next().filter(|&first| !is_linked && sizes.all(|size| size == first));
    let numbers = || blocks.iter().map(|(_, mark, _)| mark.number);
    let missing: Vec<u64> = [Mark::NUMBERS - 1]
        .into_iter()
        .chain(numbers())
        .zip(numbers())
        .map(|(before, number)| u64::from(number.wrapping_sub(before + 1) % Mark::NUMBERS))
        .map(|count| if is_linked && is_confirmed { 0 } else { count })
        .collect();
    let estimate = |count: u64| if count == 0 { Some(0) } else { usual.map(|usual| usual * count) };

    // The trailer gives the sum of the holes, modulo 2^32.
    let all_holes = ending.map(|(_, trailer)| {
        u64::from(((u64::from_le_bytes(trailer) >> 32) as u32).wrapping_sub(known.content_len() as u32))
    });
    let has_one_hole = missing.iter().filter(|&&count| count > 0).count() == 1 && !lacks_tail;
    if !matches!(member[0].kind, Kind::Header) && missing[0] == 0 {
        segments.push(Segment::Harmless(member[0].start.saturating_sub(1)));
    }
    let mut expected_start = member[0].end;
    for (&(find, mark, health), &count) in blocks.iter().zip(&missing) {
        if count > 0 {
            let stated = all_holes.filter(|&len| {
                has_one_hole && len > 0 && estimate(count).is_none_or(|most| len <= most && most < 1 << 32)
            });
            segments.push(Segment::Hole(stated.or(estimate(count))));
        } else if health == Health::Orphaned
            || (health == Health::Unproven && is_confirmed)
            || find.start > expected_start
        {
            segments.push(Segment::Harmless(find.start));
        }
        segments.push(match health {
            Health::Damaged => Segment::Hole(Some(mark.raw_len.into())),
            Health::Unproven if !is_confirmed => Segment::Hole(Some(mark.raw_len.into())),
            _ => Segment::Block(Block { mark, index: Some(mark.number.into()), offset: find.start }),
        });
        expected_start = find.end;
    }
    if lacks_tail {
        let len = all_holes
            .zip(estimate(missing.iter().sum()))
            .map(|(all, inner)| u64::from(all.wrapping_sub(inner) as u32));
        let most_content = ending.map_or(0, |(start, _)| (start - last.end).saturating_mul(MAX_EXPANSION));
        segments.push(Segment::Hole(len.filter(|&len| len > 0 && len <= most_content)));
    } else if missing.iter().all(|&count| count == 0)
        && !(is_confirmed && matches!(member[member.len() - 1].kind, Kind::Ending(_)))
    {
        // Links do not show that a stretch which repeats has been cut out.
        let is_short = is_linked
            && all_holes != Some(0)
            && ending.is_some_and(|(_, trailer)| trailer[..4] != known.encode()[..4]);
        segments.push(if is_short { Segment::Hole(None) } else { Segment::Harmless(last.end) });
    }
}
