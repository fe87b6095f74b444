//! How many threads a run uses, how they are laid out, and how much they may hold.

mod memory;
mod survey;
#[cfg(test)]
mod tests;

use super::admit::Item;
use super::names::is_standard_stream;
use super::schedule::Sharing;
use super::{Action, Event, Nesting, Observer, Settings, Threshold};
use crate::cli::files::{DescriptorBudget, WriteMode, limits};
use crate::engine::Engine;
use crate::error::Result;
use crate::io::BufferPool;
use crate::pipeline::{Limits, MemoryBudget};
use std::path::{Path, PathBuf};
use survey::Survey;

#[derive(Clone, Debug)]
pub struct Plan {
    pub engine: Engine,
    pub threads: usize,
    pub nesting: Nesting,
    /// For an output file of our own making.
    pub write: WriteMode,
    /// The largest block that the memory estimate allows for.
    pub block_size: usize,
    /// Per file.
    pub in_flight: usize,
    /// An upper estimate of peak resident memory.
    pub memory: u64,
    /// Under a memory limit, what an archive with larger blocks than expected may have.
    pub(super) budget: Option<MemoryBudget>,
    /// What the limits on memory leave to each lane for ordinary gzip.
    plain_memory: u64,
    /// Whether files may be worked on at the same time.
    pub(super) overlaps_files: bool,
}

/// A lane is a thread that takes one file at a time and shares out its blocks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Layout {
    pub lanes: usize,
    /// The size of the pool that each lane uses.
    pub pool_size: usize,
    /// Whether all lanes, and the small files, use the same pool.
    pub shares_pool: bool,
}

impl Plan {
    pub(super) fn make(
        paths: &[PathBuf],
        settings: &Settings,
        manifest_bytes: u64,
        observer: &dyn Observer,
        buffers: &BufferPool,
    ) -> Result<Self> {
        let is_one_file = settings.is_one_file(paths);
        let needs_order = match settings.action {
            Action::Test => false,
            _ => !settings.derives_names(),
        } || settings.keeps_order
            || (settings.asks && settings.restores_names())
            || paths.iter().filter(|path| is_standard_stream(path)).count() > 1;
        let mut plan = Self::unlimited(settings, !is_one_file && !needs_order);
        plan.fit_process_limits(settings.search_memory());

        let sizes_memory = settings.memory_limit.is_some() || settings.dry_run;
        if sizes_memory || observer.shows_progress() {
            let survey = Survey::take(paths, settings, sizes_memory, buffers);
            observer.notice(Path::new(""), Event::Totals { files: survey.files, bytes: survey.bytes });
            plan.block_size = survey.largest_block;
            plan.overlaps_files &= survey.files > 1;
            plan = memory::fit(
                plan,
                settings,
                memory::Load { files: survey.files, name_bytes: survey.name_bytes, manifest_bytes },
            )?;
        }
        Ok(plan)
    }

    pub(super) fn unlimited(settings: &Settings, overlaps_files: bool) -> Self {
        let engine = settings.options.engine;
        let mut plan = Self {
            engine,
            threads: if engine == Engine::Seq { 1 } else { settings.options.thread_count() },
            nesting: settings.nesting,
            write: settings.write.unwrap_or(match engine {
                Engine::Arena => WriteMode::Mmap,
                Engine::Threads if settings.action != Action::Compress => WriteMode::Pwrite,
                Engine::Threads | Engine::Seq => WriteMode::Stream,
            }),
            block_size: settings.options.block_len(),
            in_flight: 0,
            memory: 0,
            budget: None,
            plain_memory: u64::MAX,
            overlaps_files: overlaps_files && engine != Engine::Seq,
        };
        plan.in_flight = plan.usual_in_flight();
        plan
    }

