//! Tells how far a study is, on standard error.

use std::io::{IsTerminal, stderr};
use std::time::{Duration, Instant};

/// A terminal gets one line that is rewritten, and anything else a new line this often.
const LOG_EVERY: Duration = Duration::from_secs(5);
const CLEAR_LINE: &str = "\r\x1b[K";

pub struct Progress {
    study: String,
    last_logged: Option<Instant>,
}

impl Progress {
    pub fn new(study: String) -> Self {
        Self { study, last_logged: None }
    }

    pub fn show(&mut self, state: &str) {
        if stderr().is_terminal() {
            eprint!("{CLEAR_LINE}{}: {state}", self.study);
        } else if self.last_logged.is_none_or(|last| last.elapsed() >= LOG_EVERY) {
            eprintln!("{}: {state}", self.study);
            self.last_logged = Some(Instant::now());
        }
    }

    /// Makes room on a terminal for other output.
    pub fn clear(&self) {
        if stderr().is_terminal() {
            eprint!("{CLEAR_LINE}");
        }
    }
}
