//! Rewrites what people type into what argh accepts.
//!
//! argh takes neither `-dc`, `-9`, `-p2`, `--engine=seq`, a repeated option nor a name that is
//! not UTF-8. So every flag becomes its long form with its value apart, the last of its kind
//! wins, and names go around argh.

use super::typed::Typed;
use crate::cli::text::printable;
use argh::{ArgsInfo, FlagInfo, FlagInfoKind};
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

/// Other spellings, and the flag and value that they stand for.
pub const ALIASES: [(&str, &str, Option<&str>); 9] = [
    ("--rm", "--remove-origin", None),
    ("--processes", "--threads", None),
    ("--to-stdout", "--stdout", None),
    ("--uncompress", "--decompress", None),
    ("--silent", "--quiet", None),
    ("--fast", "--level", Some("1")),
    ("--best", "--level", Some("9")),
    ("--zlib", "--format", Some("zlib")),
    ("--zip", "--format", Some("zip")),
];

/// Letters that argh does not know, and their long spellings.
pub const LETTERS: [(u8, &str); 5] =
    [(b'h', "--help"), (b'z', "--zlib"), (b'K', "--zip"), (b'@', "--threads"), (b'T', "--no-time")];

/// A shortened flag means one of these only if it fits no other, so that it keeps the meaning
/// that it had without them.
const YIELDING: &str = "--alias --comment --first --flush-after --format --huffman --index --iterations --license \
    --make-index --maxsplits --no-sparse --no-time --oneblock --rle --rsyncable --synchronous --time --zip --zlib";

/// Flags of which only the one typed last counts.
const RIVALS: [[&str; 2]; 6] = [
    ["--time", "--no-time"],
    ["--huffman", "--rle"],
    ["--quiet", "--verbose"],
    ["--name", "--no-name"],
    ["--progress", "--no-progress"],
    ["--blocksize", "--block-size"],
];

/// The flags of gzip and pigz that pargz lacks.
const LACKING: [(u8, &str, &str); 3] =
    [(b'a', "--ascii", ""), (b'C', "--comment", "; give --comment in full"), (b'Z', "--lzw", "")];

#[derive(Default)]
pub struct Line {
    pub flags: Vec<String>,
    /// The values of options that take a name, by the index that stands for them in `flags`.
    pub names: Vec<OsString>,
    pub paths: Vec<PathBuf>,
}

struct Rewriter {
    known: &'static [FlagInfo<'static>],
    rest: std::vec::IntoIter<OsString>,
    found: Vec<(&'static str, Option<String>)>,
    line: Line,
}

pub fn known_flags() -> &'static [FlagInfo<'static>] {
    Typed::get_args_info().flags
}

pub fn rewrite(words: Vec<OsString>) -> Result<Line, String> {
    let mut this = Rewriter {
        known: known_flags(),
        rest: from_miniz_par(words)?.into_iter(),
        found: Vec::new(),
        line: Line::default(),
    };
    while let Some(word) = this.rest.next() {
        match word.as_bytes() {
            b"--" => this.line.paths.extend(this.rest.by_ref().map(PathBuf::from)),
            long @ [b'-', b'-', ..] => this.long(long)?,
            [b'-', letters @ ..] if !letters.is_empty() => this.short(letters)?,
            _ => this.line.paths.push(word.into()),
        }
    }
    if this.found.iter().any(|(flag, _)| *flag == "--help") {
        // argh takes no flag after it.
        this.found = vec![("--help", None)];
    }
    this.line.flags =
        this.found.into_iter().flat_map(|(flag, value)| [Some(flag.to_owned()), value]).flatten().collect();
    Ok(this.line)
}

/// Where `-C 0|1` or `-D 0|1` is present, `-r` takes 0 or 1 and `-t` takes the threshold.
fn from_miniz_par(words: Vec<OsString>) -> Result<Vec<OsString>, String> {
    let options = &words[..words.iter().position(|word| word == "--").unwrap_or(words.len())];
    let has =
        |mode: &str| options.windows(2).any(|pair| pair[0] == mode && (pair[1] == "0" || pair[1] == "1"));
    match (has("-C"), has("-D")) {
        (false, false) => return Ok(words),
        (true, true) => return Err("-C compresses and -D decompresses; give one of them".into()),
        _ => {}
    }
    let mut plain: Vec<OsString> = Vec::new();
    let mut rest = words.into_iter();
    while let Some(word) = rest.next() {
        let (always, if_one): (&[&str], &str) = match word.as_bytes() {
            b"-C" => (&[], "--rm"),
            b"-D" => (&["-d"], "--rm"),
            b"-r" => (&[], "-r"),
            other => {
                let is_end = other == b"--";
                plain.push(if other == b"-t" { "--threshold".into() } else { word });
                if is_end {
                    plain.extend(rest.by_ref());
                }
                continue;
            }
        };
        plain.extend(always.iter().map(OsString::from));
        match rest.next().as_ref().map(|value| value.as_bytes()) {
            Some(b"1") => plain.push(if_one.into()),
            Some(b"0") if if_one == "--rm" => plain.push("--keep".into()),
            Some(b"0") => {}
            _ => return Err(format!("with -C or -D, {} takes 0 or 1", printable(word))),
        }
    }
    Ok(plain)
}

