//! The stages of the decoder, and how it gets from one to the next.

use super::context::Context;
use super::continuation::Continuation;
use super::copy::{Padding, PassThrough};
use super::cut_block::CutBlock;
use super::lzw::LzwStream;
use super::marked::Marked;
use super::member_start::MemberStart;
use super::next::{Junction, Next};
use super::parallel::Parallel;
use super::plain::Plain;
use super::sized::SizedMembers;
use super::zip::{StoredEntry, ZipEnd};
use crate::error::Result;

/// [`Next`] says what each is for.
pub enum Stage {
    MemberStart(MemberStart),
    Marked(Marked),
    SizedMembers(SizedMembers),
    Plain(Plain),
    Parallel(Box<Parallel>),
    Continuation(Continuation),
    CutBlock(CutBlock),
    StoredEntry(StoredEntry),
    ZipEnd(ZipEnd),
    Lzw(LzwStream),
    Padding(Padding),
    PassThrough(PassThrough),
    Finished,
}

impl Stage {
    pub fn at(junction: Junction) -> Self {
        Self::MemberStart(MemberStart::new(junction))
    }

    pub fn is_junction(&self) -> bool {
        match self {
            Self::MemberStart(stage) => stage.is_unstarted(),
            Self::Continuation(stage) => stage.is_unstarted(),
            _ => false,
        }
    }

    pub fn step(&mut self, cx: &mut Context) -> Result<Next> {
        match self {
            Self::MemberStart(stage) => stage.step(cx),
            Self::Marked(stage) => stage.step(cx),
            Self::SizedMembers(stage) => stage.step(cx),
            Self::Plain(stage) => stage.step(cx),
            Self::Parallel(stage) => stage.step(cx),
            Self::Continuation(stage) => stage.step(cx),
            Self::CutBlock(stage) => stage.step(cx),
            Self::StoredEntry(stage) => stage.step(cx),
            Self::ZipEnd(stage) => stage.step(cx),
            Self::Lzw(stage) => stage.step(cx),
            Self::Padding(stage) => stage.step(cx),
            Self::PassThrough(stage) => stage.step(cx),
            Self::Finished => Ok(Next::Done),
        }
    }

    /// Delivers the work in flight, after a step has stalled or failed. With [`Next::Again`], that
    /// failure stands.
    pub fn drain(&mut self, cx: &mut Context) -> Result<Next> {
        match self {
            Self::SizedMembers(stage) => stage.drain(cx),
            Self::Parallel(stage) => stage.drain(cx),
            _ => cx.flush().map(|()| Next::Again),
        }
    }

    pub fn go(&mut self, next: Next, cx: &mut Context) -> Result<()> {
        *self = match next {
            Next::Again | Next::Stalled => return Ok(()),
            Next::Done => Self::Finished,
            Next::Member(junction) => Self::at(junction),
            Next::Marked(member_offset) => Self::Marked(Marked::new(member_offset)),
            Next::SizedMembers => Self::SizedMembers(SizedMembers::default()),
            Next::Plain(member, inflater) => Self::Plain(Plain::new(member, inflater)),
            Next::Parallel(member, inflater, sizing) => {
                Self::Parallel(Box::new(Parallel::new(member, inflater, sizing, cx)?))
            }
            Next::Continuation(start, history) => Self::Continuation(Continuation::new(start, history)),
            Next::CutBlock(inflater) => Self::CutBlock(CutBlock(inflater)),
            Next::StoredEntry(member, len) => Self::StoredEntry(StoredEntry::new(member, len)),
            Next::ZipEnd(member, entry, packed_len, content) => {
                Self::ZipEnd(ZipEnd::new(member, entry, packed_len, content))
            }
            Next::Lzw => Self::Lzw(LzwStream::default()),
            Next::Padding => Self::Padding(Padding::new(cx)),
            Next::PassThrough { follows_members } => Self::PassThrough(PassThrough::new(follows_members, cx)),
        };
        Ok(())
    }
}
