//! The memory that the program needs beside the library's streams. The library fits the sum to the limits.

use super::lanes::Lanes;
use crate::batch::{Action, Settings, verify};
use crate::failure::Result;
use crate::files::{MAP_STEP, WriteMode};
use pargz::frontend::{Demand, Layout, MemoryPlan};

/// The resident memory of the program, its libraries, and the queue of small files.
const BASE: u64 = 5 << 20;
/// The memory for a file's entry in one list (a folder's listing, a manifest, a batch), without its name.
const PER_FILE: u64 = 128;
/// The address space of the program and its libraries.
const BASE_SPACE: u64 = 16 << 20;
/// The address space that a thread takes beyond its resident memory, most of it for the stack.
const THREAD_SPACE: u64 = 3 << 20;

/// What is known of a run's files and surroundings.
#[derive(Clone, Copy, Default)]
pub struct Load {
    pub overlaps_files: bool,
    /// How many files there are, and the length of all their paths. Zero if they were not counted.
    pub files: u64,
    pub name_bytes: u64,
    /// The memory for the lines of manifests that are read.
    pub manifest_bytes: u64,
    pub largest_block: Option<usize>,
    /// The memory limit of the cgroup.
    pub container_limit: Option<u64>,
    /// The limit of `ulimit -v` or `ulimit -d`.
    pub address_space: Option<u64>,
}

impl Load {
    /// The memory to stay under, where fewer threads can achieve that. Half of each limit is left for the
    /// page cache, for other processes, and for the slack of the allocator.
    pub fn target(&self) -> Option<u64> {
        let space = self.address_space.map(|space| space.saturating_sub(BASE_SPACE));
        self.container_limit.into_iter().chain(space).min().map(|limit| limit / 2)
    }

    fn layout(&self, settings: &Settings, threads: usize, block_size: usize) -> Layout {
        let lanes = Lanes::new(settings.nesting, threads, self.overlaps_files);
        let mut layout = Layout::one_stream(lanes.pool_size);
        layout.streams = lanes.count;
        layout.workers = lanes.workers();
        layout.lone_streams =
            if self.overlaps_files && settings.nesting.uses_threshold() { threads } else { 0 };
        layout.reuses_buffers = self.files != 1;

        let maps_whole_blocks =
            settings.action != Action::Compress && settings.write_mode() == WriteMode::Mmap;
        let mapping = if maps_whole_blocks { block_size } else { block_size.min(MAP_STEP) };
        let comparisons = if settings.verify { layout.streams + layout.lone_streams } else { 0 };
        let lists = if settings.manifest.is_some() || settings.remove { 3 } else { 1 };
        let stacks = if self.address_space.is_some() { layout.workers + layout.streams } else { 0 };
        layout.other_memory = BASE
            + layout.workers as u64 * mapping as u64
            + comparisons as u64 * 2 * verify::BUFFER_SIZE as u64
            + stacks as u64 * THREAD_SPACE
            + lists * (self.files * PER_FILE + self.name_bytes)
            + self.manifest_bytes;
        layout
    }

    /// The plan with the most threads, up to `threads`, and the most blocks that the limits allow.
    pub fn fit(&self, settings: &Settings, threads: usize) -> Result<MemoryPlan> {
        let mut demand = Demand::default();
        demand.decodes = settings.action != Action::Compress;
        demand.block_size = self.largest_block;
        demand.limit = settings.memory_limit;
        demand.may_shrink_blocks = true;
        demand.target = self.target();
        let options = settings.coding.options().threads(threads);
        MemoryPlan::fit(&options, demand, &|threads, block_size| self.layout(settings, threads, block_size))
    }
}
