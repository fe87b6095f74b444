//! Puts another tool's command line into our flags.

use super::Persona;
use super::syntax::{Effect, Flag, Syntax, Variable};
use crate::flags::{self, Line};
use crate::text::printable;
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

/// Why there is nothing to run.
pub enum EarlyExit {
    Print(String),
    Help,
    /// The command line is wrong. The text says how, and goes into the tool's usage message.
    Usage(String),
    /// The program refuses to run. The text is the whole message.
    Failure(String),
}

/// Another tool's command line in the flags of pargz, with what is to be said about it.
#[derive(Default)]
pub struct Translation {
    pub line: Line,
    /// Lines for standard error, unless the run is quiet.
    pub notes: Vec<&'static str>,
    /// Lines for standard error, even if the run is quiet.
    pub warnings: Vec<&'static str>,
    pub presumes_terminal: bool,
}

struct Translator<'a> {
    persona: &'a Persona,
    syntax: &'static Syntax,
    /// The variable that is being read, until the command line itself is.
    variable: Option<&'static Variable>,
    rest: std::vec::IntoIter<OsString>,
    translation: Translation,
}

pub fn translate(
    persona: &Persona,
    syntax: &'static Syntax,
    words: Vec<OsString>,
    environment: &dyn Fn(&str) -> Option<OsString>,
) -> Result<Translation, EarlyExit> {
    let mut translation = Translation::default();
    translation.line.add_all(syntax.defaults);
    translation.line.add_all(persona.implied);
    let mut translator =
        Translator { persona, syntax, variable: None, rest: Vec::new().into_iter(), translation };
    for variable in syntax.variables {
        let value = environment(variable.name).unwrap_or_default();
        let words = value.as_bytes().split(|byte| b" \t".contains(byte)).filter(|word| !word.is_empty());
        let words: Vec<OsString> = words.map(|word| OsStr::from_bytes(word).into()).collect();
        let note = variable.note.filter(|_| !words.is_empty());
        translator.variable = Some(variable);
        translator.read(words)?;
        translator.translation.warnings.extend(note.filter(|_| !translator.translation.line.has("--quiet")));
    }
    translator.variable = None;
    translator.read(words)?;
    if translator.translation.line.value_of("--suffix").is_some_and(OsStr::is_empty) {
        return Err(EarlyExit::Failure(syntax.empty_suffix.into()));
    }
    Ok(translator.translation)
}

