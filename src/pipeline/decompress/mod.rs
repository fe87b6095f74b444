//! Decodes a file of any format, or a range of it, a step at a time.
//!
//! Each way to decode is a [`Method`] in a file of its own, which names the method that follows
//! it. [`MemberStart`] chooses one for each member.

mod context;
mod continuation;
mod copy;
mod cut_block;
mod indexed;
mod lzw;
mod marked;
mod member;
mod member_start;
mod output;
mod overview;
mod parallel;
mod plain;
mod recognise;
mod request;
mod sized;
mod zip;

pub use overview::{LastMember, Overview};
pub use parallel::Limits;
#[cfg(fuzzing)]
pub use parallel::comparison;
pub use request::{Accepts, Extent, ExtentKind, Request};

use super::{History, Summary};
use crate::container::Header;
use crate::engine::Workers;
use crate::error::{Error, Result};
use crate::io::{Caution, Input, Sink};
use context::{Context, State};
use continuation::Continuation;
use indexed::Indexed;
use member_start::MemberStart;
use request::EVERYTHING;

/// One way to decode.
///
/// A step does its reading before it delivers anything, so that no content waits for a read. If
/// a read fails, the same step can be made again.
trait Method: Send {
    /// Does a bounded amount of work.
    fn step(&mut self, cx: &mut Context) -> Result<Next>;

    /// Delivers the work in flight, after a step has failed. [`Next::Again`] lets that failure stand.
    fn drain(&mut self, cx: &mut Context) -> Result<Next> {
        cx.flush().map(|()| Next::Again)
    }
}

enum Next {
    Again,
    Switch(Box<dyn Method>),
    Done,
}

impl Next {
    fn to(method: impl Method + 'static) -> Self {
        Self::Switch(Box::new(method))
    }
}

pub struct Decompressor {
    /// `None` at the end.
    method: Option<Box<dyn Method>>,
    state: State,
}

impl Decompressor {
    /// For an input that stands at a member's header.
    pub fn new(workers: &Workers, request: Request) -> Self {
        let method: Box<dyn Method> = match request.index.clone().filter(|_| request.wanted != EVERYTHING) {
            Some(index) => Box::new(Indexed::new(index)),
            None => Box::new(MemberStart::first()),
        };
        Self { method: Some(method), state: State::new(workers, request) }
    }

    /// For the last of `extents` alone, which is not a block. The input is moved there.
    pub fn of_extent(extents: &[Extent], input: &mut Input, workers: &Workers, request: Request) -> Self {
        let mut this = Self::new(workers, Request { single_member: true, ..request });
        let Some((extent, earlier)) = extents.split_last() else { return this };
        input.seek(extent.offset);
        if let ExtentKind::Continuation(start) = extent.kind {
            let blocks = earlier.iter().rev().map_while(|extent| match extent.kind {
                ExtentKind::Block(block) => Some(block),
                _ => None,
            });
            // Whoever made the extents has checked that it refers to nothing before its own member.
            this.method = Some(Box::new(Continuation::new(start, History::in_place(blocks))));
        }
        this
    }

    pub fn summary(&self, input: &Input) -> Summary {
        let lacks_end_marker = self.lacks_bgzf_end();
        Summary { lacks_end_marker, ..Summary::new(self.state.output.done, input.position()) }
    }

    /// That of the first member, once it has been read.
    pub fn header(&self) -> Option<&Header> {
        self.state.overview.signature.map(|_| &self.state.overview.header)
    }

    pub fn overview(&self) -> &Overview {
        &self.state.overview
    }

    pub fn take_extents(&mut self) -> Vec<Extent> {
        std::mem::take(&mut self.state.extents)
    }

    /// Whether the file has ended as BGZF does only when it has been cut between two members.
    pub fn lacks_bgzf_end(&self) -> bool {
        self.state.has_ended && self.state.after_bgzf_data
    }

    pub fn run(&mut self, input: &mut Input, sink: &mut dyn Sink) -> Result<Summary> {
        while self.step(input, sink)? {}
        Ok(self.summary(input))
    }

    /// Does a bounded amount of work, and returns false when there is no more. After an error,
    /// all content before the fault has been delivered, and only a transient one allows more steps.
    pub fn step(&mut self, input: &mut Input, sink: &mut dyn Sink) -> Result<bool> {
        let Some(method) = &mut self.method else { return Ok(false) };
        let cx = &mut Context { input, sink, state: &mut self.state };
        cx.input.set_caution(Caution::None);
        let next = method.step(cx).or_else(|error: Error| {
            // A fault in the work that is still in flight comes earlier in the file.
            match method.drain(cx)? {
                Next::Again if !error.is_stall() => Err(error),
                next => Ok(next),
            }
        });
        match next.inspect_err(|_| cx.roll_back())? {
            Next::Again => {}
            Next::Switch(method) => self.method = Some(method),
            Next::Done => self.method = None,
        }
        Ok(self.method.is_some())
    }
}
