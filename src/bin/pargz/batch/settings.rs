//! What a run is to do.

use super::coding::Coding;
use super::names::{is_standard_stream, without_suffix};
use super::rules::Rules;
use crate::files::{Place, Stat, WriteMode};
use pargz::{Accept, Engine, Format, Options};
use std::ffi::{OsStr, OsString};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::Duration;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Action {
    Compress,
    Decompress,
    /// Decompress only these bytes.
    Extract(Range<u64>),
    Salvage,
    MakeIndex,
    Test,
    List,
    ListBlocks,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Destination {
    /// Next to each source; standard output for standard input.
    Beside,
    StandardOutput,
    File(PathBuf),
    Folder(PathBuf),
}

/// How files and blocks share p threads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Nesting {
    /// Small files and the blocks of large files share one queue.
    Flat,
    /// Small files in parallel; then the large ones in turn, their blocks in parallel.
    Split,
    /// Every file in turn, its blocks in parallel.
    Blocks,
    /// p files at once with p threads each.
    Oversubscribe,
    /// ceil(sqrt p) files at once, which divide the threads among them.
    Sqrt,
}

impl Nesting {
    /// Whether small files are each one worker's job.
    pub(super) fn uses_threshold(self) -> bool {
        matches!(self, Self::Flat | Self::Split)
    }
}

/// How the block size follows from the size of a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BlockPolicy {
    /// The block size is that of the options, whatever the size of the file.
    Fixed,
    /// A file gets 64 to 128 blocks, of 32 KiB to 4 MiB.
    Auto,
    /// A file gets one block for each thread.
    PerThread,
    /// A file gets blocks of about 1 MiB, but no more than two for each thread.
    TwicePerThread,
}

#[derive(Clone, Debug)]
pub struct Settings {
    pub action: Action,
    pub destination: Destination,
    pub coding: Coding,
    pub block_policy: BlockPolicy,
    pub threshold: Threshold,
    pub nesting: Nesting,
    /// The mode of `--write`. `None` leaves the choice to the engine.
    pub write: Option<WriteMode>,
    pub memory_limit: Option<u64>,
    pub suffix: OsString,
    /// The manifest to write.
    pub manifest: Option<PathBuf>,
    /// The manifest to check the content against.
    pub check: Option<PathBuf>,
    pub recursive: bool,
    pub force: bool,
    /// Delete each source that has been replaced by a whole output file.
    pub remove: bool,
    pub verify: bool,
    /// Leave long runs of zeros as holes, in a file that the run itself makes.
    pub sparse: bool,
    /// Store, or restore, the name and time in the header.
    pub uses_name: bool,
    pub uses_time: bool,
    pub index: Option<PathBuf>,
    pub flush_after: Option<Duration>,
    /// Sync every output, even if no source is removed.
    pub synchronous: bool,
    /// Whether the observer can be asked before a file is replaced.
    pub asks: bool,
    /// Whether files must be done one at a time.
    pub keeps_order: bool,
    pub dry_run: bool,
    pub rules: Rules,
}

impl Settings {
    /// The block size for an input of `size` bytes, before any memory limit.
    pub(super) fn block_size(&self, size: Option<u64>) -> usize {
        /// The block size that `TwicePerThread` aims for, until a file has two blocks for each thread.
        const USUAL_BLOCK: u64 = 1 << 20;
        let options = self.coding.options();
        let threads = || options.effective_threads() as u64;
        let Some(size) = size.filter(|&size| size > 0) else { return options.effective_block_size() };
        let block = match self.block_policy {
            BlockPolicy::Fixed => return options.effective_block_size(),
            // 64 to 128 blocks keep any common machine busy to the end.
            BlockPolicy::Auto => 1 << (size / 64).clamp(32 << 10, 4 << 20).ilog2(),
            BlockPolicy::PerThread => size.div_ceil(threads()),
            BlockPolicy::TwicePerThread => size.div_ceil(size.div_ceil(USUAL_BLOCK).min(2 * threads())),
        };
        block.clamp(*Options::BLOCK_SIZES.start() as u64, *Options::BLOCK_SIZES.end() as u64) as usize
    }

