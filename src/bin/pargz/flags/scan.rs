//! pargz's own syntax, which is that of getopt: `-dc`, `-9`, `-p2`, `--engine=seq`, `--eng seq`.
//! argh knows none of these forms, so they are read here and it gets only the values.

use super::flag::Spelling;
use super::line::Line;
use super::table::{named, spellings};
use crate::text::printable;
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

/// The flags of gzip and pigz that pargz lacks: the letter, the long name, and any advice.
const LACKING: [(&str, &str, &str); 3] =
    [("-a", "--ascii", ""), ("-C", "--comment", "; give --comment in full"), ("-Z", "--lzw", "")];

struct Scanner {
    rest: std::vec::IntoIter<OsString>,
    line: Line,
}

/// Adds the flags and paths in `words` to `line`. The error says what is wrong with them.
pub fn scan(words: Vec<OsString>, line: Line) -> Result<Line, String> {
    let mut scanner = Scanner { rest: from_miniz_par(words)?.into_iter(), line };
    while let Some(word) = scanner.rest.next() {
        match word.as_bytes() {
            b"--" => scanner.line.paths.extend(scanner.rest.by_ref().map(PathBuf::from)),
            long @ [b'-', b'-', ..] => scanner.long(long)?,
            [b'-', letters @ ..] if !letters.is_empty() => scanner.short(letters)?,
            _ => scanner.line.paths.push(word.into()),
        }
    }
    Ok(scanner.line)
}

/// Puts a line of the miniz_par tools into our flags. It is known by `-C 0|1` or `-D 0|1`, and there
/// `-r` takes 0 or 1 and `-t` takes the threshold. Other lines are returned as they are.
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

fn unknown(typed: &[u8]) -> String {
    match LACKING.iter().find(|(letter, long, _)| [letter.as_bytes(), long.as_bytes()].contains(&typed)) {
        Some((letter, long, advice)) => {
            format!("{letter} ({long}) is a flag of gzip or pigz that pargz does not support{advice}")
        }
        None => format!("unknown option {}", printable(OsStr::from_bytes(typed))),
    }
}

/// The long spelling that equals `typed`, or else the one of the earliest generation that starts with it.
fn complete(typed: &[u8]) -> Result<Spelling, String> {
    let mut fitting: Vec<Spelling> =
        spellings().filter(|spelling| spelling.text.as_bytes().starts_with(typed)).collect();
    let rank = |spelling: &Spelling| (spelling.text.len() != typed.len(), spelling.flag.generation);
    fitting.sort_by_key(rank);
    match fitting[..] {
        [] => Err(unknown(typed)),
        [best, next, ..] if rank(&best) == rank(&next) => {
            let mut choices: Vec<&str> = fitting.iter().map(|spelling| spelling.text).collect();
            choices.sort_unstable();
            Err(format!("{} is ambiguous: {}", printable(OsStr::from_bytes(typed)), choices.join(", ")))
        }
        [best, ..] => Ok(best),
    }
}

impl Scanner {
    /// Adds a flag, with the value that is joined to it or, if it needs one, the next word.
    fn add(&mut self, spelling: Spelling, joined: Option<&[u8]>) -> Result<(), String> {
        let Spelling { text, flag, implied_value } = spelling;
        let unwritten = implied_value.or(flag.value.and_then(|value| value.default));
        let value = match joined {
            Some(_) if implied_value.is_some() => return Err(format!("{text} takes no value")),
            Some(_) if flag.value.is_none() => return Err(format!("{} takes no value", flag.name())),
            Some(bytes) => Some(OsStr::from_bytes(bytes).to_owned()),
            None if unwritten.is_some() || flag.value.is_none() => unwritten.map(OsString::from),
            None => Some(self.rest.next().ok_or_else(|| format!("{} needs a value", flag.name()))?),
        };
        self.line.add(flag, value);
        Ok(())
    }

    fn long(&mut self, word: &[u8]) -> Result<(), String> {
        let mut parts = word.splitn(2, |&byte| byte == b'=');
        self.add(complete(parts.next().unwrap_or_default())?, parts.next())
    }

    fn short(&mut self, mut letters: &[u8]) -> Result<(), String> {
        while let [letter, rest @ ..] = letters {
            // Digits are read together, so that -11 is not taken for -1.
            let (digits, after) =
                letters.split_at(letters.iter().take_while(|letter| letter.is_ascii_digit()).count());
            if !digits.is_empty() {
                self.add(named("--level"), Some(digits))?;
                letters = after;
                continue;
            }
            if *letter == b'T' && rest.first().is_some_and(u8::is_ascii_digit) {
                return Err("-T is pigz's --no-time; -p sets the number of threads".into());
            }
            let typed = [b'-', *letter];
            let spelling = spellings().find(|spelling| spelling.text.as_bytes() == typed);
            let spelling = spelling.ok_or_else(|| unknown(&typed))?;
            if spelling.flag.needs_value() && spelling.implied_value.is_none() {
                return self.add(spelling, (!rest.is_empty()).then_some(rest));
            }
            self.add(spelling, None)?;
            letters = rest;
        }
        Ok(())
    }
}
