//! What a plan costs in resident memory, and how it gives way under a limit.

use super::Plan;
use crate::cli::batch::{Action, Settings};
use crate::cli::files::{MAP_STEP, WriteMode};
use crate::engine::Engine;
use crate::error::{Error, ErrorKind, Result};
use crate::pipeline::MemoryBudget;
use crate::size::exact_size;

const MIB: u64 = 1 << 20;
/// The program, its libraries, and the queue of small files.
const BASE: u64 = 5 * MIB;
/// A thread's stack and codec state.
const PER_THREAD: u64 = 3 * MIB / 2;
/// The read buffer and window of one stream, and its buffer for `--verify`.
const PER_STREAM: u64 = MIB / 2;
/// The least that a lane has for decoding ordinary gzip in parallel, besides the room of its blocks.
const PER_PLAIN: u64 = 5 * MIB;
/// A file's place in a list, without its name: its folder's listing, a manifest, a batch.
const PER_FILE: u64 = 128;
/// Threads are given up down to this many before blocks shrink.
const THREADS_KEPT: usize = 4;
/// Blocks below this cost over 8% in size and save next to no memory.
const BLOCK_FLOOR: usize = 32 << 10;

/// What a run must remember about its files.
#[derive(Clone, Copy, Default)]
pub struct Load {
    pub files: u64,
    pub name_bytes: u64,
    pub manifest_bytes: u64,
}

fn estimate(plan: &Plan, settings: &Settings, Load { files, name_bytes, manifest_bytes }: Load) -> u64 {
    let layout = plan.layout();
    let (lanes, block) = (layout.lanes as u64, plan.block_size as u64);
    let workers = match plan.engine {
        Engine::Seq => 0,
        _ if layout.shares_pool => plan.threads as u64,
        _ => lanes * layout.pool_size as u64,
    };
    let small_files = if plan.overlaps_files && plan.uses_threshold() { workers } else { 0 };
    let streams = lanes + small_files;
    let decodes = settings.action != Action::Compress;

    // A block has an input and an output buffer. Any buffer may have held a block before, and so
    // may a stream's own once there have been other files.
    let own_buffers = if decodes { 2 } else { u64::from(files > 1) };
    let buffers = 2 * (lanes * plan.in_flight as u64 + small_files) + own_buffers * streams;
    let mapped = if decodes && plan.write == WriteMode::Mmap { block } else { block.min(MAP_STEP as u64) };
    let plain_lanes = if decodes && layout.pool_size > 1 { lanes } else { 0 };
    let lists = 1 + 2 * u64::from(settings.manifest.is_some() || settings.remove);
    BASE + buffers * (block + block / 1024 + 4096)
        + (workers + lanes) * PER_THREAD
        + if plan.engine == Engine::Seq { 1 } else { workers + lanes } * settings.search_memory()
        + workers.max(1) * mapped
        + streams * PER_STREAM
        + plain_lanes * PER_PLAIN
        + lists * (files * PER_FILE + name_bytes)
        + manifest_bytes
}

/// The next size down the ladder 16M, 12M, 8M, 6M, 4M, ...
fn step_down(block: usize) -> usize {
    let power = 1 << (block - 1).ilog2();
    if block > power + power / 2 { power + power / 2 } else { power }
}

/// The most generous plan within the limit. Large blocks are favoured over threads.
pub fn fit(asked: Plan, settings: &Settings, load: Load) -> Result<Plan> {
    let costed = |plan: Plan| Plan { memory: estimate(&plan, settings, load), ..plan };
    let Some(limit) = settings.memory_limit else {
        let plan = costed(asked);
        let is_shared = settings.action != Action::Compress && plan.threads > 1;
        let plain = if is_shared { plan.layout().lanes as u64 * plan.limits().memory } else { 0 };
        return Ok(Plan { memory: plan.memory + plain, ..plan });
    };

    let mut choices: Vec<(usize, usize)> = Vec::new();
    let mut block = asked.block_size;
    while settings.action == Action::Compress && block > BLOCK_FLOOR {
        choices
            .extend((asked.threads.min(THREADS_KEPT)..=asked.threads).rev().map(|threads| (block, threads)));
        block = step_down(block);
    }
    choices.extend((1..=asked.threads).rev().map(|threads| (block, threads)));

    let mut least = u64::MAX;
    for (block_size, threads) in choices {
        let plan = Plan { block_size, threads, ..asked.clone() };
        let pool_size = plan.layout().pool_size;
        // With fewer blocks in flight than threads, some threads would have nothing to do.
        for in_flight in (pool_size..=plan.usual_in_flight()).rev() {
            let plan = costed(Plan { in_flight, ..plan.clone() });
            if plan.memory <= limit {
                let without_blocks =
                    |plan: &Plan| estimate(&Plan { in_flight: 0, ..plan.clone() }, settings, load);
                let budget = limit.saturating_sub(without_blocks(&plan)) / plan.layout().lanes as u64;
                let budget = MemoryBudget {
                    block_size,
                    budget,
                    overhead: without_blocks(&asked),
                    lanes: asked.layout().lanes as u64,
                };
                let plain_memory = plan
                    .plain_memory
                    .min(budget.budget + if settings.action == Action::Compress { 0 } else { PER_PLAIN });
                return Ok(Plan { budget: Some(budget), plain_memory, ..plan });
            }
            least = least.min(plan.memory);
        }
    }
    let least = exact_size(least.next_multiple_of(1024));
    Err(Error::new(
        ErrorKind::Memory,
        format!("a memory limit of {} cannot be met; the least that would do is {least}", exact_size(limit)),
    ))
}

#[cfg(test)]
#[test]
fn the_ladder_alternates_halves_and_three_quarters() {
    let sizes: Vec<usize> =
        std::iter::successors(Some(16 << 20), |&block| Some(step_down(block))).take(6).collect();
    assert_eq!(sizes, [16, 12, 8, 6, 4, 3].map(|mib| mib << 20));
    assert_eq!([step_down(13 << 20), step_down(9 << 20)], [12 << 20, 8 << 20]);
}
