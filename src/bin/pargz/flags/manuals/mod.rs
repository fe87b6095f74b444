//! The help, the man page and the completions, made from the table of flags.

mod completions;
mod help;
mod man_page;
#[cfg(test)]
mod tests;

pub use help::{full_help, short_help};

use super::flag::{Flag, Section};
use super::table::{MINIZ_PAR, SECTIONS};
use super::values::Manual;

pub fn generate(manual: Manual) -> String {
    match manual {
        Manual::ManPage => man_page::man_page(),
        Manual::Bash => completions::bash(),
        Manual::Zsh => completions::zsh(),
        Manual::Fish => completions::fish(),
    }
}

fn sections() -> impl Iterator<Item = &'static Section> {
    SECTIONS.iter().chain([&MINIZ_PAR])
}

fn flags() -> impl Iterator<Item = &'static Flag> {
    sections().flat_map(|section| section.flags)
}

/// What follows a flag's spellings in a manual: ` FILE`, `[=SPACING]` or nothing.
fn shown_value(flag: &Flag) -> String {
    match flag.value {
        Some(value) if flag.needs_value() => format!(" {}", value.shown),
        Some(value) => format!("[={}]", value.shown),
        None => String::new(),
    }
}
