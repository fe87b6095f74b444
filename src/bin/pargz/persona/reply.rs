//! What a tool says of a case, and what that does to its exit status.

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verbosity {
    Quiet,
    Normal,
    Verbose,
}

/// What a reply does to the exit status, from the mildest to the gravest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Success,
    Warning,
    Error,
    /// An error that ends a run which writes to standard output.
    Fatal,
    /// Like `Fatal`, but the exit status is the system's number for the error.
    Errno,
}

/// A tool's message for a case, when it is shown, and its effect on the exit status.
#[derive(Clone, Copy)]
pub struct Reply {
    pub text: &'static str,
    pub status: Status,
    /// The least verbosity at which it is said.
    pub verbosity: Verbosity,
    /// Whether the status counts when nothing is said.
    pub counts_unsaid: bool,
}

impl Reply {
    pub const SILENCE: Self = Self::remark("");

    pub const fn remark(text: &'static str) -> Self {
        Self { text, status: Status::Success, verbosity: Verbosity::Normal, counts_unsaid: true }
    }

    pub const fn warning(text: &'static str) -> Self {
        Self { status: Status::Warning, ..Self::remark(text) }
    }

    pub const fn error(text: &'static str) -> Self {
        Self { status: Status::Error, ..Self::remark(text) }.even_if_quiet()
    }

    pub const fn fatal(text: &'static str) -> Self {
        Self { status: Status::Fatal, ..Self::error(text) }
    }

    pub const fn errno(text: &'static str) -> Self {
        Self { status: Status::Errno, ..Self::error(text) }
    }

    pub const fn even_if_quiet(self) -> Self {
        Self { verbosity: Verbosity::Quiet, ..self }
    }

    /// Makes `-q` drop both the message and its effect on the exit status.
    pub const fn unless_quiet(self) -> Self {
        Self { verbosity: Verbosity::Normal, counts_unsaid: false, ..self }
    }

    /// Makes both the message and its effect on the exit status depend on `-v`.
    pub const fn if_verbose(self) -> Self {
        Self { verbosity: Verbosity::Verbose, counts_unsaid: false, ..self }
    }
}
