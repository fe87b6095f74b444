//! The first pass: finds every header, block and trailer that can still be recognised.

use super::DamagedArchive;
use crate::codec::{self, MAX_PIECE};
use crate::codec::{Decoder, Stop};
use crate::container::{END_BLOCK, MAGIC, MAX_BLOCK, Mark, SYNC_FLUSH, Trailer, could_start_member};
use crate::error::{Error, ErrorKind, Result};
use crate::pipeline::scan::{ENDING_LEN, check_trailer};
use crate::pipeline::{Block, History, read_header, unless_damaged};
use std::ops::Range;

pub const MARK_LEN: u64 = Mark::LEN as u64;
const SCAN_STEP: usize = 64 << 10;

/// The state of a block that was found.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Health {
    Sound,
    /// The block's mark is damaged, but the CRC in what remains of it matches the content.
    Orphaned,
    /// The block decodes, but its mark is destroyed. Only the member's trailer can vouch for it.
    Unproven,
    Damaged,
}

#[derive(Clone, Copy)]
pub enum Kind {
    /// The header of a member that has marks, or that does not decode.
    Header,
    Block(Mark, Health),
    /// The end block and the trailer.
    Ending([u8; Trailer::LEN]),
    /// A whole, sound member without marks.
    Member,
    /// Sound data without marks that ends the member of the blocks before it.
    Continuation,
    /// A continuation that breaks off: it is cut or damaged, or fails the trailer.
    BrokenContinuation,
    Padding,
}

/// A *find*: something that was recognised, and the offsets in the input between which it lies.
#[derive(Clone, Copy)]
pub struct Found {
    pub kind: Kind,
    pub start: u64,
    pub end: u64,
}

struct Search<'a, 'b> {
    archive: &'a mut DamagedArchive<'b>,
    /// How much input may still be spent on leads that come to nothing. It keeps the time linear
    /// on a file full of forged marks and headers.
    bytes_left_to_waste: u64,
}

pub fn search(archive: &mut DamagedArchive<'_>) -> Result<Vec<Found>> {
    let len = archive.len;
    let mut search =
        Search { archive, bytes_left_to_waste: len.saturating_mul(16).saturating_add(4 * MAX_BLOCK as u64) };
    let mut finds: Vec<Found> = Vec::new();
    let mut at = 0;
    let mut reported = 0;
    while at < len {
        search.archive.progress.advance(at.saturating_sub(std::mem::replace(&mut reported, at)))?;
        let before = finds.last().filter(|last| last.end == at).map(|last| last.kind);
        if let Some(found) = search.continuation(&finds, at)? {
            at = found[1].end;
            finds.extend(found);
            continue;
        }
        let Some(find) = search.recognise(at, before)? else {
            at = search.next_lead(at + 1)?;
            continue;
        };
        // The damage may have added or removed bytes, and then the mark's length leads astray.
        let is_astray =
            matches!(find.kind, Kind::Block(_, Health::Damaged)) && !search.is_boundary(find.end)?;
        at = if is_astray { search.resume_after(find)? } else { find.end };
        finds.push(find);
    }
    Ok(finds)
}

impl Search<'_, '_> {
    /// Charges the input read since offset `from` to `bytes_left_to_waste`, and fails once that is used up.
    fn charge_waste(&mut self, from: u64) -> Result<()> {
        let spent = self.archive.input.position().saturating_sub(from);
        self.bytes_left_to_waste = self
            .bytes_left_to_waste
            .checked_sub(spent)
            .ok_or_else(|| Error::refused("too many false marks and headers to salvage"))?;
        Ok(())
    }

    /// The next *lead* from `at` on: an offset where a mark or a header may start.
    fn next_lead(&mut self, mut at: u64) -> Result<u64> {
        while at < self.archive.len {
            self.archive.input.seek(at);
            let held = self.archive.input.peek_some()?.len().min(SCAN_STEP);
            let bytes = self.archive.input.peek(held.max(2 * Mark::LEN))?;
            // Leads that start in the last bytes are seen whole in the next turn.
            let span = if at + bytes.len() as u64 == self.archive.len {
                bytes.len()
            } else {
                bytes.len() - Mark::LEN
            };
            let is_lead = |&i: &usize| {
                bytes[i..].starts_with(&MAGIC)
                    || (bytes[i] == Mark::FIRST_BYTE && Mark::decode(&bytes[i..]).is_some())
            };
            match (0..span).find(is_lead) {
                Some(found) => return Ok(at + found as u64),
                None => at += span as u64,
            }
        }
        Ok(self.archive.len)
    }

