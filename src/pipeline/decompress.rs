//! Decodes any gzip file, or a range of it, a step at a time.
//!
//! Marked blocks and members that state their size go through the engine, or are passed over if
//! they lie before the range. Any other member is streamed.

use super::continuation::Continuation;
use super::outlet::{EVERYTHING, Outlet};
use super::{Allowance, History, Meter, PlainMember, Summary};
use crate::codec::Codec;
use crate::container::{Block, MAGIC, MAX_SIZED, Members, Piece, Scanner, Unpack};
use crate::engine::{Conveyor, Crew, Job};
use crate::error::{Error, Result};
use crate::storage::{Chunk, Input, Sink};
use std::io::Read;
use std::ops::Range;

/// What to get out of a file.
#[derive(Clone)]
pub struct Request {
    pub codec: Codec,
    /// The bytes of content to deliver.
    pub wanted: Range<u64>,
    pub allowance: Option<Allowance>,
    /// Copy what is not gzip data instead of refusing it.
    pub pass_through: bool,
    /// Record the [`Extent`]s that are passed over.
    pub index: bool,
    pub meter: Option<Meter>,
}

impl Request {
    pub fn everything(codec: Codec) -> Self {
        Self { codec, wanted: EVERYTHING, allowance: None, pass_through: false, index: false, meter: None }
    }

    /// Only the sizes, with as little decoding as the file allows.
    pub fn sizes(codec: Codec, index: bool) -> Self {
        Self { wanted: u64::MAX..u64::MAX, index, ..Self::everything(codec) }
    }
}

/// A part of a file that can be decoded by itself.
#[derive(Clone, Copy, Debug)]
pub struct Extent {
    pub kind: ExtentKind,
    /// Of the mark or the member's header.
    pub offset: u64,
    /// Without the mark; with a member's header and trailer.
    pub packed_len: u64,
    pub raw_offset: u64,
    pub raw_len: u64,
}

#[derive(Clone, Copy, Debug)]
pub enum ExtentKind {
    Block(Block),
    Member,
    /// What follows the blocks before it without marks, up to the end of their member's trailer.
    Continuation,
}

/// DEFLATE data that is decoded in order.
enum Streamed {
    /// With its offset, and whether it is BGZF.
    Member(PlainMember, u64, bool),
    Continuation(Continuation),
}

pub struct Decompressor<R, S> {
    conveyor: Box<dyn Conveyor<Unpack>>,
    /// What is being streamed, and its offset in the content.
    plain: Option<(Streamed, u64)>,
    history: History,
    /// Whether the last member was BGZF with content, and whether the input has ended.
    after_bgzf_data: bool,
    has_ended: bool,
    pub input: Input<R>,
    pub extents: Vec<Extent>,
    outlet: Outlet<S>,
    scanner: Scanner,
    crew: Crew,
    request: Request,
    /// Bytes of content that have been delivered, passed over or given to the engine.
    scanned: u64,
    /// Until a stated size proves wrong.
    trusts_sizes: bool,
}

impl<R: Read, S: Sink> Decompressor<R, S> {
    pub fn new(input: Input<R>, sink: S, crew: &Crew, request: Request) -> Self {
        Self {
            conveyor: crew.conveyor(),
            plain: None,
            history: History::default(),
            after_bgzf_data: false,
            has_ended: false,
            input,
            extents: Vec::new(),
            outlet: Outlet::new(sink, request.wanted.clone(), request.meter.clone()),
            scanner: Scanner::default(),
            crew: crew.clone(),
            request,
            scanned: 0,
            trusts_sizes: true,
        }
    }

    pub fn sink(&mut self) -> &mut S {
        &mut self.outlet.clip.inner
    }

    pub fn summary(&self) -> Summary {
        Summary { uncompressed: self.outlet.done, compressed: self.input.position() }
    }

    /// Whether the file has ended as BGZF does only when it has been cut between two members.
    pub fn lacks_bgzf_end(&self) -> bool {
        self.has_ended && self.after_bgzf_data
    }

    pub fn run(&mut self) -> Result<Summary> {
        while self.step()? {}
        Ok(self.summary())
    }

