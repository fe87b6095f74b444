//! The progress line. Whichever thread finishes a block draws it, so it needs none of its own.

use crate::files::print_error;
use std::io::{self, IsTerminal};
use std::time::{Duration, Instant};

/// Work that is over sooner shows no progress unless asked.
const LONG_WORK: Duration = Duration::from_secs(1);
const TERMINAL_INTERVAL: Duration = Duration::from_millis(200);
const LOG_INTERVAL: Duration = Duration::from_secs(2);
const ERASE_LINE: &str = "\r\x1b[K";

/// When the line is shown.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ProgressMode {
    Never,
    OnTerminal,
    Always,
}

#[derive(Default)]
struct Counters {
    bytes: u64,
    files: u64,
    total_bytes: Option<u64>,
    total_files: u64,
}

pub struct Progress {
    counters: Counters,
    on_terminal: bool,
    was_asked_for: bool,
    started: Instant,
    next_draw: Duration,
    is_visible: bool,
}

fn size(bytes: f64) -> String {
    let step = ((bytes as u64).max(1).ilog2() as usize / 10).min(4);
    format!("{:.1} {}", bytes / 1024f64.powi(step as i32), ["B", "KiB", "MiB", "GiB", "TiB"][step])
}

impl Counters {
    fn line(&self, elapsed: Duration) -> String {
        let rate = self.bytes as f64 / elapsed.as_secs_f64().max(1e-3);
        let mut line = size(self.bytes as f64);
        match self.total_bytes.filter(|_| self.bytes > 0) {
            Some(total) => {
                let left = (total.saturating_sub(self.bytes) as f64 / rate).ceil() as u64;
                let percent = 100 * self.bytes / total.max(self.bytes);
                line += &format!(
                    " of {} ({percent}%), {}/s, {}:{:02} left",
                    size(total as f64),
                    size(rate),
                    left / 60,
                    left % 60
                );
            }
            None => line += &format!(", {}/s", size(rate)),
        }
        line + &format!(", {}/{} files", self.files.min(self.total_files), self.total_files)
    }
}

impl Progress {
    pub fn new(mode: ProgressMode) -> Option<Self> {
        let on_terminal = io::stderr().is_terminal();
        let was_asked_for = mode == ProgressMode::Always;
        let next_draw = if was_asked_for { Duration::ZERO } else { LONG_WORK };
        let progress = Self {
            counters: Counters::default(),
            on_terminal,
            was_asked_for,
            started: Instant::now(),
            next_draw,
            is_visible: false,
        };
        (was_asked_for || (mode == ProgressMode::OnTerminal && on_terminal)).then_some(progress)
    }

    /// Sets the totals that the line counts towards.
    pub fn expect(&mut self, files: u64, bytes: Option<u64>) {
        self.counters.total_files = files;
        self.counters.total_bytes = bytes;
    }

    pub fn count_file(&mut self) {
        self.counters.files += 1;
    }

    pub fn advance(&mut self, bytes: u64) {
        self.counters.bytes += bytes;
        let elapsed = self.started.elapsed();
        if elapsed >= self.next_draw {
            let line = self.counters.line(elapsed);
            let (text, interval) = if self.on_terminal {
                (format!("{ERASE_LINE}{line}"), TERMINAL_INTERVAL)
            } else {
                (line + "\n", LOG_INTERVAL)
            };
            print_error(&text);
            self.next_draw = elapsed + interval;
            self.is_visible = self.on_terminal;
        }
    }

    /// Clears the line for a message.
    pub fn hide(&mut self) {
        if std::mem::take(&mut self.is_visible) {
            print_error(ERASE_LINE);
        }
    }

    pub fn finish(&mut self) {
        self.hide();
        if self.was_asked_for {
            // Headers, marks and what a range passes over are not counted on the way.
            self.counters.bytes = self.counters.total_bytes.unwrap_or(self.counters.bytes);
            print_error(&(self.counters.line(self.started.elapsed()) + "\n"));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_line_has_bytes_rate_time_left_and_files() {
        let counters = Counters { bytes: 100 << 20, files: 3, total_bytes: Some(4 << 30), total_files: 9 };
        assert_eq!(
            counters.line(Duration::from_secs(2)),
            "100.0 MiB of 4.0 GiB (2%), 50.0 MiB/s, 1:20 left, 3/9 files"
        );
        assert_eq!(
            Counters { total_bytes: None, ..counters }.line(Duration::from_secs(2)),
            "100.0 MiB, 50.0 MiB/s, 3/9 files"
        );
    }
}
