//! The first entry of a zip archive, and whether that is all of it.

use super::context::Context;
use super::member::OpenMember;
use super::next::{Junction, Next};
use super::output::Delivery;
use super::overview::ZipEntry;
use super::trailer::finish_member;
use crate::container::zip::{Entry, Record};
use crate::container::{Signature, Trailer};
use crate::error::{Detail, Error, ErrorKind, Result};
use crate::io::Input;

/// The data of an entry that is not compressed.
pub struct StoredEntry {
    member: OpenMember,
    left: u64,
    content: Trailer,
}

impl StoredEntry {
    pub fn new(member: OpenMember, len: u64) -> Self {
        Self { member, left: len, content: Trailer::default() }
    }

    pub fn step(&mut self, cx: &mut Context) -> Result<Next> {
        if self.left == 0 {
            return finish_member(self.member, &self.content, cx);
        } else if cx.state.is_past_range() {
            return Ok(Next::Done);
        }
        let held = cx.input.peek_some()?;
        let len = self.left.min(held.len() as u64) as usize;
        self.content.add(&held[..len]);
        Delivery { output: &mut cx.state.output, sink: cx.sink }.deliver(&held[..len])?;
        cx.input.consume(len);
        cx.state.output.count_input(len as u64);
        self.left -= len as u64;
        if len == 0 { Err(Error::truncated()) } else { Ok(Next::Again) }
    }
}

/// A descriptor is looked for so far after the end of the data.
const DESCRIPTOR_REACH: usize = 128 << 10;

/// What follows the data. It is read to its end, so that no other entry is lost unnoticed.
pub struct ZipEnd {
    member: OpenMember,
    /// With the length and sums of its data, until they have been checked.
    unchecked: Option<(Entry, u64, Trailer)>,
    /// Bytes that the entry counts as its data, after the end of that.
    spare_len: u64,
    /// What is left to pass over of those and the descriptor.
    unread: u64,
    is_listed: bool,
}

impl ZipEnd {
    pub fn new(member: OpenMember, entry: Entry, packed_len: u64, content: Trailer) -> Self {
        let unchecked = Some((entry, packed_len, content));
        Self { member, unchecked, spare_len: 0, unread: 0, is_listed: false }
    }

    pub fn step(&mut self, cx: &mut Context) -> Result<Next> {
        if let Some((entry, packed_len, content)) = &self.unchecked {
            let (spare_len, descriptor_len) = check(entry, *packed_len, content, cx.input)?;
            self.spare_len = spare_len;
            self.unread = spare_len.saturating_add(descriptor_len as u64);
            let earlier = cx.state.overview.zip_entry.and_then(|earlier| earlier.other_than_file);
            cx.state.overview.zip_entry = Some(ZipEntry {
                is_stored: entry.is_stored,
                packed_len: *packed_len,
                other_than_file: earlier.or(entry.other_than_file),
            });
            self.member.close(
                cx.input.position().saturating_add(self.unread),
                cx.state.output.done,
                cx.state,
            );
            self.unchecked = None;
        } else if self.unread > 0 {
            let len = self.unread.min(cx.input.peek_some()?.len() as u64);
            cx.input.skip(len.max(1) as usize)?;
            self.unread -= len;
        } else if cx.state.request.single_member || cx.state.is_past_range() {
            return self.conclude(Next::Done);
        } else {
            return self.record(cx);
        }
        Ok(Next::Again)
    }

    /// The archive has been read as far as is wanted, and `next` would follow.
    fn conclude(&self, next: Next) -> Result<Next> {
        match self.spare_len {
            0 => Ok(next),
            len => Err(Error::new(
                ErrorKind::TrailingData,
                format!(
                    "{len} spare byte{} after the data of the zip entry ignored",
                    if len == 1 { "" } else { "s" }
                ),
            )
            .with_detail(Detail::SpareBytes)),
        }
    }

    fn record(&mut self, cx: &mut Context) -> Result<Next> {
        let position = cx.input.position();
        // The last record is the shortest, and more than that may never come.
        let is_open = |start: &[u8]| !matches!(Record::of(start), Record::End(len) if len <= start.len());
        let start = cx.input.peek_while(Record::PREFIX_LEN, is_open)?;
        let record = Record::of(start);
        if let (Record::Listing(_), Some(entry)) = (&record, &mut cx.state.overview.zip_entry) {
            entry.other_than_file = entry.other_than_file.or(Record::other_than_file(start));
        }
        match record {
            Record::Entry => return Err(Error::more_entries()),
            Record::Listing(_) if self.is_listed => return Err(Error::more_entries()),
            Record::Unknown if start.len() < Signature::LEN => return Err(Error::truncated()),
            Record::Unknown => return Err(Error::trailing_garbage(position)),
            Record::Listing(len) | Record::Wide(len) | Record::End(len) => cx.input.skip(len)?,
        }
        self.is_listed = true;
        match record {
            Record::End(_) => self.conclude(Next::Member(Junction::After(Signature::Zip))),
            _ => Ok(Next::Again),
        }
    }
}

/// Returns the number of spare bytes after the data, and the length of the descriptor.
fn check(entry: &Entry, packed_len: u64, content: &Trailer, input: &mut Input) -> Result<(u64, usize)> {
    let wanted = if entry.has_descriptor { Entry::LONGEST_DESCRIPTOR } else { 0 };
    let lacks_size = entry.has_descriptor && entry.is_stored && packed_len == 0;
    // A later descriptor must not be cut off, or its wide sizes might read as narrow ones.
    let at_once = entry
        .confirm(input.peek(wanted)?, content, packed_len)
        .filter(|&(spare, _)| spare == 0 || wanted == 0);
    if let Some(found) = at_once {
        return Ok(found);
    }
    let after = input.peek(if entry.has_descriptor && !lacks_size { DESCRIPTOR_REACH } else { wanted })?;
    entry.confirm(after, content, packed_len).filter(|_| !lacks_size).ok_or_else(|| {
        if after.len() < wanted {
            Error::truncated()
        } else if lacks_size {
            Error::unsupported("this zip file is stored without its size").with_advice("try unzip")
        } else if entry.states_crc(after, content.checksum()) {
            Error::damaged("the zip entry is damaged: length mismatch").with_detail(Detail::WrongLength)
        } else {
            Error::damaged("the zip entry is damaged: CRC mismatch").with_detail(Detail::WrongChecksum)
        }
    })
}
