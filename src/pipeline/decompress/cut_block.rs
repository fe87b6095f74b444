//! A marked block within which the input ends.
//!
//! It has no CRC to be held back for, so its content goes out as far as it can be decoded, as any
//! other gzip reader would give it. The error comes after that.

use super::context::Context;
use super::next::Next;
use super::output::Delivery;
use crate::error::{Error, Result};
use crate::pipeline::inflater::Inflater;

pub struct CutBlock(pub Inflater);

impl CutBlock {
    pub fn step(&mut self, cx: &mut Context) -> Result<Next> {
        let mut delivery = Delivery { output: &mut cx.state.output, sink: cx.sink };
        match self.0.step(cx.input, &mut |content| delivery.deliver(content)) {
            Ok(false) if !cx.state.is_past_range() => Ok(Next::Again),
            Err(error) if !error.is_bad_data() => Err(error),
            _ => Err(Error::truncated()),
        }
    }
}
