//! Reaches a range by way of an index, which is not believed.
//!
//! Decoding starts one point before the one that the range needs, and must arrive exactly at that,
//! with a window that does the same. It ends at the first point after the range, checked alike.

use super::member::{OpenMember, Wrapper};
use super::output::Delivery;
use super::plain::Plain;
use super::{Context, MemberStart, Method, Next};
use crate::codec::WINDOW;
use crate::container::index::Point;
use crate::error::{Error, Result};
use crate::io::Input;
use crate::pipeline::index::{Index, Walker, stale};
use crate::pipeline::{has_mark, read_header};
use std::sync::Arc;

/// After so much of a range, the rest is left to the workers if it is as long again.
const LONG_RANGE: u64 = 4 << 20;

pub struct Indexed {
    index: Arc<Index>,
    /// Made by the first step.
    walker: Option<Walker>,
    /// The point to arrive at.
    next: usize,
}

impl Indexed {
    pub fn new(index: Arc<Index>) -> Self {
        Self { index, walker: None, next: 0 }
    }

    fn start(&mut self, cx: &mut Context) -> Result<Walker> {
        self.next = self.index.count_until(cx.state.request.wanted.start).saturating_sub(1);
        let point = self.next.checked_sub(1).map_or(Point::default(), |before| self.index.points()[before]);
        let walker = Walker::at(point, &self.index.window(point)?, cx.input, &cx.state.workers.buffers)?;
        cx.state.output.pass_over(point.raw_offset);
        Ok(walker)
    }

    /// All that can refer to `window`, of the content after `point`.
    fn content_after(point: Point, window: &[u8], cx: &mut Context) -> Result<Vec<u8>> {
        let (position, mut content) = (cx.input.position(), Vec::new());
        let mut walker = Walker::at(point, window, cx.input, &cx.state.workers.buffers)?;
        while content.len() < WINDOW && walker.is_in_member() {
            walker.step(cx.input, &mut |part| {
                content.extend(part);
                Ok(())
            })?;
        }
        cx.input.seek(position);
        content.truncate(WINDOW);
        Ok(content)
    }

    /// Whether `walker` stands at the next point. It is an error to have missed it.
    fn has_arrived(&self, walker: &Walker, cx: &mut Context) -> Result<bool> {
        let Some(&point) = self.index.points().get(self.next) else { return Ok(false) };
        let (bit, missed) = (walker.boundary(cx.input), |what: &str| {
            stale(&format!("decoding {what} its point at byte {}", point.bit / 8))
        });
        if (bit, walker.raw_offset) != (Some(point.bit), point.raw_offset) {
            let is_past = walker.raw_offset > point.raw_offset || bit.is_some_and(|bit| bit >= point.bit);
            return if is_past { Err(missed("misses")) } else { Ok(false) };
        }
        let stated = self.index.window(point)?;
        let is_same = stated.ends_with(walker.window())
            || Self::content_after(point, &stated, cx)? == Self::content_after(point, walker.window(), cx)?;
        if is_same { Ok(true) } else { Err(missed("gives another window at")) }
    }

    fn advance(&mut self, walker: &mut Walker, cx: &mut Context) -> Result<Next> {
        let (before, mut delivery) =
            (cx.input.position(), Delivery { output: &mut cx.state.output, sink: cx.sink });
        // What lies past the next point waits for no check, so it must not go out.
        let limit = self.index.points().get(self.next).map_or(u64::MAX, |point| point.raw_offset);
        let has_more = walker.step(cx.input, &mut |content| {
            let room = limit.saturating_sub(delivery.output.done).min(content.len() as u64);
            delivery.deliver(&content[..room as usize])
        })?;
        cx.state.output.count_input(cx.input.position() - before);
        cx.state.after_bgzf_data = walker.bgzf_start.is_some_and(|start| start < walker.raw_offset);
        if !has_more {
            return self.index.check_len(walker.raw_offset).map(|()| Next::to(MemberStart::default()));
        } else if !self.has_arrived(walker, cx)? {
            return Ok(Next::Again);
        }
        self.next += 1;
        let (wanted, raw_offset) = (&cx.state.request.wanted, walker.raw_offset);
        if raw_offset >= wanted.end {
            return Ok(Next::Done);
        } else if raw_offset.saturating_sub(wanted.start).min(wanted.end - raw_offset) < LONG_RANGE {
            return Ok(Next::Again);
        }
        let gzip = Wrapper::gzip(walker.bgzf_start.is_some());
        let (wrapper, offset) = walker.member_offset.map_or((Wrapper::Entered, 0), |offset| (gzip, offset));
        let raw_offset = walker.bgzf_start.unwrap_or(raw_offset);
        Ok(match walker.take_inflater() {
            Some(inflater) => Next::to(Plain::new(OpenMember { wrapper, offset, raw_offset }, inflater)),
            None => Next::to(MemberStart::default()),
        })
    }
}

/// Leaves the input at its start.
fn has_marks(input: &mut Input) -> Result<bool> {
    input.seek(0);
    let found = read_header(input).and_then(|_| has_mark(input));
    input.seek(0);
    found
}

impl Method for Indexed {
    fn step(&mut self, cx: &mut Context) -> Result<Next> {
        if self.walker.is_none() && has_marks(cx.input)? {
            // They lead there as quickly, and have a CRC for each block.
            return Ok(Next::to(MemberStart::first()));
        }
        let mut walker = self.walker.take().map_or_else(|| self.start(cx), Ok)?;
        let next = self.advance(&mut walker, cx);
        self.walker = Some(walker);
        next.map_err(|error| match error.is_bad_data() {
            true => Error::damaged(format!(
                "either the index does not fit this file, or the file is damaged ({error})"
            )),
            false => error,
        })
    }
}
