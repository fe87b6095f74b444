//! The man page: the prose of `pargz.1.in`, with the flags filled in.

use super::{flags, sections, shown_value};
use crate::flags::flag::Flag;

/// A line of the table's markup as roff.
fn roff(line: &str) -> String {
    // A line that starts with a dot would be a command.
    let mut text = String::from(if line.starts_with('.') { r"\&" } else { "" });
    let mut is_plain = true;
    for character in line.chars() {
        match character {
            '`' | '*' => {
                let font = if character == '`' { r"\fB" } else { r"\fI" };
                text += if is_plain { font } else { r"\fR" };
                is_plain = !is_plain;
            }
            '-' => text += r"\-",
            _ => text.push(character),
        }
    }
    text + "\n"
}

fn in_bold(spellings: &str) -> String {
    format!("`{}`", spellings.replace(' ', "`, `"))
}

/// `text` with its words in upper case, which stand for what the user chooses, in italics.
fn with_italics(text: &str) -> String {
    let runs = text.as_bytes().chunk_by(|one, next| one.is_ascii_uppercase() == next.is_ascii_uppercase());
    let runs = runs.map(String::from_utf8_lossy);
    runs.map(|run| if run.starts_with(char::is_uppercase) { format!("*{run}*") } else { run.into() })
        .collect()
}

fn paragraphs(flag: &Flag) -> String {
    let mut text = format!(".TP\n{}", roff(&(in_bold(flag.spellings) + &with_italics(&shown_value(flag)))));
    text.extend(flag.manual.iter().map(|line| roff(line.trim())));
    for shorthand in flag.shorthands {
        text += &format!(".TP\n{}", roff(&in_bold(shorthand.spellings)));
        text += &roff(&format!("The same as `{}` {}.", flag.name(), shorthand.value));
    }
    text
}

pub fn man_page() -> String {
    let mut options = String::new();
    for section in sections() {
        options += &format!(".SS {}\n", section.title);
        options.extend(section.flags.iter().map(paragraphs));
    }
    let extensions: Vec<&str> = flags().filter(|flag| flag.is_extension).map(Flag::name).collect();
    include_str!("pargz.1.in")
        .replace("{version}", env!("CARGO_PKG_VERSION"))
        .replace("{options}\n", &options)
        .replace("{extensions}\n", &roff(&(extensions.join(", ") + ".")))
}
