//! Input that is not gzip data.

use super::output::Delivery;
use super::{Context, Method, Next};
use crate::error::{Error, Result};

/// Copies the rest of the input as it is.
pub struct PassThrough;

impl Method for PassThrough {
    fn step(&mut self, cx: &mut Context) -> Result<Next> {
        let bytes = cx.input.peek_some()?;
        let len = bytes.len();
        Delivery { output: &mut cx.state.output, sink: cx.sink }.deliver(bytes)?;
        cx.state.output.count_input(len as u64);
        cx.input.consume(len);
        Ok(if len == 0 { Next::Done } else { Next::Again })
    }
}

/// Reads what follows the last member, which may only be zeros.
pub struct Padding {
    pub start: u64,
}

impl Method for Padding {
    fn step(&mut self, cx: &mut Context) -> Result<Next> {
        let bytes = cx.input.peek_some()?;
        if bytes.iter().any(|&byte| byte != 0) {
            return Err(Error::trailing_garbage(self.start));
        }
        let len = bytes.len();
        cx.input.consume(len);
        cx.state.overview.is_padded |= len > 0;
        cx.state.has_ended = len == 0;
        Ok(if len == 0 { Next::Done } else { Next::Again })
    }
}