    /// How output reaches a file that the run itself makes.
    pub(super) fn write_mode(&self) -> WriteMode {
        self.write.unwrap_or(match self.coding.engine {
            Engine::Arena => WriteMode::Mmap,
            Engine::Threads if self.action != Action::Compress => WriteMode::Pwrite,
            _ => WriteMode::Stream,
        })
    }

    /// If `path` has the suffix of an archive, returns the name that it decompresses to, and that suffix.
    pub(super) fn without_suffix<'a>(&self, path: &'a Path) -> Option<(PathBuf, &'a OsStr)> {
        let rules = &self.rules;
        let compresses = self.action == Action::Compress;
        let own = (compresses || rules.decodes_own_suffix).then_some(&*self.suffix);
        without_suffix(
            path,
            own,
            if compresses { rules.final_suffixes } else { rules.suffixes },
            rules.ignores_case,
        )
    }

    /// How to decode the archive at `path`, whose suffix may tell its format.
    pub(super) fn decoding_options(&self, path: &Path) -> Options {
        let has_suffix = |suffix: &str| {
            self.without_suffix(path).is_some_and(|(_, found)| found.eq_ignore_ascii_case(suffix))
        };
        let accept = match self.rules.accepts {
            // Hadoop gives zlib this suffix.
            Accept::Any if has_suffix(".deflate") => Accept::AnyOrRaw,
            accept => accept,
        };
        let is_zlib = self.coding.format != Format::Raw && (has_suffix(".zz") || has_suffix("-zz"));
        self.coding.decoding_options().accept(accept).format(if is_zlib {
            Format::Zlib
        } else {
            self.coding.format
        })
    }

    /// Whether the run is one small file, whose output does not depend on the threads.
    pub(super) fn is_tiny_job(&self, paths: &[PathBuf]) -> bool {
        const TINY: u64 = 16 << 10;
        let is_tiny = |path: &Path| {
            let found = if is_standard_stream(path) {
                Stat::of(&std::io::stdin())
            } else {
                Place::named(path).stat(true)
            };
            found.is_ok_and(|stat| stat.is_file() && stat.len <= TINY)
        };
        !self.dry_run && self.block_policy == BlockPolicy::Fixed && matches!(paths, [path] if is_tiny(path))
    }

    pub fn is_one_file(&self, paths: &[PathBuf]) -> bool {
        let is_folder = |path: &PathBuf| Place::named(path).stat(true).is_ok_and(|stat| stat.is_dir());
        matches!(paths, [path] if !self.recursive || is_standard_stream(path) || !is_folder(path))
    }

    pub fn makes_output(&self) -> bool {
        !matches!(self.action, Action::Test | Action::List | Action::ListBlocks)
    }

    pub(super) fn restores_names(&self) -> bool {
        self.uses_name && self.action != Action::Compress
    }

    /// Whether an output may take the place of a file that exists.
    pub(super) fn may_replace(&self) -> bool {
        self.force || self.asks
    }

    /// Whether each output is a file named after its source.
    pub(super) fn derives_names(&self) -> bool {
        self.makes_output() && matches!(self.destination, Destination::Beside | Destination::Folder(_))
    }

    pub(super) fn removes_sources(&self) -> bool {
        self.remove
            && matches!(self.action, Action::Compress | Action::Decompress)
            && self.destination != Destination::StandardOutput
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            action: Action::Compress,
            destination: Destination::Beside,
            coding: Coding::default(),
            block_policy: BlockPolicy::Fixed,
            threshold: Threshold::Auto,
            nesting: Nesting::Flat,
            write: None,
            memory_limit: None,
            suffix: ".gz".into(),
            manifest: None,
            check: None,
            recursive: false,
            force: false,
            remove: false,
            verify: false,
            sparse: true,
            uses_name: false,
            uses_time: false,
            index: None,
            flush_after: None,
            synchronous: false,
            asks: false,
            keeps_order: false,
            dry_run: false,
            rules: Rules::PARGZ,
        }
    }
}

/// Which files are one worker's job.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Threshold {
    /// Small files, as long as other files keep the workers busy.
    Auto,
    /// Files under this size.
    Size(u64),
}
