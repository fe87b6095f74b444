//! What follows the last mark of a member that goes on without them.
//!
//! A damaged mark looks the same at first, and decodes to some nonsense before it fails. So the
//! first content is held back, and an error names the block that should have been here. If the
//! input ends before any fault shows, the file was only cut, and that content goes out after all.

use super::context::Context;
use super::member::OpenMember;
use super::next::{Junction, Next};
use crate::codec::Decoder;
use crate::container::{SYNC_FLUSH, Trailer};
use crate::error::{Error, ErrorKind, Result};
use crate::pipeline::inflater::Inflater;
use crate::pipeline::scan::Unmarked;
use crate::pipeline::{History, LastMember};

/// Damage breaks a rule of DEFLATE long before it has given this much.
const PROOF: usize = 64 << 10;

pub struct Continuation {
    start: Unmarked,
    history: History,
    /// Made by the first step.
    inflater: Option<Inflater>,
    held: Vec<u8>,
}

impl Continuation {
    pub fn new(start: Unmarked, history: History) -> Self {
        Self { start, history, inflater: None, held: Vec::new() }
    }

    pub fn is_unstarted(&self) -> bool {
        self.inflater.is_none()
    }

    fn open(&self, cx: &mut Context) -> Result<Inflater> {
        let codec = cx.state.request.codec;
        let buffers = &cx.state.workers.buffers;
        let window = self.history.window(cx.input, codec, buffers)?;
        let mut inflater = Inflater::after(&window, Decoder::new(codec), buffers)?;
        let (crc, raw_len) = self.start.sums_before.unwrap_or_default();
        inflater.trailer.add_block(crc, raw_len);
        Ok(inflater)
    }

    /// `position` is how far the input has been looked at.
    fn explain(&self, error: Error, position: u64) -> Error {
        if error.kind() == ErrorKind::Truncated && self.start.may_be_cut_at(position) {
            return error;
        }
        OpenMember::continued(self.start, 0).explain(error)
    }

    /// Decodes some more. Returns whether the member has ended, once the content is proven.
    fn prove(&mut self, inflater: &mut Inflater, cx: &mut Context) -> Result<Option<bool>> {
        let stepped = inflater.step(cx.input, &mut |content| {
            self.held.extend(content);
            Ok(())
        });
        let has_ended = stepped.map_err(|error| self.explain(error, cx.input.position()))?;
        // Nonsense does not end in a sync flush either, and a live stream waits there.
        if self.held.len() >= PROOF || (inflater.is_between_blocks() && cx.input.last_bytes() == SYNC_FLUSH) {
            return Ok(Some(false));
        } else if has_ended {
            let end = cx.input.position() + cx.input.peek(Trailer::LEN)?.len() as u64;
            let found = cx.input.held().first_chunk().ok_or_else(Error::truncated);
            let member = OpenMember::continued(self.start, 0);
            let checked = found.and_then(|found| member.check_gzip_trailer(found, &inflater.trailer));
            checked.map_err(|error| self.explain(error, end))?;
            cx.input.consume(Trailer::LEN);
        }
        Ok(has_ended.then_some(true))
    }

    pub fn step(&mut self, cx: &mut Context) -> Result<Next> {
        let mut inflater = self.inflater.take().map_or_else(|| self.open(cx), Ok)?;
        let has_ended = match self.prove(&mut inflater, cx) {
            Ok(Some(has_ended)) => has_ended,
            Err(error) if error.kind() == ErrorKind::Truncated => {
                cx.delivery().deliver(&self.held)?;
                return Err(error);
            }
            unproven => {
                self.inflater = Some(inflater);
                return unproven.map(|_| Next::Again);
            }
        };
        let member = OpenMember::continued(self.start, cx.state.output.done);
        cx.delivery().deliver(&self.held)?;
        cx.state.output.count_input(cx.input.position() - self.start.offset);
        if !has_ended {
            return Ok(Next::Plain(member, inflater));
        }
        cx.state.overview.last_member = LastMember::of(member.offset, &inflater.trailer);
        member.close(cx.input.position(), cx.state.output.done, cx.state);
        Ok(Next::Member(Junction::AfterMember))
    }
}
