//! Decodes gzip in order, with a stop wherever an index may have a point.

use crate::codec::{Codec, Decoder};
use crate::container::index::Point;
use crate::container::{HeaderParser, MAGIC, Trailer, could_start_member};
use crate::error::Result;
use crate::io::{BufferPool, Input};
use crate::pipeline::inflater::Inflater;
use crate::pipeline::scan::{check_trailer, finish_header};

pub struct Walker {
    buffers: BufferPool,
    /// `None` between members.
    inflater: Option<Inflater>,
    /// Of the member's header, unless it was entered after that.
    pub member_offset: Option<u64>,
    pub raw_offset: u64,
    /// Where the content of the last member that it has entered starts, if that member is BGZF.
    pub bgzf_start: Option<u64>,
}

impl Walker {
    /// Moves `input`, whose length is known, to `point`.
    pub fn at(point: Point, window: &[u8], input: &mut Input, buffers: &BufferPool) -> Result<Self> {
        let mut this = Self {
            buffers: buffers.clone(),
            inflater: None,
            member_offset: None,
            raw_offset: point.raw_offset,
            bgzf_start: None,
        };
        input.seek(point.bit / 8);
        let (start, used_bits) = (input.peek(1)?.first().copied().unwrap_or(0), (point.bit % 8) as u32);
        // No block starts with the first byte of a header: its type would be the reserved one.
        if point.bit > 0 && (used_bits > 0 || start != MAGIC[0]) {
            let mut decoder = Decoder::new(Codec::Native);
            if used_bits > 0 {
                decoder.start_within(start, used_bits);
                input.skip(1)?;
            }
            this.enter(window, decoder)?;
        }
        Ok(this)
    }

    fn enter(&mut self, window: &[u8], mut decoder: Decoder) -> Result<()> {
        decoder.stop_at_blocks(true);
        self.inflater = Some(Inflater::after(window, decoder, &self.buffers)?);
        Ok(())
    }

    /// Its position in bits, if it stands at the start of a block or member.
    pub fn boundary(&self, input: &Input) -> Option<u64> {
        let held = self.inflater.as_ref().map_or(Some(0), Inflater::bits_held_at_block);
        held.map(|held| 8 * input.position() - u64::from(held))
    }

    pub fn is_in_member(&self) -> bool {
        self.inflater.is_some()
    }

    /// The last window of the member's content.
    pub fn window(&self) -> &[u8] {
        self.inflater.as_ref().map_or(&[], Inflater::history)
    }

    /// Its decoder, which stops at blocks no more.
    pub fn take_inflater(&mut self) -> Option<Inflater> {
        self.inflater.take().map(Inflater::without_stops)
    }

    /// Goes on by a header, a block or a part of one. False if no member follows.
    pub fn step(&mut self, input: &mut Input, deliver: &mut dyn FnMut(&[u8]) -> Result<()>) -> Result<bool> {
        let Some(inflater) = &mut self.inflater else {
            let (offset, start) = (input.position(), input.peek(2)?);
            if offset > 0 && (start.is_empty() || !could_start_member(start)) {
                return Ok(false);
            }
            let mut header = HeaderParser::default();
            finish_header(input, &mut header)?;
            self.bgzf_start = header.is_bgzf.then_some(self.raw_offset);
            self.member_offset = Some(offset);
            return self.enter(&[], Decoder::new(Codec::Native)).map(|()| true);
        };
        let has_ended = inflater.step(input, &mut |content| {
            self.raw_offset += content.len() as u64;
            deliver(content)
        })?;
        if has_ended {
            match self.member_offset {
                Some(offset) => check_trailer(input, &inflater.trailer, offset)?,
                None => input.skip(Trailer::LEN)?,
            }
            self.inflater = None;
        }
        Ok(true)
    }
}
