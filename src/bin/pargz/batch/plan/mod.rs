//! How many threads a run uses, how they are laid out, and how much they may hold.

mod lanes;
mod memory;
mod survey;
#[cfg(test)]
mod tests;

use super::admit::Item;
use super::names::is_standard_stream;
use super::{Action, BlockPolicy, Event, Nesting, Observer, Settings, Threshold};
use crate::failure::Result;
use crate::files::{DescriptorBudget, WriteMode, limits};
use lanes::Lanes;
use memory::Load;
use pargz::Engine;
use pargz::frontend::MemoryPlan;
use std::path::{Path, PathBuf};
use survey::Survey;

#[derive(Clone, Debug)]
pub struct Plan {
    pub engine: Engine,
    pub nesting: Nesting,
    /// How output reaches a file that the run itself makes.
    pub write: WriteMode,
    /// The threads and blocks that fit the limits on memory.
    pub memory: MemoryPlan,
    /// Whether files may be worked on at the same time.
    pub(super) overlaps_files: bool,
}

/// Whether the blocks of a file are shared among the workers. If not, the file is one worker's job.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sharing {
    Never,
    /// Only if other files cannot keep the workers busy. The number measures the file's work.
    IfIdle(u64),
    Always,
}

/// Whether the files must be done one after another.
fn needs_order(paths: &[PathBuf], settings: &Settings) -> bool {
    let share_an_output = settings.action != Action::Test && !settings.derives_names();
    share_an_output
        || settings.keeps_order
        || (settings.asks && settings.restores_names())
        || paths.iter().filter(|path| is_standard_stream(path)).count() > 1
}

impl Plan {
    pub(super) fn make(
        paths: &[PathBuf],
        settings: &Settings,
        manifest_bytes: u64,
        container_limit: Option<u64>,
        observer: &dyn Observer,
    ) -> Result<Self> {
        let is_one_file = settings.is_one_file(paths);
        let mut load = Load {
            overlaps_files: !is_one_file
                && !needs_order(paths, settings)
                && settings.coding.engine != Engine::Seq,
            files: is_one_file.into(),
            manifest_bytes,
            container_limit,
            address_space: limits::address_space(),
            ..Load::default()
        };
        if load.address_space.is_some() {
            limits::share_one_heap();
        }
        let needs_exact_memory = settings.memory_limit.is_some() || settings.dry_run;
        let needs_block_size = load.target().is_some() && settings.block_policy != BlockPolicy::Fixed;
        if needs_exact_memory || needs_block_size || observer.shows_progress() {
            let survey = Survey::take(paths, settings, needs_exact_memory);
            observer.notice(Path::new(""), Event::Totals { files: survey.files, bytes: survey.bytes });
            load.overlaps_files &= survey.files > 1;
            load = Load {
                files: survey.files,
                name_bytes: survey.name_bytes,
                largest_block: survey.largest_block,
                ..load
            };
        }
        Self::for_load(settings, load)
    }

    /// Makes the plan for `load`, with fewer threads if descriptors, memory or address space would run out.
    fn for_load(settings: &Settings, mut load: Load) -> Result<Self> {
        let engine = settings.coding.engine;
        let mut threads =
            if engine == Engine::Seq { 1 } else { settings.coding.options().effective_threads() };
        if load.overlaps_files {
            // A lane and a worker each hold a file, and there are no more lanes than workers.
            match DescriptorBudget::get().files_at_once / 2 {
                0 | 1 => load.overlaps_files = false,
                most => threads = threads.min(most),
            }
        }
        let memory = load.fit(settings, threads)?;
        // Overlapping takes threads of its own, for lanes and for syncing.
        let is_short_of_space = load.address_space.is_some() && memory.threads == 1;
        let overlaps_files = load.overlaps_files && !is_short_of_space;
        Ok(Self { engine, nesting: settings.nesting, write: settings.write_mode(), memory, overlaps_files })
    }

    /// The plan for many files, where memory is no concern.
    #[cfg(test)]
    pub(super) fn for_many_files(settings: &Settings) -> Self {
        Self::for_load(settings, Load { overlaps_files: true, ..Load::default() }).unwrap()
    }

    pub(super) fn lanes(&self) -> Lanes {
        Lanes::new(self.nesting, self.memory.threads, self.overlaps_files)
    }

    /// The block size for compressing `size` bytes.
    pub(super) fn block_size_for(&self, settings: &Settings, size: Option<u64>) -> usize {
        let largest = if settings.memory_limit.is_some() { self.memory.block_size } else { usize::MAX };
        settings.block_size(size).min(largest)
    }

    /// Decides whether the blocks of `item` are shared among the workers.
    pub(super) fn sharing(&self, item: &Item, settings: &Settings) -> Sharing {
        /// A smaller file, of fewer than four usual blocks, is not worth a lane while there is other work.
        const WORTH_A_LANE: u64 = 4 << 20;
        /// A smaller archive is not opened to see how much it holds, since that is 64 MiB at most.
        const WORTH_A_LOOK: u64 = 64 << 10;
        /// About how many times larger than an archive its content is.
        const USUAL_EXPANSION: u64 = 4;
        let Some(size) = item.size.filter(|_| self.nesting.uses_threshold()) else { return Sharing::Always };
        let (least, shared_from) = match settings.threshold {
            Threshold::Size(threshold) => (threshold, threshold),
            Threshold::Auto => (0, WORTH_A_LANE),
        };
        let compresses = settings.action == Action::Compress;
        if size < least || (compresses && size <= self.block_size_for(settings, item.size) as u64) {
            return Sharing::Never;
        } else if !self.overlaps_files {
            return Sharing::Always;
        }
        let (has_blocks, work) = match size < WORTH_A_LOOK.min(shared_from) {
            _ if compresses => (true, size),
            true => return Sharing::Never,
            false => {
                let (has_blocks, last_len) = survey::glance(item);
                (has_blocks, size.max(last_len / USUAL_EXPANSION))
            }
        };
        // Ordinary gzip takes more work in all when it is shared out.
        if has_blocks && work >= shared_from { Sharing::Always } else { Sharing::IfIdle(work) }
    }
}
