//! pigz's `-l` and `-v`. Without `-t`, pigz lists what a file's header and last bytes state.

use crate::batch::rules::Lists;
use crate::batch::{Action, Outcome, Settings, is_standard_stream};
use crate::files::LocalTime;
use crate::persona::Verbosity;
use crate::persona::{GZIP_TRAILER_LEN, Printer};
use crate::text::printable;
use pargz::frontend::Signature;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::time::SystemTime;

const ZLIB_TRAILER_LEN: u64 = 4;

struct PigzPrinter {
    is_test: bool,
    has_decoded: bool,
    verbosity: Verbosity,
    has_titles: bool,
}

pub fn new(settings: &Settings, verbosity: Verbosity) -> Box<dyn Printer> {
    let is_test = settings.action == Action::Test;
    let has_decoded = settings.rules.lists == Lists::Decoded;
    Box::new(PigzPrinter { is_test, has_decoded, verbosity, has_titles: false })
}

fn source(outcome: &Outcome) -> String {
    if is_standard_stream(&outcome.source) { "<stdin>".into() } else { printable(&outcome.source) }
}

/// A time as pigz lists it: with the year in place of the time of day, unless it is in this year.
fn timestamp(mtime: i64) -> String {
    let now = SystemTime::UNIX_EPOCH.elapsed().ok().and_then(|now| LocalTime::of(now.as_secs() as i64));
    match LocalTime::of(mtime).filter(|_| mtime != 0) {
        Some(time) if now.is_some_and(|now| now.year == time.year) => {
            format!("{time} {}", time.time_of_day())
        }
        Some(time) => format!("{time}  {}", time.year),
        None => "------ -----".into(),
    }
}

impl Printer for PigzPrinter {
    fn row(&mut self, outcome: &Outcome) -> String {
        let overview = &outcome.overview;
        let is_verbose = self.verbosity == Verbosity::Verbose;
        let data_len = outcome.overview.summary.compressed - overview.header_len;
        let decoded = outcome.overview.summary.uncompressed;
        let check = format!("{:08x}", overview.last_member.checksum);
        let (method, check, packed, stated): (&str, &str, u64, u64) =
            match (overview.signature, overview.zip_entry) {
                (_, Some(entry)) => {
                    (if entry.is_stored { "zip  0" } else { "zip  8" }, &check, entry.packed_len, decoded)
                }
                (Some(Signature::Zlib), _) => ("zlib 8", &check, data_len - ZLIB_TRAILER_LEN, 0),
                (Some(Signature::Lzw), _) => ("lzw   ", "--------", data_len, 0),
                _ => (
                    "gzip 8",
                    &check,
                    data_len.saturating_sub(GZIP_TRAILER_LEN),
                    overview.last_member.raw_len,
                ),
            };
        let raw = if self.has_decoded { decoded } else { stated };
        let mut name = match overview.header.name() {
            Some(name) => printable(OsStr::from_bytes(name)),
            None if is_standard_stream(&outcome.source) => source(outcome),
            None => printable(&outcome.content_name),
        };
        let longest = if is_verbose { 16 } else { 48 };
        if name.len() > longest {
            name = format!("{}...", &name[..name.floor_char_boundary(longest - 3)]);
        }

        let mut text = String::new();
        if !std::mem::replace(&mut self.has_titles, true) {
            text += if is_verbose { "method    check    timestamp    " } else { "" };
            text += "compressed   original reduced  name\n";
        }
        if is_verbose {
            text += &format!("{method}  {check}  {}  ", timestamp(overview.header.timestamp()));
        }
        // No encoder makes its input this much longer, so the stated length is not the true one.
        let most =
            raw + if overview.signature == Some(Signature::Lzw) { raw / 2 + 3 } else { raw / 1024 + 12 };
        text += &match packed > most {
            true => format!("{packed:10} {raw:10}?  unk    {name}\n"),
            false => format!(
                "{packed:10} {raw:10} {:6.1}%  {name}\n",
                100.0 * (raw as f64 - packed as f64) / raw as f64
            ),
        };
        if let Some(comment) = overview.header.comment().filter(|_| is_verbose) {
            text += &(printable(OsStr::from_bytes(comment)) + "\n");
        }
        if self.verbosity == Verbosity::Quiet { String::new() } else { text }
    }

    fn totals(&self, _: usize) -> String {
        String::new()
    }

    fn verbose_line(&self, outcome: &Outcome) -> String {
        let target = outcome.target.as_ref().map_or("<stdout>".into(), printable);
        if self.is_test { String::new() } else { format!("{} to {target} \n", source(outcome)) }
    }
}