fn unknown(typed: &[u8], lacking: Option<&(u8, &str, &str)>) -> String {
    match lacking {
        Some((short, long, advice)) => {
            format!(
                "-{} ({long}) is a flag of gzip or pigz that pargz does not support{advice}",
                char::from(*short)
            )
        }
        None => format!("unknown option {}", printable(OsStr::from_bytes(typed))),
    }
}

impl Rewriter {
    fn flag(&self, long: &str) -> &'static FlagInfo<'static> {
        self.known.iter().find(|flag| flag.long == long).expect("every alias names a flag")
    }

    /// Records `flag`, with the value joined to it or, if it needs one, the next word.
    fn record(&mut self, flag: &'static FlagInfo<'static>, joined: Option<&[u8]>) -> Result<(), String> {
        let value = match (&flag.kind, joined) {
            (FlagInfoKind::Switch, None) => None,
            (FlagInfoKind::Switch, Some(_)) => return Err(format!("{} takes no value", flag.long)),
            (FlagInfoKind::Option { arg_name }, _) => {
                let value =
                    joined.map(|bytes| OsStr::from_bytes(bytes).to_owned()).or_else(|| self.rest.next());
                let value = value.ok_or_else(|| format!("{} needs a value", flag.long))?;
                Some(if *arg_name == "name" {
                    self.line.names.push(value);
                    (self.line.names.len() - 1).to_string()
                } else {
                    printable(value)
                })
            }
        };
        let rivals = RIVALS.iter().find(|pair| pair.contains(&flag.long));
        // -n and -N speak for the time too.
        let is_overruled = |earlier: &str| earlier.ends_with("-time") && flag.long.ends_with("-name");
        self.found.retain(|(earlier, _)| {
            *earlier != flag.long
                && !is_overruled(earlier)
                && !rivals.is_some_and(|pair| pair.contains(earlier))
        });
        self.found.push((flag.long, value));
        Ok(())
    }

    /// A long flag, or any start of one that fits no other.
    fn long(&mut self, word: &[u8]) -> Result<(), String> {
        let mut parts = word.splitn(2, |&byte| byte == b'=');
        let (typed, joined) = (parts.next().unwrap_or_default(), parts.next());
        let spellings = self.known.iter().map(|flag| (flag.long, flag.long, None)).chain(ALIASES);
        let mut fitting: Vec<_> =
            spellings.filter(|(spelling, ..)| spelling.as_bytes().starts_with(typed)).collect();
        fitting.sort_unstable();
        let yields = |spelling: &str| {
            YIELDING.split(' ').any(|newer| newer == spelling) && spelling.len() > typed.len()
        };
        if fitting.iter().filter(|(spelling, ..)| !yields(spelling)).count() == 1 {
            fitting.retain(|(spelling, ..)| !yields(spelling));
        }
        match fitting[..] {
            // Sorted, a whole name comes before the longer ones that start with it.
            [(spelling, long, value), ..] if fitting.len() == 1 || spelling.len() == typed.len() => {
                if value.is_some() && joined.is_some() {
                    return Err(format!("{spelling} takes no value"));
                }
                self.record(self.flag(long), joined.or(value.map(str::as_bytes)))
            }
            [] => Err(unknown(typed, LACKING.iter().find(|(_, long, _)| long.as_bytes() == typed))),
            _ => {
                let choices: Vec<&str> = fitting.iter().map(|&(spelling, ..)| spelling).collect();
                Err(format!("{} is ambiguous: {}", printable(OsStr::from_bytes(typed)), choices.join(", ")))
            }
        }
    }

    fn short(&mut self, mut letters: &[u8]) -> Result<(), String> {
        while let [letter, rest @ ..] = letters {
            // Digits are read together, so that -11 is not taken for -1.
            let (digits, after) =
                letters.split_at(letters.iter().take_while(|letter| letter.is_ascii_digit()).count());
            if !digits.is_empty() {
                self.record(self.flag("--level"), Some(digits))?;
                letters = after;
                continue;
            }
            if *letter == b'T' && rest.first().is_some_and(u8::is_ascii_digit) {
                return Err("-T is pigz's --no-time; -p sets the number of threads".into());
            }
            let (long, value) = match LETTERS.iter().find(|(known, _)| known == letter) {
                Some(&(_, long)) => ALIASES
                    .iter()
                    .find(|(alias, ..)| *alias == long)
                    .map_or((long, None), |alias| (alias.1, alias.2)),
                None => ("", None),
            };
            let is_meant =
                |flag: &&FlagInfo<'_>| flag.long == long || flag.short == Some(char::from(*letter));
            let Some(flag) = self.known.iter().find(is_meant) else {
                return Err(unknown(&[b'-', *letter], LACKING.iter().find(|(short, ..)| short == letter)));
            };
            if flag.kind != FlagInfoKind::Switch && value.is_none() {
                return self.record(flag, (!rest.is_empty()).then_some(rest));
            }
            self.record(flag, value.map(str::as_bytes))?;
            letters = rest;
        }
        Ok(())
    }
}
