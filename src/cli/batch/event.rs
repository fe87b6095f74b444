//! What a run tells its caller.

use super::Plan;
use super::manifest::Digest;
use crate::error::Error;
use crate::pipeline::{Extent, Overview, Summary};
use std::path::{Path, PathBuf};

/// A file that was done.
pub struct Outcome {
    pub source: PathBuf,
    /// `None` for standard output, and where nothing is written.
    pub target: Option<PathBuf>,
    /// The name of the uncompressed side.
    pub content_name: PathBuf,
    pub summary: Summary,
    /// Filled by `Action::ListBlocks`.
    pub extents: Vec<Extent>,
    pub overview: Overview,
    /// Of the source, if it is a regular file.
    pub modified: Option<i64>,
    pub removed: bool,
    pub(super) digest: Option<Digest>,
}

/// What may be the matter with a file. Each of gzip, pigz and pargz has its own words and exit
/// status for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Case {
    /// With the name that was looked for last.
    Missing,
    Folder,
    Link,
    LinkInWalk,
    Special,
    SpecialInWalk,
    /// With how many others, in words.
    HardLinks,
    SetUserId,
    SetGroupId,
    Sticky,
    /// These two with the suffix.
    HasSuffix,
    HasSuffixInWalk,
    UnknownSuffix,
    UnknownSuffixInWalk,
    /// These two with the name of the output.
    Occupied,
    Declined,
    TimeOutOfRange,
    /// With the library's words for it, like the next.
    TrailingGarbage,
    EntriesIgnored,
    /// Its source is kept for one of those two.
    KeptUnread,
    TrailingZeros,
    SeveralEntries,
    /// These three with a whole sentence.
    GarbageCopied,
    NotAFile,
    MetadataLost,
    /// The rest are errors of the work, with their causes.
    Unreadable,
    Unwritable,
    NotGzip,
    Unsupported,
    Truncated,
    WrongChecksum,
    WrongLength,
    Damaged,
}

pub enum Event<'a> {
    /// The files and bytes of input ahead, if the observer asked.
    Totals {
        files: u64,
        bytes: Option<u64>,
    },
    Plan(&'a Plan),
    /// What a dry run would do to the file.
    WouldDo(&'a str),
    Done(&'a Outcome),
    /// Of interest only to someone who asked for detail.
    Detail(&'a str),
    /// Worth saying, but no cause for another exit status.
    Remark(&'a str),
    Warning(&'a str),
    Found(Case, &'a str),
    Failed(&'a Error),
}

/// Called from any thread.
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

    /// So many more bytes of input are done.
    fn advance(&self, _bytes: u64) {}
}

/// For a walk whose findings a later one will report.
pub(super) struct SilentObserver;

impl Observer for SilentObserver {
    fn notice(&self, _: &Path, _: Event<'_>) {}
}
