//! gzip's `-l` and `-v`. Like gzip, they show only the content of a file's last member.

use crate::batch::{Action, Outcome, Settings, is_standard_stream};
use crate::files::LocalTime;
use crate::persona::Verbosity;
use crate::persona::{GZIP_TRAILER_LEN, Printer};
use crate::text::printable;
use pargz::frontend::Signature;

/// The sizes of a file. `framing` is the part of `packed` that is header and trailer.
#[derive(Clone, Copy, Default)]
struct Sizes {
    packed: u64,
    raw: u64,
    framing: u64,
}

impl Sizes {
    fn of(outcome: &Outcome, compressed: bool) -> Self {
        let overview = &outcome.overview;
        let is_one_member = overview.signature == Some(Signature::Gzip)
            && overview.last_member.offset == 0
            && overview.padding_len == 0;
        Self {
            packed: outcome.overview.summary.compressed,
            raw: if compressed {
                outcome.overview.summary.uncompressed
            } else {
                overview.last_member.raw_len
            },
            framing: if is_one_member { overview.header_len + GZIP_TRAILER_LEN } else { 0 },
        }
    }

    fn ratio(self) -> String {
        let saved = self.raw as f64 - self.packed as f64 + self.framing as f64;
        format!("{:5.1}%", if self.raw == 0 { 0.0 } else { 100.0 * saved / self.raw as f64 })
    }

    fn columns(self, name: &str) -> String {
        format!("{:19} {:19} {} {name}\n", self.packed, self.raw, self.ratio())
    }
}

struct GzipPrinter {
    settings: Settings,
    verbosity: Verbosity,
    /// The sum of the rows so far. `None` before the first row.
    total: Option<Sizes>,
}

pub fn new(settings: &Settings, verbosity: Verbosity) -> Box<dyn Printer> {
    Box::new(GzipPrinter { settings: settings.clone(), verbosity, total: None })
}

impl GzipPrinter {
    fn if_verbose<'a>(&self, text: &'a str) -> &'a str {
        if self.verbosity == Verbosity::Verbose { text } else { "" }
    }

    /// The columns that `-lv` adds: the method, the CRC and the time.
    fn details(&self, Outcome { overview, modified, .. }: &Outcome) -> String {
        let (method, crc): (&str, u64) = match (overview.signature, overview.zip_entry) {
            (Some(Signature::Gzip), _) => ("defla", overview.last_member.checksum.into()),
            (_, Some(entry)) => (if entry.is_stored { "store" } else { "defla" }, u64::MAX),
            _ => ("compr", u64::MAX),
        };
        let is_stored =
            self.settings.uses_time && overview.header.timestamp() != 0 && overview.zip_entry.is_none();
        let time = LocalTime::of(if is_stored { overview.header.timestamp() } else { modified.unwrap_or(0) });
        format!(
            "{method} {crc:08x} {} ",
            time.map_or("??? ?? ??:??".into(), |time| format!("{time} {}", time.time_of_day()))
        )
    }
}

impl Printer for GzipPrinter {
    fn row(&mut self, outcome: &Outcome) -> String {
        let sizes = Sizes::of(outcome, false);
        let mut text = String::new();
        if self.total.is_none() && self.verbosity != Verbosity::Quiet {
            text += self.if_verbose("method  crc     date  time  ");
            text += &format!("{:>19} {:>19}  ratio uncompressed_name\n", "compressed", "uncompressed");
        }
        let before = self.total.unwrap_or_default();
        self.total =
            Some(Sizes { packed: before.packed + sizes.packed, raw: before.raw + sizes.raw, ..sizes });
        let name = if is_standard_stream(&outcome.content_name) {
            "stdout".into()
        } else {
            printable(&outcome.content_name)
        };
        text + self.if_verbose(&self.details(outcome)) + &sizes.columns(&name)
    }

    fn totals(&self, operands: usize) -> String {
        let total =
            self.total.filter(|total| total.raw > 0 && operands > 1 && self.verbosity != Verbosity::Quiet);
        total.map_or(String::new(), |total| {
            self.if_verbose(&" ".repeat(28)).to_owned() + &total.columns("(totals)")
        })
    }

    fn verbose_line(&self, outcome: &Outcome) -> String {
        let action = &self.settings.action;
        let name = printable(&outcome.source);
        let ratio = Sizes::of(outcome, *action == Action::Compress).ratio();
        let is_kept = !self.settings.remove || (outcome.target.is_some() && !outcome.removed);
        let target = outcome.target.as_ref().map_or("stdout".into(), printable);
        match (action, is_standard_stream(&outcome.source)) {
            (Action::Test, true) => " OK\n".into(),
            (Action::Test, false) => format!("{name}:\t OK\n"),
            (Action::Compress, true) => ratio + "\n",
            (_, true) => String::new(),
            _ => format!(
                "{name}:\t{ratio} -- {} {target}\n",
                if is_kept { "created" } else { "replaced with" }
            ),
        }
    }
}
