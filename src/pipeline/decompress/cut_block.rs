//! A marked block within which the input ends.
//!
//! It has no CRC to be held back for, so its content goes out as far as it can be decoded, as any
//! other gzip reader would give it. The error comes after that.

use super::output::Delivery;
use super::{Context, Method, Next};
use crate::error::{Error, Result};
use crate::pipeline::inflater::Inflater;

pub struct CutBlock(Inflater);

impl CutBlock {
    /// For an input that stands at the block's data, with no job in flight.
    pub fn start(cx: &Context) -> Result<Next> {
        Ok(Next::to(Self(Inflater::new(cx.state.request.codec, &cx.state.workers.buffers)?)))
    }
}

impl Method for CutBlock {
    fn step(&mut self, cx: &mut Context) -> Result<Next> {
        let mut delivery = Delivery { output: &mut cx.state.output, sink: cx.sink };
        match self.0.step(cx.input, &mut |content| delivery.deliver(content)) {
            Ok(false) if !cx.state.is_past_range() => Ok(Next::Again),
            Err(error) if !error.is_bad_data() => Err(error),
            _ => Err(Error::truncated()),
        }
    }
}