    /// Gives up threads that would run out of descriptors or address space. The bytes stay the same.
    fn fit_process_limits(&mut self, search_memory: u64) {
        /// The program and its libraries.
        const BASE_SPACE: u64 = 16 << 20;
        /// A stack, codec state and a mapping.
        const THREAD_SPACE: u64 = 6 << 20;
        if self.overlaps_files {
            // A lane and a worker each hold a file, and there are no more lanes than workers.
            match DescriptorBudget::get().files_at_once / 2 {
                0 | 1 => self.overlaps_files = false,
                most => self.threads = self.threads.min(most),
            }
        }
        self.in_flight = self.usual_in_flight();
        if let Some(space) = limits::address_space() {
            limits::share_one_heap();
            // Half is left for what this does not count: buffers' slack, lanes and small files.
            let (room, block_space) = (space.saturating_sub(BASE_SPACE) / 2, 2 * self.block_size as u64);
            self.threads = (room / (THREAD_SPACE + search_memory + 2 * block_space))
                .clamp(1, self.threads as u64) as usize;
            self.overlaps_files &= self.threads > 1;
            if self.nesting == Nesting::Oversubscribe {
                self.threads = self
                    .threads
                    .min((room / (THREAD_SPACE + search_memory + 2 * block_space)).isqrt().max(1) as usize);
            }
            self.plain_memory = room / 2 / self.layout().lanes as u64;
            let blocks = room / 2 / block_space / self.layout().lanes as u64;
            self.in_flight = blocks.clamp(1, self.usual_in_flight() as u64) as usize;
        }
    }

    /// More than two lanes share what two would hold.
    fn usual_in_flight(&self) -> usize {
        let Layout { lanes, pool_size, .. } = self.layout();
        (2 * self.engine.usual_in_flight(pool_size) / lanes.max(2)).max(pool_size)
    }

    pub(super) fn layout(&self) -> Layout {
        let threads = self.threads;
        let shared = |lanes: usize| Layout { lanes, pool_size: threads, shares_pool: true };
        let apart = |lanes: usize, pool_size: usize| Layout { lanes, pool_size, shares_pool: false };
        match self.nesting {
            _ if !self.overlaps_files => shared(1),
            // A large file has some four blocks or more. One lane more covers the gap between files.
            Nesting::Flat => shared((threads.div_ceil(4) + 1).min(threads)),
            Nesting::Split | Nesting::Blocks => shared(1),
            Nesting::Oversubscribe => apart(threads, threads),
            Nesting::Sqrt => {
                let lanes = (threads - 1).isqrt() + 1;
                apart(lanes, threads / lanes)
            }
        }
    }

    pub(super) fn uses_threshold(&self) -> bool {
        matches!(self.nesting, Nesting::Flat | Nesting::Split)
    }

    /// The block size for compressing `size` bytes.
    pub(super) fn block_size_for(&self, settings: &Settings, size: Option<u64>) -> usize {
        settings.block_size(size).min(if settings.memory_limit.is_some() {
            self.block_size
        } else {
            usize::MAX
        })
    }

    pub(super) fn sharing(&self, item: &Item, settings: &Settings, buffers: &BufferPool) -> Sharing {
        /// A file with fewer blocks than these four is not worth a lane while there is other work.
        const WORTH_A_LANE: u64 = 4 << 20;
        /// A smaller archive is not opened to see how much it holds: 64 MiB at most.
        const WORTH_A_LOOK: u64 = 64 << 10;
        /// About what its content is to an archive.
        const USUAL_EXPANSION: u64 = 4;
        let Some(size) = item.size.filter(|_| self.uses_threshold()) else { return Sharing::Always };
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
                let (has_blocks, last_len) = survey::glance(item, buffers);
                (has_blocks, size.max(last_len / USUAL_EXPANSION))
            }
        };
        // Ordinary gzip takes more work in all when it is shared out.
        if has_blocks && work >= shared_from { Sharing::Always } else { Sharing::IfIdle(work) }
    }

    /// What one archive may use for ordinary gzip.
    pub(super) fn limits(&self) -> Limits {
        let (Layout { lanes, pool_size, .. }, usual) = (self.layout(), Limits::for_threads(self.threads));
        let memory =
            (usual.memory / lanes as u64).min(Limits::for_threads(pool_size).memory).min(self.plain_memory);
        Limits { memory, prepare_room: limits::prefer_huge_pages, ..usual }
    }

    /// The mode for an output that somebody else opened, and may be writing to as well: offsets
    /// are used there only on request.
    pub(super) fn inherited_write(settings: &Settings) -> WriteMode {
        settings.write.unwrap_or(WriteMode::Stream)
    }
}