impl Translator<'_> {
    fn refusal(&self, text: &str, word: &[u8]) -> EarlyExit {
        EarlyExit::Usage(self.persona.fill_in(text, Path::new(""), &printable(OsStr::from_bytes(word))))
    }

    fn read(&mut self, words: Vec<OsString>) -> Result<(), EarlyExit> {
        self.rest = words.into_iter();
        while let Some(word) = self.rest.next() {
            match (word.as_bytes(), self.variable) {
                (b"--", None) => {
                    let as_file = |word: OsString| {
                        if word == "-" && !self.syntax.is_getopt { "./-".into() } else { word }
                    };
                    self.translation.line.paths.extend(self.rest.by_ref().map(as_file).map(PathBuf::from));
                }
                ([b'-', b'-', ..], _) => self.long(word.as_bytes())?,
                ([b'-', letters @ ..], _) if !letters.is_empty() => self.short(letters)?,
                (_, Some(variable)) => return Err(self.refusal(variable.refusal_of_file, word.as_bytes())),
                _ => self.translation.line.paths.push(word.into()),
            }
        }
        Ok(())
    }

    /// Carries out one flag. `spelling` is a letter or a whole long name, with its dashes, and `joined` is
    /// a value in the same word.
    fn apply(&mut self, spelling: &str, effect: Effect, joined: Option<&[u8]>) -> Result<(), EarlyExit> {
        if let Some((allowed, refusal)) = self.variable.and_then(|variable| variable.allowed)
            && !allowed.split(' ').any(|flag| flag == spelling)
        {
            return Err(self.refusal(refusal, spelling.as_bytes()));
        }
        let mut value = || {
            let next = || {
                self.rest.next().filter(|word| self.syntax.is_getopt || !word.as_bytes().starts_with(b"-"))
            };
            let is_long = spelling.starts_with("--");
            let found = joined.map(|bytes| OsStr::from_bytes(bytes).to_owned()).or_else(next);
            found.ok_or_else(|| {
                self.refusal(self.syntax.missing_value[usize::from(is_long)], &spelling.as_bytes()[1..])
            })
        };
        match effect {
            Effect::Takes(ours) => {
                let value = value()?;
                self.translation.line.add(flags::named(ours).flag, Some(value));
            }
            Effect::Converts(convert) => {
                let ours = convert(&printable(value()?)).map_err(EarlyExit::Usage)?;
                self.translation.line.add_all(&ours);
            }
            _ if joined.is_some() => {
                return Err(self.refusal("option '{}' doesn't allow an argument", spelling.as_bytes()));
            }
            Effect::Is("--help") => return Err(EarlyExit::Help),
            Effect::Is(ours) => self.translation.line.add_all(ours),
            Effect::Prints(text) => {
                return Err(EarlyExit::Print(self.persona.fill_in(text, Path::new(""), super::LICENCE)));
            }
            Effect::Notes(text) => self.translation.notes.push(text),
            Effect::Refused(text) => return Err(EarlyExit::Usage(text.into())),
            Effect::PresumesTerminal => self.translation.presumes_terminal = true,
        }
        Ok(())
    }

    fn long(&mut self, word: &[u8]) -> Result<(), EarlyExit> {
        let mut parts = word.splitn(2, |&byte| byte == b'=');
        let typed = parts.next().unwrap_or_default();
        let joined = parts.next();
        let names = || {
            self.syntax.flags.iter().flat_map(|flag| flag.1.split_whitespace().map(move |name| (name, flag)))
        };
        let is_allowed = self.syntax.is_getopt || joined.is_none();
        let exact = names().find(|(name, _)| name.as_bytes() == &typed[2..] && is_allowed);
        let fitting: Vec<(&str, &Flag)> = match exact {
            Some(found) => vec![found],
            None if typed.len() == 2 || !self.syntax.is_getopt => Vec::new(),
            None => names().filter(|(name, _)| name.as_bytes().starts_with(&typed[2..])).collect(),
        };
        let is_their_own = names().any(|(name, _)| name.as_bytes() == &typed[2..]);
        let is_extension = |ours: &flags::Spelling| {
            ours.flag.is_extension
                && ours.implied_value.is_none()
                && ours.text.as_bytes() == typed
                && !is_their_own
        };
        match (&fitting[..], flags::spellings().find(is_extension)) {
            (_, Some(ours)) => {
                let effect =
                    if ours.flag.needs_value() { Effect::Takes(ours.text) } else { Effect::Is(ours.text) };
                self.apply(ours.text, effect, joined)
            }
            ([], _) => Err(self.refusal(self.syntax.unknown_word, word)),
            ([(name, first), others @ ..], _)
                if others.iter().all(|(_, flag)| std::ptr::eq(*flag, *first)) =>
            {
                self.apply(&format!("--{name}"), first.2, joined)
            }
            _ => {
                let choices: String = fitting.iter().map(|(name, _)| format!(" '--{name}'")).collect();
                Err(self.refusal(&format!("option '{{}}' is ambiguous; possibilities:{choices}"), word))
            }
        }
    }

    fn short(&mut self, mut letters: &[u8]) -> Result<(), EarlyExit> {
        while let [letter, rest @ ..] = letters {
            let digits = letters.iter().take_while(|letter| letter.is_ascii_digit()).count();
            if let Some((digits, after)) =
                (digits > 0).then(|| letters.split_at(if self.syntax.is_getopt { 1 } else { digits }))
            {
                let level =
                    (self.syntax.level)(&String::from_utf8_lossy(digits)).map_err(EarlyExit::Usage)?;
                self.translation.line.add_all(&format!("--level={level}"));
                letters = after;
                continue;
            }
            let Some(&(.., effect)) =
                self.syntax.flags.iter().find(|flag| flag.0.as_bytes().contains(letter))
            else {
                return Err(self.refusal(self.syntax.unknown_letter, &[*letter]));
            };
            let spelling = format!("-{}", char::from(*letter));
            if matches!(effect, Effect::Takes(_) | Effect::Converts(_)) {
                return self.apply(&spelling, effect, (!rest.is_empty()).then_some(rest));
            }
            self.apply(&spelling, effect, None)?;
            letters = rest;
        }
        Ok(())
    }
}
