//! What a run tells its caller. The library itself never prints.

use super::Plan;
use super::manifest::Digest;
use crate::error::Error;
use crate::pipeline::{Extent, Summary};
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
    pub removed: bool,
    pub(super) digest: Option<Digest>,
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
    Failed(&'a Error),
}

/// Called from any thread.
pub trait Observer: Send + Sync {
    /// `name` is the file concerned: `-` for standard input, empty for the whole run.
    fn notice(&self, name: &Path, event: Event<'_>);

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
