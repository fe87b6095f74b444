//! The table of `-l`, in gzip's columns, and the block table of `-lv`.

use crate::Summary;
use crate::cli::batch::{Outcome, is_standard_stream};
use crate::cli::text::printable;
use crate::pipeline::ExtentKind;
use std::fmt::Write;

/// The share of the content's size that compression saves, in percent.
pub fn saving(summary: Summary) -> f64 {
    match summary.uncompressed {
        0 => 0.0,
        raw => 100.0 * (1.0 - summary.compressed as f64 / raw as f64),
    }
}

pub struct Listing {
    has_titles: bool,
    files: u64,
    total: Summary,
}

fn row(summary: Summary, name: &str) -> String {
    format!("{:>19} {:>19} {:>5.1}% {name}\n", summary.compressed, summary.uncompressed, saving(summary))
}

impl Listing {
    pub fn new(has_titles: bool) -> Self {
        Self { has_titles, files: 0, total: Summary::default() }
    }

    pub fn rows(&mut self, outcome: &Outcome) -> String {
        let mut text = String::new();
        if self.has_titles && (self.files == 0 || !outcome.extents.is_empty()) {
            _ = writeln!(text, "{:>19} {:>19}  ratio uncompressed_name", "compressed", "uncompressed");
        }
        self.files += 1;
        self.total.compressed += outcome.summary.compressed;
        self.total.uncompressed += outcome.summary.uncompressed;
        let is_stdin = is_standard_stream(&outcome.content_name);
        text +=
            &row(outcome.summary, &if is_stdin { "stdout".into() } else { printable(&outcome.content_name) });

        if !outcome.extents.is_empty() {
            _ = writeln!(
                text,
                "{:>8} {:>14} {:>12} {:>14} {:>12} {:>8}",
                "block", "file_offset", "packed", "raw_offset", "raw", "crc"
            );
        }
        for extent in &outcome.extents {
            let (number, crc) = match extent.kind {
                ExtentKind::Block(block) => (block.index.to_string(), format!("{:08x}", block.mark.crc)),
                ExtentKind::Member => ("member".into(), "-".into()),
                ExtentKind::Stream => ("stream".into(), "-".into()),
                ExtentKind::Continuation(_) => ("rest".into(), "-".into()),
            };
            _ = writeln!(
                text,
                "{number:>8} {:>14} {:>12} {:>14} {:>12} {crc:>8}",
                extent.offset, extent.packed_len, extent.raw_offset, extent.raw_len
            );
        }
        text
    }

    pub fn totals(&self) -> Option<String> {
        (self.has_titles && self.files > 1).then(|| row(self.total, "(totals)"))
    }
}
