//! How another tool's command line is described.

#[derive(Clone, Copy)]
pub enum Effect {
    /// Those flags of ours.
    Is(&'static str),
    /// The same, and it takes a value.
    Takes(&'static str),
    /// Takes a value, which this turns into a flag of ours or none, or else refuses.
    Converts(fn(&str) -> Result<Option<String>, String>),
    /// Prints this to standard output, and ends.
    Prints(&'static str),
    /// Has no effect but this line.
    Notes(&'static str),
    Refused(&'static str),
    /// Takes standard input for a terminal.
    PresumesTerminal,
}

/// Its letters, its long names apart by spaces, and what it does.
pub type Flag = (&'static str, &'static str, Effect);

/// A variable that holds flags.
pub struct Variable {
    pub name: &'static str,
    /// The letters and long names that it may hold, if not all, and the refusal of another.
    pub allowed: Option<(&'static str, &'static str)>,
    pub refusal_of_file: &'static str,
    /// Said when it is used, unless it asks for quiet.
    pub note: Option<&'static str>,
}

pub struct Syntax {
    /// What it does unasked, in our flags.
    pub defaults: &'static [&'static str],
    pub flags: &'static [Flag],
    pub variables: &'static [Variable],
    /// Whether long names may be shortened and take `=`, and each digit is a level. If not, a row of
    /// digits is one level, a value may not look like a flag, and `-` after `--` is a file.
    pub is_getopt: bool,
    /// Our flag for those digits.
    pub level: fn(&str) -> Result<String, String>,
    pub unknown_letter: &'static str,
    pub unknown_word: &'static str,
    /// For a letter, and for a long name.
    pub missing_value: [&'static str; 2],
    /// The whole message.
    pub empty_suffix: &'static str,
    pub help: &'static str,
    /// Whether help goes to standard error, and is also given to a terminal that gives no flags.
    pub offers_help: bool,
}
