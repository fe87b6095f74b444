//! The first entry of a zip archive, and whether that is all of it.

use super::member::{OpenMember, Wrapper};
use super::output::Delivery;
use super::plain::{Plain, finish};
use super::{Context, MemberStart, Method, Next};
use crate::container::zip::{Entry, Record};
use crate::container::{Signature, Trailer};
use crate::error::{Detail, Error, ErrorKind, Result};
use crate::pipeline::scan::read_zip_header;

/// Reads the entry's header.
pub fn start(cx: &mut Context) -> Result<Next> {
    let offset = cx.input.position();
    let (entry, header) = read_zip_header(cx.input)?;
    cx.state.overview.begin(Signature::Zip, header, cx.input.position());
    let wrapper = Wrapper::Zip(entry, cx.input.position());
    if !entry.is_stored {
        return Plain::start(wrapper, offset, cx);
    }
    let member = OpenMember { wrapper, offset, raw_offset: cx.state.scanned() };
    Ok(Next::to(Stored { member, left: entry.packed_len, content: Trailer::default() }))
}

struct Stored {
    member: OpenMember,
    left: u64,
    content: Trailer,
}

impl Method for Stored {
    fn step(&mut self, cx: &mut Context) -> Result<Next> {
        if self.left == 0 {
            return finish(self.member, &self.content, cx);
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

/// What follows the data. It is read to its end, so that no other entry is lost unnoticed.
pub struct ZipEnd {
    member: OpenMember,
    /// With the length and sums of its data, until they have been checked.
    unchecked: Option<(Entry, u64, Trailer)>,
    is_listed: bool,
}

impl ZipEnd {
    pub fn new(member: OpenMember, entry: Entry, packed_len: u64, content: &Trailer) -> Self {
        Self { member, unchecked: Some((entry, packed_len, content.clone())), is_listed: false }
    }
}

fn check(entry: &Entry, packed_len: u64, content: &Trailer, cx: &mut Context) -> Result<()> {
    let wanted = if entry.has_descriptor { Entry::LONGEST_DESCRIPTOR } else { 0 };
    let after = cx.input.peek(wanted)?;
    let Some(len) = entry.confirm(after, content, packed_len) else {
        return Err(if after.len() < wanted {
            Error::truncated()
        } else if entry.has_descriptor && entry.is_stored && packed_len == 0 {
            Error::new(ErrorKind::NotGzip, "this zip file is stored without its size")
                .with_advice("try unzip")
        } else {
            Error::damaged("the zip entry is damaged: CRC mismatch, or a wrong length")
                .with_detail(Detail::WrongChecksum)
        });
    };
    cx.input.consume(len);
    Ok(())
}

impl Method for ZipEnd {
    fn step(&mut self, cx: &mut Context) -> Result<Next> {
        if let Some((entry, packed_len, content)) = &self.unchecked {
            check(entry, *packed_len, content, cx)?;
            cx.state.overview.entry = Some((entry.is_stored, *packed_len));
            self.member.close(cx.input.position(), cx.state.output.done, cx.state);
            self.unchecked = None;
            let is_enough = cx.state.request.single_member || cx.state.is_past_range();
            return Ok(if is_enough { Next::Done } else { Next::Again });
        }
        let position = cx.input.position();
        // The last record is the shortest, and more than that may never come.
        let is_open = |start: &[u8]| !matches!(Record::of(start), Record::End(len) if len <= start.len());
        let start = cx.input.peek_while(Record::PREFIX_LEN, is_open)?;
        let record = Record::of(start);
        match record {
            Record::Entry => return Err(Error::more_entries()),
            Record::Listing(_) if self.is_listed => return Err(Error::more_entries()),
            Record::Unknown if start.len() < Signature::LEN => return Err(Error::truncated()),
            Record::Unknown => return Err(Error::trailing_garbage(position)),
            Record::Listing(len) | Record::Wide(len) | Record::End(len) => cx.input.skip(len)?,
        }
        self.is_listed = true;
        Ok(if matches!(record, Record::End(_)) {
            Next::to(MemberStart::after(Signature::Zip))
        } else {
            Next::Again
        })
    }
}
