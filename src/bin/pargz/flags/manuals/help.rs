//! The texts of `--help` and `--help-all`.

use super::{flags, sections, shown_value};
use crate::flags::flag::Flag;

const OPENING: &str = "\
Usage: pargz [OPTIONS] [PATH...]
Parallel gzip: x becomes x.gz, and x is KEPT unless --rm is given.
With no PATH, or -, standard input goes to standard output.
";

const EXAMPLES: &str = "
  pargz big.tar                        write big.tar.gz
  pargz -r --rm --verify logs          replace a tree, checking each file first
  tar -I pargz -cf backup.tgz dir      as tar's compressor
  pargz -d --range 1G:4K big.tar.gz    4 KiB from the middle, at once
  pargz -d --salvage damaged.gz        recover every undamaged block
";

const CLOSING: &str = "
A SIZE is bytes, or has K, M, G or T (powers of 1024).
Exit status: 0 success, 1 error, 2 warning.
";

/// The width of the column of spellings in the short help, and in the full one.
const SHORT_WIDTH: usize = 19;
const FULL_WIDTH: usize = 32;

/// A common flag's cell in the short help, half a line wide. It shows the flag's first letter and its name,
/// or else its shortest spelling.
fn cell(flag: &Flag, brief: &str) -> String {
    let shortest = flag.spellings.split(' ').min_by_key(|spelling| spelling.len()).unwrap_or_default();
    let spellings =
        if shortest.starts_with("--") { shortest.into() } else { format!("{shortest}, {}", flag.name()) };
    format!("{:SHORT_WIDTH$}{brief}", spellings + &shown_value(flag))
}

/// The common flags, on one screen.
pub fn short_help() -> String {
    let cells: Vec<String> = flags().filter_map(|flag| Some(cell(flag, flag.brief?))).collect();
    let (left, right) = cells.split_at(cells.len().div_ceil(2));
    let mut text = format!("{OPENING}\n");
    for (index, cell) in left.iter().enumerate() {
        text += format!("  {cell:41}{}", right.get(index).map_or("", String::as_str)).trim_end();
        text += "\n";
    }
    text + EXAMPLES
}

fn row(spellings: &str, value: &str, summary: &str) -> String {
    let usage = spellings.replace(' ', ", ") + value;
    if usage.len() < FULL_WIDTH {
        format!("  {usage:FULL_WIDTH$}{summary}\n")
    } else {
        format!("  {usage}\n  {:FULL_WIDTH$}{summary}\n", "")
    }
}

/// Every flag, by section.
pub fn full_help() -> String {
    let mut text = String::from(OPENING);
    for section in sections() {
        text += &format!("\n{}:\n", section.title);
        for flag in section.flags {
            text += &row(flag.spellings, &shown_value(flag), flag.summary);
            for shorthand in flag.shorthands {
                text += &row(shorthand.spellings, "", &format!("{} {}", flag.name(), shorthand.value));
            }
        }
    }
    text + "\nExamples:" + EXAMPLES + CLOSING
}