    /// Does a bounded amount of work, and returns false when there is no more. After an error,
    /// all content before the fault has been delivered.
    pub fn step(&mut self) -> Result<bool> {
        let error = match self.advance() {
            Ok(more) => return Ok(more),
            // A fault in a block that is still in flight comes earlier in the file.
            Err(error) => self.flush().err().unwrap_or(error),
        };
        self.outlet.roll_back();
        if self.outlet.unproven.is_empty() || !error.is_bad_data() {
            return Err(error);
        }
        // Either a stated size is wrong or a member is damaged. Streaming them tells which.
        self.input.put_back(self.outlet.unproven.iter(), 0)?;
        self.outlet.unproven.clear();
        (self.scanned, self.trusts_sizes) = (self.outlet.done, false);
        Ok(true)
    }

    // An engine that fails is replaced, which stops its workers and drops its blocks.
    fn push(&mut self, task: Unpack, input: Chunk) -> Result<()> {
        self.conveyor
            .push(Job { task, input }, &mut self.outlet)
            .inspect_err(|_| self.conveyor = self.crew.conveyor())
    }

    fn flush(&mut self) -> Result<()> {
        self.conveyor.flush(&mut self.outlet).inspect_err(|_| self.conveyor = self.crew.conveyor())
    }

    fn advance(&mut self) -> Result<bool> {
        // Blocks out of order put the offsets in doubt. Only their member's trailer can settle that.
        if self.is_past_range() && self.input.position() > 0 && !self.scanner.has_seen_disorder() {
            // The last blocks are checked before the range counts as done.
            return self.flush().map(|()| false);
        }
        if self.plain.is_some() {
            return self.stream().map(|()| true);
        }
        if self.input.stalls_beyond(0) {
            self.flush()?;
        }
        if self.scanner.is_between_members() {
            if self.trusts_sizes && self.sized_members()? {
                return Ok(true);
            }
            if !self.outlet.unproven.is_empty() {
                self.flush()?;
            }
            if self.request.pass_through && !self.input.peek(2)?.starts_with(&MAGIC[..2]) {
                return self.copy_rest().map(|()| false);
            }
        }
        let offset = self.input.position();
        match self.scanner.next(&mut self.input)? {
            Piece::Block(block) => self.block(block)?,
            Piece::Plain(header) => {
                self.flush()?;
                let member = PlainMember::new(self.request.codec, &self.crew)?;
                self.plain = Some((Streamed::Member(member, offset, header.is_bgzf), self.scanned));
            }
            Piece::Unmarked(start) => {
                self.flush()?;
                let codec = self.request.codec;
                let window =
                    std::mem::take(&mut self.history).window(&mut self.input, codec, &self.crew.spares)?;
                let member = PlainMember::after(&window, codec, &self.crew)?;
                self.plain = Some((Streamed::Continuation(Continuation::new(member, start)), self.scanned));
                self.after_bgzf_data = false;
            }
            Piece::MemberEnd => (self.history, self.after_bgzf_data) = (History::default(), false),
            Piece::End => {
                self.flush()?;
                self.has_ended = true;
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn is_past_range(&self) -> bool {
        self.scanned >= self.request.wanted.end
    }

    fn is_before_range(&self, raw_len: u64) -> bool {
        self.scanned + raw_len <= self.request.wanted.start
    }

    fn index(&mut self, kind: ExtentKind, offset: u64, packed_len: u64, raw_offset: u64) {
        if self.request.index {
            self.extents.push(Extent {
                kind,
                offset,
                packed_len,
                raw_offset,
                raw_len: self.scanned - raw_offset,
            });
        }
    }

    /// Accounts for what the input has been moved past.
    fn pass_over(&mut self, kind: ExtentKind, offset: u64, packed_len: usize, raw_len: u64) {
        self.outlet.pass_over(raw_len);
        self.scanned += raw_len;
        self.index(kind, offset, packed_len as u64, self.scanned - raw_len);
    }

    fn block(&mut self, block: Block) -> Result<()> {
        let (packed_len, raw_len) = (block.mark.packed_len as usize, block.mark.raw_len as usize);
        let (can_seek, is_wanted) = (
            self.input.known_len().is_some(),
            !self.is_before_range(raw_len as u64) && !self.is_past_range(),
        );
        if !is_wanted {
            self.flush()?;
        }
        if (is_wanted || !can_seek)
            && self.request.allowance.is_some_and(|allowance| block.mark.size() > allowance.block_size)
        {
            self.flush()?;
            let in_flight = self
                .request
                .allowance
                .as_mut()
                .map_or(Ok(1), |allowance| allowance.grow(block.mark.size()))?;
            self.crew.narrow(in_flight);
            self.conveyor = self.crew.conveyor();
        }
        let input = if can_seek && !is_wanted {
            self.input.skip(packed_len).map(|()| None)?
        } else {
            Some(self.take(packed_len)?)
        };
        self.history.push(block, input.as_ref().filter(|_| !can_seek));
        let Some(input) = input.filter(|_| is_wanted) else {
            self.pass_over(ExtentKind::Block(block), block.offset, packed_len, raw_len as u64);
            return Ok(());
        };
        self.scanned += raw_len as u64;
        self.push(Unpack::Block(self.request.codec, block), input)
    }

    /// Takes `len` bytes of input, and delivers the blocks in flight if that means waiting.
    fn take(&mut self, len: usize) -> Result<Chunk> {
        let Self { input, conveyor, outlet, crew, .. } = self;
        let chunk =
            input.take(len, &mut || conveyor.flush(outlet).inspect_err(|_| *conveyor = crew.conveyor()))?;
        if chunk.len() < len { Err(Error::truncated()) } else { Ok(chunk) }
    }

    /// Handles the next members by their stated sizes, if they have any.
    fn sized_members(&mut self) -> Result<bool> {
        let limit = self.request.allowance.map_or(MAX_SIZED, |allowance| allowance.block_size.min(MAX_SIZED));
        if self.scanned < self.request.wanted.start {
            let offset = self.input.position();
            let member = Members::skippable(&mut self.input, limit)?
                .filter(|member| self.is_before_range(member.raw_len as u64));
            let Some(member) = member else { return Ok(false) };
            self.input.skip(member.packed_len)?;
            self.pass_over(ExtentKind::Member, offset, member.packed_len, member.raw_len as u64);
            self.after_bgzf_data = member.ends_in_bgzf_data;
            return Ok(true);
        }
        let Some(members) = Members::ahead(&mut self.input, limit)? else { return Ok(false) };
        self.after_bgzf_data = members.ends_in_bgzf_data;
        if self.outlet.unproven.is_empty() {
            // Marked blocks and unproven members are never in flight together.
            self.flush()?;
        }
        let input = self.take(members.packed_len)?;
        self.outlet.unproven.push_back(input.clone());
        self.scanned += members.raw_len as u64;
        self.push(Unpack::Members(self.request.codec, members), input).map(|()| true)
    }

    fn stream(&mut self) -> Result<()> {
        let Some((mut streamed, raw_offset)) = self.plain.take() else { return Ok(()) };
        let before = self.input.position();
        let deliver = &mut |content: &[u8]| self.outlet.deliver(content);
        let stepped = match &mut streamed {
            Streamed::Member(member, ..) => member.step(&mut self.input, &self.crew, deliver),
            Streamed::Continuation(rest) => rest.step(&mut self.input, &self.crew, deliver),
        };
        self.scanned = self.outlet.done;
        self.outlet.count(self.input.position().saturating_sub(before));
        match (stepped, streamed) {
            // Only the range was asked for, and the decoder merely ran ahead of it.
            (Err(error), _) if error.is_bad_data() && self.scanned > self.request.wanted.end => {}
            (Err(error), _) => return Err(error),
            (Ok(false), streamed) => self.plain = Some((streamed, raw_offset)),
            (Ok(true), Streamed::Member(member, offset, is_bgzf)) => {
                member.trailer.check(&mut self.input, offset)?;
                self.after_bgzf_data = is_bgzf && self.scanned > raw_offset;
                self.index(ExtentKind::Member, offset, self.input.position() - offset, raw_offset);
            }
            (Ok(true), Streamed::Continuation(rest)) => {
                self.index(
                    ExtentKind::Continuation,
                    rest.offset(),
                    self.input.position() - rest.offset(),
                    raw_offset,
                );
            }
        }
        Ok(())
    }

    fn copy_rest(&mut self) -> Result<()> {
        self.flush()?;
        loop {
            let bytes = self.input.peek_some()?;
            let len = bytes.len();
            if len == 0 {
                return Ok(());
            }
            self.outlet.deliver(bytes)?;
            self.outlet.count(len as u64);
            self.input.consume(len);
        }
    }
}
