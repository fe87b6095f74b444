//! The table of `-l`, in gzip's columns, the block table of `-lv`, and the lines of `-v`.

use crate::batch::{Action, Outcome, Settings, is_standard_stream};
use crate::persona::Printer;
use crate::persona::Verbosity;
use crate::text::printable;
use pargz::Summary;
use pargz::frontend::ExtentKind;
use std::fmt::Write;

/// The share of the content's size that compression saves, in percent.
fn saving(summary: Summary) -> f64 {
    match summary.uncompressed {
        0 => 0.0,
        raw => 100.0 * (1.0 - summary.compressed as f64 / raw as f64),
    }
}

struct OwnPrinter {
    action: Action,
    has_titles: bool,
    files: u64,
    total: Summary,
}

fn row(summary: Summary, name: &str) -> String {
    format!("{:>19} {:>19} {:>5.1}% {name}\n", summary.compressed, summary.uncompressed, saving(summary))
}

pub fn new(settings: &Settings, verbosity: Verbosity) -> Box<dyn Printer> {
    let has_titles = verbosity != Verbosity::Quiet;
    Box::new(OwnPrinter { action: settings.action.clone(), has_titles, files: 0, total: Summary::default() })
}

impl Printer for OwnPrinter {
    fn row(&mut self, outcome: &Outcome) -> String {
        let mut text = String::new();
        if self.has_titles && (self.files == 0 || !outcome.overview.extents.is_empty()) {
            _ = writeln!(text, "{:>19} {:>19}  ratio uncompressed_name", "compressed", "uncompressed");
        }
        self.files += 1;
        self.total.compressed += outcome.overview.summary.compressed;
        self.total.uncompressed += outcome.overview.summary.uncompressed;
        let is_stdin = is_standard_stream(&outcome.content_name);
        text += &row(
            outcome.overview.summary,
            &if is_stdin { "stdout".into() } else { printable(&outcome.content_name) },
        );

        if !outcome.overview.extents.is_empty() {
            _ = writeln!(
                text,
                "{:>8} {:>14} {:>12} {:>14} {:>12} {:>8}",
                "block", "file_offset", "packed", "raw_offset", "raw", "crc"
            );
        }
        for extent in &outcome.overview.extents {
            let (number, crc) = match extent.kind {
                ExtentKind::Block { number, crc, .. } => (number.to_string(), format!("{crc:08x}")),
                ExtentKind::Member => ("member".into(), "-".into()),
                ExtentKind::Stream => ("stream".into(), "-".into()),
                _ => ("rest".into(), "-".into()),
            };
            _ = writeln!(
                text,
                "{number:>8} {:>14} {:>12} {:>14} {:>12} {crc:>8}",
                extent.offset, extent.packed_len, extent.raw_offset, extent.raw_len
            );
        }
        text
    }

    fn totals(&self, _: usize) -> String {
        if self.has_titles && self.files > 1 { row(self.total, "(totals)") } else { String::new() }
    }

    fn verbose_line(&self, outcome: &Outcome) -> String {
        let raw = outcome.overview.summary.uncompressed;
        let packed = outcome.overview.summary.compressed;
        let (from, to) = if self.action == Action::Compress { (raw, packed) } else { (packed, raw) };
        let result = match &outcome.target {
            Some(target) if outcome.removed => format!(" -- replaced with {}", printable(target)),
            Some(target) => format!(" -- created {}", printable(target)),
            None if self.action == Action::Test => " -- OK".into(),
            None => String::new(),
        };
        let name =
            if is_standard_stream(&outcome.source) { "stdin".into() } else { printable(&outcome.source) };
        format!(
            "pargz: {name}: {from} -> {to} bytes, {:.1}% saved{result}\n",
            saving(outcome.overview.summary)
        )
    }
}
