//! The one error type.

use std::sync::Arc;
use std::{fmt, io};

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// What the crate itself needs to know of an error, beyond its kind.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Detail {
    None,
    Stall,
    MoreEntries,
    /// A zip entry counts bytes as its data that come after the end of that.
    SpareBytes,
    /// The format is one that is read, but this input uses a part of it that is not.
    Unsupported,
    WrongChecksum,
    WrongLength,
}

/// What went wrong, for callers that act on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The input could not be read.
    Read,
    /// The output could not be written.
    Write,
    /// The input is in no format that this crate reads.
    NotGzip,
    /// The input ends inside a gzip member.
    Truncated,
    /// The input breaks the format or fails a checksum.
    Damaged,
    /// Bytes other than zeros follow the last member, or a zip file has a second entry. All before
    /// that was decoded and written.
    TrailingData,
    /// An option is out of range.
    InvalidOption,
    /// Memory ran out, or the work does not fit the memory limit.
    Memory,
    /// A worker thread panicked.
    Worker,
    /// The work was refused or undone to keep data safe.
    Refused,
    /// The content is longer than the limit given to [`decompress_to_vec`](crate::decompress_to_vec).
    TooLarge,
}

/// An error of any operation in this crate. It converts to [`io::Error`].
///
/// Its [`source`](std::error::Error::source) is the [`io_error`](Self::io_error).
#[derive(Debug)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    /// Shared, so that a repeated error has it too.
    cause: Option<Arc<io::Error>>,
    /// The way out, which is shown after the cause.
    advice: Option<&'static str>,
    detail: Detail,
}

impl Error {
    /// The class of this error.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The error of the reader, writer or system call behind this one, if there is one.
    pub fn io_error(&self) -> Option<&io::Error> {
        self.cause.as_deref()
    }

    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), cause: None, advice: None, detail: Detail::None }
    }

    pub(crate) fn io(kind: ErrorKind, message: impl Into<String>, cause: io::Error) -> Self {
        Self { cause: Some(Arc::new(cause)), ..Self::new(kind, message) }
    }

    pub(crate) fn read(cause: io::Error) -> Self {
        Self::io(ErrorKind::Read, "cannot read", cause)
    }

    pub(crate) fn write(cause: io::Error) -> Self {
        Self::io(ErrorKind::Write, "cannot write", cause)
    }

    pub(crate) fn damaged(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Damaged, message)
    }

    pub(crate) fn refused(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Refused, message)
    }

    pub(crate) fn unsupported(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::NotGzip, message).with_detail(Detail::Unsupported)
    }

    pub(crate) fn too_large(limit: u64) -> Self {
        Self::new(ErrorKind::TooLarge, format!("the content is longer than {limit} bytes"))
    }

    pub(crate) fn truncated() -> Self {
        Self::new(ErrorKind::Truncated, "unexpected end of file")
    }

    pub(crate) fn trailing_garbage(offset: u64) -> Self {
        Self::new(ErrorKind::TrailingData, format!("trailing garbage ignored, from byte {offset}"))
    }

    pub(crate) fn more_entries() -> Self {
        let message = "but the zip file has more than one entry, and the rest were ignored";
        Self::new(ErrorKind::TrailingData, message)
            .with_advice("unzip reads them all")
            .with_detail(Detail::MoreEntries)
    }

    pub(crate) fn with_detail(self, detail: Detail) -> Self {
        Self { detail, ..self }
    }

    pub(crate) fn detail(&self) -> Detail {
        self.detail
    }

    /// A read was not made, because the work in flight should be delivered first. Whoever set the
    /// input's caution catches this.
    pub(crate) fn stall() -> Self {
        Self { detail: Detail::Stall, ..Self::new(ErrorKind::Read, "") }
    }

    pub(crate) fn is_stall(&self) -> bool {
        self.detail == Detail::Stall
    }

    /// Whether the reader only has nothing yet.
    pub(crate) fn is_transient(&self) -> bool {
        let cause = self.io_error().map(io::Error::kind);
        self.kind == ErrorKind::Read
            && matches!(cause, Some(io::ErrorKind::WouldBlock | io::ErrorKind::TimedOut))
    }

    /// Whether the bytes of the input are at fault, rather than the machine or the options.
    pub(crate) fn is_bad_data(&self) -> bool {
        matches!(self.kind, ErrorKind::NotGzip | ErrorKind::Truncated | ErrorKind::Damaged)
    }

    /// Names the output in an error that a sink, which has no name, reported.
    pub(crate) fn writing_to(mut self, name: &str) -> Self {
        if self.kind == ErrorKind::Write && self.message == "cannot write" {
            self.message = format!("cannot write {name}");
        }
        self
    }

    /// The same error again, for a stream that is used after it failed.
    pub(crate) fn repeat(&self) -> Self {
        Self { message: self.message.clone(), cause: self.cause.clone(), ..*self }
    }

    /// The same kind and cause under another message.
    pub(crate) fn reworded(self, message: String) -> Self {
        Self { message, ..self }
    }

    pub(crate) fn with_advice(self, advice: &'static str) -> Self {
        Self { advice: Some(advice), ..self }
    }
}

/// An error of the system as the C library words it.
pub(crate) fn without_number(cause: &io::Error) -> String {
    let text = cause.to_string();
    text.split(" (os error ").next().unwrap_or(&text).into()
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)?;
        if let Some(cause) = &self.cause {
            write!(f, ": {}", without_number(cause))?;
        }
        self.advice.map_or(Ok(()), |advice| write!(f, "; {advice}"))
    }
}

impl std::error::Error for Error {
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        Some(self.io_error()?)
    }
}

impl From<Error> for io::Error {
    fn from(error: Error) -> Self {
        use ErrorKind::*;
        let kind = match (error.kind, &error.cause) {
            (_, Some(cause)) => cause.kind(),
            (Truncated, _) => io::ErrorKind::UnexpectedEof,
            (NotGzip | Damaged | TrailingData | TooLarge, _) => io::ErrorKind::InvalidData,
            (InvalidOption, _) => io::ErrorKind::InvalidInput,
            (Memory, _) => io::ErrorKind::OutOfMemory,
            (Read | Write | Worker | Refused, _) => io::ErrorKind::Other,
        };
        io::Error::new(kind, error)
    }
}