    /// Where to go on after a damaged block whose end is in doubt: the first mark within it that
    /// follows it in number, or the header at which it was cut off, or else its stated end.
    fn resume_after(&mut self, damaged: Found) -> Result<u64> {
        let Kind::Block(mark, _) = damaged.kind else { return Ok(damaged.end) };
        let mut at = self.next_lead(damaged.start + MARK_LEN)?;
        while at < damaged.end.min(self.archive.len) {
            let found = Mark::decode(self.archive.peek(at, Mark::LEN)?);
            // A file that ends early has no stated end to go on from.
            if damaged.end > self.archive.len || found.is_some_and(|found| may_be_later(found, mark)) {
                return Ok(at);
            }
            if found.is_none() {
                let is_cut = self.archive.is_cut_at(damaged.start, at)?;
                self.charge_waste(damaged.start)?;
                if is_cut {
                    return Ok(at);
                }
            }
            at = self.next_lead(at + 1)?;
        }
        Ok(damaged.end)
    }

    /// Whether a mark or a member's end block starts at `at`.
    fn is_boundary(&mut self, at: u64) -> Result<bool> {
        let bytes = self.archive.peek(at, Mark::LEN)?;
        Ok(Mark::decode(bytes).is_some() || bytes.starts_with(&END_BLOCK))
    }

    /// Recognises ordinary DEFLATE after the last of `finds`, unless it may as well be a destroyed
    /// mark. Returns two finds: a made-up ending of no length that vouches for the blocks, and the
    /// continuation.
    fn continuation(&mut self, finds: &[Found], start: u64) -> Result<Option<[Found; 2]>> {
        let block = |find: &Found| match find.kind {
            Kind::Block(mark, _) => Some(Block { mark, index: None, offset: find.start }),
            _ => None,
        };
        if !finds.last().is_some_and(|last| last.end == start && block(last).is_some())
            || self.is_boundary(start)?
        {
            return Ok(None);
        }
        let blocks = finds.iter().rev().map_while(block);
        let mut sums = Trailer::default();
        for Block { mark, .. } in blocks.clone().collect::<Vec<Block>>().into_iter().rev() {
            sums.add_block(mark.crc, mark.raw_len.into());
        }
        let ending = Found { kind: Kind::Ending(sums.encode()), start, end: start };
        let marked_len = sums.content_len();
        let decoded = self.archive.decode_after(History::in_place(blocks), start, u64::MAX, &mut |content| {
            sums.add(content);
            Ok(())
        });
        let checked = decoded.and_then(|()| check_trailer(self.archive.input, &sums, start));
        let is_cut = checked.as_ref().is_err_and(|error| error.kind() == ErrorKind::Truncated)
            && self.archive.len - start != ENDING_LEN;
        let has_content = sums.content_len() > marked_len;
        let stop = self.archive.input.position();
        let (kind, end) = match unless_damaged(checked)? {
            Some(()) => (Kind::Continuation, stop),
            None if has_content && is_cut => (Kind::BrokenContinuation, self.archive.len),
            None if has_content && self.has_flushed_piece(start..stop)? => (Kind::BrokenContinuation, stop),
            None => return self.charge_waste(start).map(|()| None),
        };
        Ok(Some([ending, Found { kind, start, end }]))
    }

    /// Whether the bytes in `decoded` start with a piece that ends in a sync flush, and go on without
    /// a mark. Frequent flushes leave that, and a destroyed mark does not.
    fn has_flushed_piece(&mut self, decoded: Range<u64>) -> Result<bool> {
        let len = decoded.end.saturating_sub(decoded.start).min(codec::bound(MAX_PIECE) as u64) as usize;
        let bytes = self.archive.peek(decoded.start, len)?;
        match bytes.array_windows().take(len).position(|bytes| *bytes == SYNC_FLUSH) {
            Some(at) => self.is_boundary(decoded.start + (at + SYNC_FLUSH.len()) as u64).map(|is| !is),
            None => Ok(false),
        }
    }

    /// What stands at `start`. `before` is the find that ends exactly there.
    fn recognise(&mut self, start: u64, before: Option<Kind>) -> Result<Option<Found>> {
        let bytes = self.archive.peek(start, Mark::LEN)?;
        if let Some(mark) = Mark::decode(bytes).filter(Mark::is_plausible) {
            let is_sound =
                unless_damaged(self.archive.decode_block(Block { mark, index: None, offset: start }))?
                    .is_some();
            if !is_sound {
                self.charge_waste(start)?;
            }
            return Ok(Some(block(start, mark, if is_sound { Health::Sound } else { Health::Damaged })));
        }
        let trailer = bytes.strip_prefix(&END_BLOCK).and_then(|rest| rest.first_chunk()).copied();
        let is_header = bytes.starts_with(&MAGIC);
        match (before, trailer) {
            (Some(Kind::Block(last, _)), Some(trailer)) if self.ends_member(start, last)? => {
                Ok(Some(Found { kind: Kind::Ending(trailer), start, end: start + ENDING_LEN }))
            }
            _ if is_header => self.member(start, start == 0 || before.is_some()),
            (Some(Kind::Block(mark, _)), _) => self.orphan(start, Some(mark)),
            (Some(Kind::Header), _) => self.orphan(start, None),
            (Some(_), _) => self.padding(start),
            (None, _) => Ok(None),
        }
    }

