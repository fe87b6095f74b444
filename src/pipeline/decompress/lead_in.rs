//! The stretch of ordinary DEFLATE that is decoded in order before the workers take over.
//!
//! It shows how well the data is compressed, and spares short input the start of threads.

use crate::io::Input;

#[derive(Default)]
pub struct LeadIn {
    /// Where it started, in the input and the content.
    start: Option<(u64, u64)>,
    /// How often in a row the workers were halted before they had done much. Each time doubles its length.
    setbacks: u32,
    /// Whether the workers have had a turn. Then it must get past what halted them first.
    follows_workers: bool,
}

impl LeadIn {
    /// Starts again, now that the workers have handed the decoder back.
    pub fn restart(&mut self, is_setback: bool) {
        let setbacks = if is_setback { (self.setbacks + 1).min(10) } else { 0 };
        *self = Self { start: None, setbacks, follows_workers: true };
    }

    /// The bytes of content that each byte of input has given, once there are `usual_len` of them.
    pub fn expansion_if_over(&mut self, input: &Input, raw_position: u64, usual_len: u64) -> Option<f64> {
        let (start, raw_start) = *self.start.get_or_insert((input.position(), raw_position));
        let consumed = input.position().saturating_sub(start);
        let produced = raw_position - raw_start;
        // A stream gives no sign of how much more is to come, so it must show more.
        let least = usual_len << (self.setbacks + if input.known_len().is_some() { 0 } else { 2 });
        let is_stuck = self.follows_workers && consumed == 0 && produced == 0;
        (produced >= least && !is_stuck).then(|| produced as f64 / consumed.max(1) as f64)
    }
}
