//! Brings together the boundaries that a decoder reports and the content before each.
//!
//! Workers report boundaries ahead of their content. Each waits here until the content has come
//! that far, and then goes to the [`Recorder`] and the [`Watch`], if there are any.

use super::recorder::Recorder;
use super::watch::Watch;
use crate::codec::WINDOW;
use crate::error::Result;
use crate::pipeline::boundary::Boundary;
use std::collections::VecDeque;

#[derive(Default)]
pub struct Tracker {
    pub recorder: Option<Recorder>,
    pub watch: Option<Watch>,
    waiting: VecDeque<Boundary>,
    /// The latest content: at least a window of it, if that much has come since content was last skipped.
    recent: Vec<u8>,
}

/// The last [`WINDOW`] bytes of `earlier` and `later` together.
fn window_of(earlier: &[u8], later: &[u8]) -> Vec<u8> {
    let later = &later[later.len().saturating_sub(WINDOW)..];
    [&earlier[earlier.len().saturating_sub(WINDOW - later.len())..], later].concat()
}

impl Tracker {
    /// Whether the tracker must be told every boundary, and be shown all content in order.
    pub fn is_active(&self) -> bool {
        self.recorder.is_some() || self.watch.is_some()
    }

    /// Adds a boundary. It is dealt with by the first call of [`follow`](Self::follow) that reaches it.
    pub fn expect(&mut self, boundary: Boundary) {
        if self.is_active() {
            self.waiting.push_back(boundary);
        }
    }

    /// Takes the next `content`, which starts at `raw_offset`.
    pub fn follow(&mut self, raw_offset: u64, content: &[u8]) -> Result<()> {
        if !self.is_active() {
            return Ok(());
        }
        let end = raw_offset + content.len() as u64;
        while let Some(boundary) = self.waiting.pop_front_if(|boundary| boundary.raw_offset <= end) {
            let before = &content[..boundary.raw_offset.saturating_sub(raw_offset) as usize];
            let window = || window_of(&self.recent, before);
            if let Some(recorder) = &mut self.recorder {
                recorder.observe(boundary, window);
            }
            if let Some(watch) = &mut self.watch {
                watch.observe(boundary, window)?;
            }
        }
        if self.recent.len() + content.len() > 2 * WINDOW {
            self.recent = window_of(&self.recent, content);
        } else {
            self.recent.extend(content);
        }
        Ok(())
    }

    /// Notes that content has been skipped, so that what came before is not taken for a window.
    pub fn interrupt(&mut self) {
        self.recent.clear();
    }

    /// Drops the waiting boundaries, because the jobs that reported them have been given up.
    pub fn forget_boundaries(&mut self) {
        self.waiting.clear();
    }
}
