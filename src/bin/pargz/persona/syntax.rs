//! How another tool's command line is described.

/// What a flag of another tool does; "it" below is that flag. Flags of pargz are named by their long
/// spellings.
#[derive(Clone, Copy)]
pub enum Effect {
    /// It stands for these flags of pargz, apart by spaces.
    Is(&'static str),
    /// It takes a value, and gives it to this flag of pargz.
    Takes(&'static str),
    /// It takes a value, which this function refuses or turns into flags of pargz, as for `Is`.
    Converts(fn(&str) -> Result<String, String>),
    /// It prints this to standard output, and ends the program.
    Prints(&'static str),
    /// It prints this to standard error, and does nothing else.
    Notes(&'static str),
    /// It is refused with this message.
    Refused(&'static str),
    /// It makes standard input count as a terminal.
    PresumesTerminal,
}

/// A flag's letters, its long names apart by spaces, and what it does.
pub type Flag = (&'static str, &'static str, Effect);

/// An environment variable that holds flags.
pub struct Variable {
    pub name: &'static str,
    /// If the variable may hold only some flags: their spellings, and the message that refuses another.
    pub allowed: Option<(&'static str, &'static str)>,
    /// The message that refuses a word which is no flag.
    pub refusal_of_file: &'static str,
    /// The warning that is printed when the variable is used, unless its flags ask for quiet.
    pub note: Option<&'static str>,
}

/// The command line of gzip or pigz: its flags, its variables, and its messages for mistakes.
pub struct Syntax {
    /// The flags of pargz, apart by spaces, for what the tool does unasked.
    pub defaults: &'static str,
    pub flags: &'static [Flag],
    pub variables: &'static [Variable],
    /// Whether long names may be shortened and take `=`, and each digit is a level. If not, a row of
    /// digits is one level, a value may not look like a flag, and `-` after `--` is a file.
    pub is_getopt: bool,
    /// The level that a flag of digits stands for, or why it is refused.
    pub level: fn(&str) -> Result<u32, String>,
    /// The messages for a flag that the tool does not have.
    pub unknown_letter: &'static str,
    pub unknown_word: &'static str,
    /// The messages for a flag without its value: typed as a letter, and as a long name.
    pub missing_value: [&'static str; 2],
    /// The whole message for `-S ''`.
    pub empty_suffix: &'static str,
    pub help: &'static str,
    /// Whether help goes to standard error, and is also given to a terminal that gives no flags.
    pub offers_help: bool,
}
