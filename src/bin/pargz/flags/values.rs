//! The values of options, as people type them.

use crate::batch::{BlockPolicy, Nesting, Threshold};
use crate::files::WriteMode;
use pargz::{Codec, Engine, Format, Options};
use std::ops::Range;
use std::time::Duration;

/// The words that an option takes, and what each stands for.
pub struct Choices<T: 'static> {
    /// The words as the manuals show them, such as `native|miniz`.
    pub shown: &'static str,
    all: &'static [(&'static str, T)],
}

macro_rules! choices {
    ($first_word:literal => $first:expr, $($word:literal => $value:expr,)+) => {
        Choices { shown: concat!($first_word, $("|", $word),+), all: &[($first_word, $first), $(($word, $value)),+] }
    };
}

pub const ENGINES: Choices<Engine> = choices![
    "seq" => Engine::Seq,
    "threads" => Engine::Threads,
    "arena" => Engine::Arena,
];
pub const CODECS: Choices<Codec> = choices![
    "native" => Codec::Native,
    "miniz" => Codec::Miniz,
];
pub const FORMATS: Choices<Format> = choices![
    "gzip" => Format::Gzip,
    "bgzf" => Format::Bgzf,
    "zlib" => Format::Zlib,
    "zip" => Format::Zip,
    "raw" => Format::Raw,
];
pub const NESTINGS: Choices<Nesting> = choices![
    "flat" => Nesting::Flat,
    "split" => Nesting::Split,
    "blocks" => Nesting::Blocks,
    "oversubscribe" => Nesting::Oversubscribe,
    "sqrt" => Nesting::Sqrt,
];
pub const WRITE_MODES: Choices<WriteMode> = choices![
    "stream" => WriteMode::Stream,
    "pwrite" => WriteMode::Pwrite,
    "mmap" => WriteMode::Mmap,
];
const POLICIES: Choices<BlockPolicy> = choices![
    "auto" => BlockPolicy::Auto,
    "per-thread" => BlockPolicy::PerThread,
    "twice-per-thread" => BlockPolicy::TwicePerThread,
];

pub const MANUALS: Choices<Manual> = choices![
    "man" => Manual::ManPage,
    "bash" => Manual::Bash,
    "zsh" => Manual::Zsh,
    "fish" => Manual::Fish,
];

pub type ByteRange = Range<u64>;

/// The bytes between the points of an index. `None` leaves that to the library.
#[derive(Clone, Copy)]
pub struct Spacing(pub Option<u64>);

/// What `--generate` prints.
#[derive(Clone, Copy)]
pub enum Manual {
    ManPage,
    Bash,
    Zsh,
    Fish,
}

#[derive(Clone, Copy)]
pub enum Blocks {
    Size(usize),
    Policy(BlockPolicy),
}

impl<T: Copy> Choices<T> {
    fn choose(&self, text: &str) -> Result<T, String> {
        let found = self.all.iter().find(|(word, _)| word.eq_ignore_ascii_case(text));
        found
            .map(|&(_, value)| value)
            .ok_or_else(|| format!("expected one of {}", self.shown.replace('|', ", ")))
    }
}

impl<T: PartialEq> Choices<T> {
    pub fn word_for(&self, value: T) -> &'static str {
        self.all.iter().find(|(_, known)| *known == value).map_or("", |(word, _)| word)
    }
}

/// The suffix of the files that are written in `format`, unless `-S` gives another.
pub fn suffix_of(format: Format) -> &'static str {
    match format {
        Format::Zlib => ".zz",
        Format::Zip => ".zip",
        Format::Raw => ".deflate",
        _ => ".gz",
    }
}

pub fn engine(text: &str) -> Result<Engine, String> {
    ENGINES.choose(text)
}

pub fn codec(text: &str) -> Result<Codec, String> {
    CODECS.choose(text)
}

pub fn format(text: &str) -> Result<Format, String> {
    FORMATS.choose(text)
}

pub fn manual(text: &str) -> Result<Manual, String> {
    MANUALS.choose(text)
}

pub fn spacing(text: &str) -> Result<Spacing, String> {
    if text == "default" { Ok(Spacing(None)) } else { size(text).map(Some).map(Spacing) }
}

pub fn seconds(text: &str) -> Result<Duration, String> {
    let number = text.trim().trim_end_matches('s').parse().ok();
    number
        .and_then(|seconds| Duration::try_from_secs_f64(seconds).ok())
        .ok_or_else(|| "expected seconds, such as 5 or 0.5".into())
}

pub fn threshold(text: &str) -> Result<Threshold, String> {
    if text == "auto" { Ok(Threshold::Auto) } else { size(text).map(Threshold::Size) }
}

pub fn nesting(text: &str) -> Result<Nesting, String> {
    NESTINGS.choose(text)
}

pub fn write_mode(text: &str) -> Result<WriteMode, String> {
    WRITE_MODES.choose(text)
}

pub fn level(text: &str) -> Result<u32, String> {
    text.parse()
        .ok()
        .filter(|level| Options::LEVELS.contains(level))
        .ok_or_else(|| "levels go from 0 to 12".into())
}

pub fn threads(text: &str) -> Result<usize, String> {
    text.parse()
        .ok()
        .filter(|&threads| threads > 0)
        .ok_or_else(|| "expected a number of threads, at least 1".into())
}

/// Bytes, or a number with K, M, G, T, KiB, MB and the like, all as powers of 1024.
pub fn size(text: &str) -> Result<u64, String> {
    let text = text.trim().to_ascii_lowercase();
    let (number, unit) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(text.len()));
    let bytes = || {
        let shift = match unit.trim_start().as_bytes() {
            [] | [b'b'] => 0,
            [prefix] | [prefix, b'b' | b'i'] | [prefix, b'i', b'b'] => {
                10 * (1 + b"kmgt".iter().position(|known| known == prefix)?)
            }
            _ => return None,
        };
        let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
        let digits: u64 =
            format!("{whole}{fraction}").parse().ok().filter(|_| shift > 0 || fraction.is_empty())?;
        u64::try_from((u128::from(digits) << shift) / 10u128.checked_pow(fraction.len() as u32)?).ok()
    };
    bytes().ok_or_else(|| "expected a size such as 4096, 64K or 1.5M".into())
}

fn block_size(bytes: u64) -> Result<Blocks, String> {
    let fitting = usize::try_from(bytes).ok().filter(|bytes| Options::BLOCK_SIZES.contains(bytes));
    fitting.map(Blocks::Size).ok_or_else(|| "the block size must be from 1K to 64M".into())
}

pub fn blocks(text: &str) -> Result<Blocks, String> {
    match POLICIES.choose(text) {
        Ok(policy) => Ok(Blocks::Policy(policy)),
        Err(choices) => block_size(size(text).map_err(|_| format!("{choices}, or a size such as 256K"))?),
    }
}

/// Like [`blocks`], but a bare number is KiB, as in pigz.
pub fn blocks_in_kib(text: &str) -> Result<Blocks, String> {
    text.parse::<u64>().map_or_else(|_| blocks(text), |kib| block_size(kib.saturating_mul(1024)))
}

/// Reads `START:LENGTH`, or `START:` for all from there.
pub fn range(text: &str) -> Result<ByteRange, String> {
    let (start, len) = text.split_once(':').ok_or("expected START:LENGTH, such as 1G:4K")?;
    let start = size(start)?;
    Ok(start..if len.is_empty() { u64::MAX } else { start.saturating_add(size(len)?) })
}
