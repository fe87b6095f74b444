//! What a run tells its caller.

use super::manifest::Digest;
use super::settings::Nesting;
use crate::files::WriteMode;
use pargz::Engine;
use pargz::Error;
use pargz::frontend::{MemoryPlan, Overview};
use std::path::{Path, PathBuf};

/// The result of the work on one file that did not fail.
pub struct Outcome {
    pub source: PathBuf,
    /// `None` for standard output, and where nothing is written.
    pub target: Option<PathBuf>,
    /// The name of the uncompressed side.
    pub content_name: PathBuf,
    /// The sizes, and all else that the file has shown.
    pub overview: Overview,
    /// When the source was last changed, in seconds since 1970, if it is a regular file.
    pub modified: Option<i64>,
    pub removed: bool,
    pub(super) digest: Option<Digest>,
}

/// What may be the matter with a file, which is the "it" of each case below. Each of gzip, pigz and pargz
/// has its own words and exit status for a case. Some cases come with a text, which goes into those words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Case {
    /// No file has the name. The text is the name that was looked for last.
    Missing,
    /// It is a folder, and there is no `-r`.
    Folder,
    /// It is a symbolic link that is not followed.
    Link,
    LinkInWalk,
    /// It is a pipe, a device or a socket.
    Special,
    SpecialInWalk,
    /// It has other names. The text says how many.
    HardLinks,
    SetUserId,
    SetGroupId,
    Sticky,
    /// It is to be compressed, but has the suffix of an archive. The text is that suffix.
    HasSuffix,
    HasSuffixInWalk,
    /// It is to be decompressed, but has no suffix to take off.
    UnknownSuffix,
    UnknownSuffixInWalk,
    /// Its output exists. The text is the name of the output.
    Occupied,
    /// Its output exists, and the user has answered no. The text is the name of the output.
    Declined,
    /// Its time does not fit a gzip header.
    TimeOutOfRange,
    /// Other bytes follow its last member. The text is the library's message.
    TrailingGarbage,
    /// It is a zip of which only the first entry was written. The text is the library's message.
    EntriesIgnored,
    /// It is not removed, because of trailing garbage or ignored entries.
    KeptUnread,
    TrailingZeros,
    /// It is a zip of several entries, and nothing was written.
    SeveralEntries,
    /// `-dcf` has copied bytes that follow its last member. The text is the whole message.
    GarbageCopied,
    /// It is a zip of a link or a folder. The text is the whole message.
    NotAFile,
    /// Its output could not take its mode, time or attributes. The text is the whole message.
    MetadataLost,
    // The rest are errors of the work. Their text is the cause.
    Unreadable,
    Unwritable,
    NotGzip,
    Unsupported,
    Truncated,
    WrongChecksum,
    WrongLength,
    Damaged,
}

/// Something that a run tells its [`Observer`].
pub enum Event<'a> {
    /// How many files and bytes of input lie ahead. An observer asks for this with `shows_progress`.
    Totals {
        files: u64,
        bytes: Option<u64>,
    },
    /// How a dry run would work.
    Plan {
        engine: Engine,
        nesting: Nesting,
        write: WriteMode,
        memory: MemoryPlan,
    },
    /// What a dry run would do to the file.
    WouldDo(&'a str),
    Done(&'a Outcome),
    /// A message that is shown only with `-v`.
    Detail(&'a str),
    /// A message that does not change the exit status.
    Remark(&'a str),
    Warning(&'a str),
    /// A case that applies to the file, with the text that goes into its message.
    Found(Case, &'a str),
    Failed(&'a Error),
}

/// Receives the events of a run and answers its questions. Any thread may call it.
pub trait Observer: Send + Sync {
    /// `name` is the file concerned: `-` for standard input, empty for the whole run.
    fn notice(&self, name: &Path, event: Event<'_>);

    /// Whether `target`, which exists, may be replaced. `None` if nobody can be asked.
    fn ask(&self, _target: &Path) -> Option<bool> {
        None
    }

    /// Whether to spend a walk on [`Event::Totals`], and to call [`advance`](Self::advance).
    fn shows_progress(&self) -> bool {
        false
    }

    /// Reports that `bytes` more bytes of input are done.
    fn advance(&self, _bytes: u64) {}
}

/// Ignores every event. It serves a preliminary walk, whose findings the real walk will report.
pub(super) struct SilentObserver;

impl Observer for SilentObserver {
    fn notice(&self, _: &Path, _: Event<'_>) {}
}