    /// Whether the end block at `start` is real, and not two bytes of damage that look like it.
    fn ends_member(&mut self, start: u64, last: Mark) -> Result<bool> {
        let end = start + ENDING_LEN;
        if could_start_member(self.archive.peek(end, MAGIC.len())?) {
            return Ok(true);
        }
        let lead = self.next_lead(end)?;
        let goes_on =
            Mark::decode(self.archive.peek(lead, Mark::LEN)?).is_some_and(|next| may_be_later(next, last));
        Ok(!goes_on && self.archive.peek(lead - ENDING_LEN, END_BLOCK.len())? != END_BLOCK || lead == end)
    }

    /// Recognises the member whose magic bytes stand at `start`. `is_expected` says that it starts the
    /// file or directly follows another find.
    fn member(&mut self, start: u64, is_expected: bool) -> Result<Option<Found>> {
        self.archive.input.seek(start);
        let has_header = unless_damaged(read_header(self.archive.input))?.is_some();
        let header = Found { kind: Kind::Header, start, end: self.archive.input.position() };
        if has_header && Mark::decode(self.archive.input.peek(Mark::LEN)?).is_some() {
            return Ok(Some(header));
        }
        if has_header
            && unless_damaged(self.archive.decode_member(start, u64::MAX, &mut |_| Ok(())))?.is_some()
        {
            let end = self.archive.input.position();
            // A member that stands alone among damaged bytes is a gzip file within the content.
            let is_in_row =
                is_expected || end == self.archive.len || self.archive.input.peek(MAGIC.len())? == MAGIC;
            if is_in_row {
                return Ok(Some(Found { kind: Kind::Member, start, end }));
            }
        }
        self.charge_waste(start)?;
        Ok((has_header && is_expected).then_some(header))
    }

    fn padding(&mut self, start: u64) -> Result<Option<Found>> {
        self.archive.input.seek(start);
        loop {
            match self.archive.input.peek_some()? {
                [] => return Ok(Some(Found { kind: Kind::Padding, start, end: self.archive.len })),
                bytes if bytes.iter().any(|&byte| byte != 0) => return Ok(None),
                bytes => {
                    let len = bytes.len();
                    self.archive.input.consume(len);
                }
            }
        }
    }

    /// The block after a destroyed mark at `start`: whatever decodes up to a sync flush.
    fn orphan(&mut self, start: u64, before: Option<Mark>) -> Result<Option<Found>> {
        let Some(remains) = self.archive.peek(start, Mark::LEN)?.first_chunk().map(Mark::decode_unchecked)
        else {
            return Ok(None);
        };
        let mut content = self.archive.buffers.take(MAX_BLOCK)?;
        let mut decoder = Decoder::new(self.archive.codec);
        let mut filled = 0;
        let mut at = start + MARK_LEN;
        let stop = loop {
            let bytes = self.archive.peek(at, SCAN_STEP)?;
            let flush_end = bytes
                .windows(SYNC_FLUSH.len())
                .position(|window| window == SYNC_FLUSH)
                .map(|i| i + SYNC_FLUSH.len());
            // The last bytes are held back, in case a flush straddles two turns.
            let piece = &bytes[..flush_end.unwrap_or(bytes.len().saturating_sub(SYNC_FLUSH.len() - 1))];
            let step = decoder.decode(piece, &mut content, filled);
            filled = step.filled;
            at += step.consumed as u64;
            match step.stop {
                Stop::BetweenBlocks if flush_end.is_some() => break step.stop,
                Stop::BetweenBlocks | Stop::NeedsInput | Stop::OutputFull if step.consumed > 0 => {}
                _ => break Stop::NeedsInput,
            }
        };
        let packed_len = u32::try_from(at - start - MARK_LEN).unwrap_or(u32::MAX);
        let (is_linked, number) = before.map_or((false, 0), |mark| (mark.is_linked, mark.next_number()));
        let mark = Mark {
            is_linked,
            number,
            raw_len: filled as u32,
            packed_len,
            crc: crc32fast::hash(&content[..filled]),
        };
        if stop != Stop::BetweenBlocks || !mark.is_plausible() {
            return self.charge_waste(start).map(|()| None);
        }
        Ok(Some(block(
            start,
            mark,
            if mark.crc == remains.crc { Health::Orphaned } else { Health::Unproven },
        )))
    }
}

fn block(start: u64, mark: Mark, health: Health) -> Found {
    Found { kind: Kind::Block(mark, health), start, end: start + MARK_LEN + u64::from(mark.packed_len) }
}

/// Whether `mark` may come after `earlier` in one member.
fn may_be_later(mark: Mark, earlier: Mark) -> bool {
    if mark.is_linked { mark.number != 0 } else { !earlier.is_linked && mark.number > earlier.number }
}
