//! The one error type.

use std::sync::Arc;
use std::{fmt, io};

pub(crate) type Result<T> = std::result::Result<T, Error>;

/// Finer classes of error than [`ErrorKind`], for a front end that has its own words for each.
///
/// ```
/// let options = pargz::Options::new();
/// let mut gzip = pargz::compress_to_vec(b"text", &options)?;
/// *gzip.last_mut().unwrap() = 1;
/// let error = pargz::decompress_to_vec(&gzip, 100, &options).unwrap_err();
/// assert_eq!(error.detail(), Some(pargz::frontend::Detail::WrongLength));
/// # Ok::<(), pargz::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Detail {
    /// A zip file has a second entry.
    MoreEntries,
    /// A zip entry counts bytes as its data that come after the end of its DEFLATE stream.
    SpareBytes,
    /// The format is one that is read, but this input uses a part of it that is not.
    Unsupported,
    /// The content has another checksum than the file states.
    WrongChecksum,
    /// The content has another length than the file states.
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
    /// The function given to [`Options::progress`](crate::Options::progress) asked for the work to stop.
    Cancelled,
}

/// An error of any operation in this crate. It converts to [`io::Error`].
///
/// Its [`source`](std::error::Error::source) is the [`io_error`](Self::io_error).
#[derive(Clone, Debug)]
pub struct Error {
    kind: ErrorKind,
    message: String,
    /// Shared, so that a clone has it too.
    cause: Option<Arc<io::Error>>,
    /// The way out, which is shown after the cause.
    advice: Option<&'static str>,
    detail: Option<Detail>,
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

    /// What this error is in particular, where its kind has several.
    pub fn detail(&self) -> Option<Detail> {
        self.detail
    }

    /// What could not be done, without the cause and the advice that follow it when it is displayed.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// An error of your own, as a [`Source`](crate::frontend::Source) or a
    /// [`Sink`](crate::frontend::Sink) may return it.
    ///
    /// ```
    /// use pargz::{Error, ErrorKind};
    ///
    /// let error = Error::new(ErrorKind::Refused, "the bucket is locked").with_advice("try another");
    /// assert_eq!(error.to_string(), "the bucket is locked; try another");
    /// ```
    pub fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into(), cause: None, advice: None, detail: None }
    }

    /// An error that `cause` brought about. It is displayed as the message, a colon and the cause.
    pub fn io(kind: ErrorKind, message: impl Into<String>, cause: io::Error) -> Self {
        Self { cause: Some(Arc::new(cause)), ..Self::new(kind, message) }
    }

    /// A failure to read the input.
    pub fn read(cause: io::Error) -> Self {
        Self::io(ErrorKind::Read, "cannot read", cause)
    }

    /// A failure to write the output.
    pub fn write(cause: io::Error) -> Self {
        Self::io(ErrorKind::Write, "cannot write", cause)
    }

    /// The same error under another message, for instance one that names the file.
    #[must_use]
    pub fn with_message(self, message: impl Into<String>) -> Self {
        Self { message: message.into(), ..self }
    }

    /// The same error with a way out, which is displayed last.
    #[must_use]
    pub fn with_advice(self, advice: &'static str) -> Self {
        Self { advice: Some(advice), ..self }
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
        Self { detail: Some(detail), ..self }
    }

    /// Whether the reader has nothing yet, and the same call may succeed later.
    pub(crate) fn is_transient(&self) -> bool {
        let cause = self.io_error().map(io::Error::kind);
        self.kind == ErrorKind::Read
            && matches!(cause, Some(io::ErrorKind::WouldBlock | io::ErrorKind::TimedOut))
    }

    /// Whether the bytes of the input are at fault, rather than the machine or the options.
    pub(crate) fn is_bad_data(&self) -> bool {
        matches!(self.kind, ErrorKind::NotGzip | ErrorKind::Truncated | ErrorKind::Damaged)
    }
}

/// An error of the system as the C library words it.
fn without_number(cause: &io::Error) -> String {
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
            (Read | Write | Worker | Refused | Cancelled, _) => io::ErrorKind::Other,
        };
        io::Error::new(kind, error)
    }
}
