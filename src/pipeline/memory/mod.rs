//! The one account of memory: what the parts say they need, and the plan that fits a limit.

mod demand;
#[cfg(test)]
mod tests;

pub use demand::{Demand, Layout};

use super::decompress::{Decompressor, ParallelLimits};
use crate::allowance::{Allowance, BlockBudget, Refusal};
use crate::codec::{self, TABLES_MEMORY};
use crate::engine::{Engine, STACK_MEMORY, buffer_memory};
use crate::error::{Error, ErrorKind, Result};
use crate::io::READ_SIZE;
use crate::options::{DEFAULT_BLOCK, MemoryBound, Options};
use crate::size::exact_size;

/// Threads are given up down to this many before blocks shrink.
const THREADS_KEPT: usize = 4;
/// Blocks below this cost over 8% in size and save next to no memory.
const BLOCK_FLOOR: usize = 32 << 10;

/// Threads and blocks that keep several streams within one limit. For one stream,
/// [`Options::memory_limit`] is enough.
///
/// ```
/// use pargz::frontend::{Demand, Layout, MemoryPlan};
///
/// let mut demand = Demand::default();
/// demand.limit = Some(100 << 20);
/// let options = pargz::Options::new().threads(64);
/// let plan = MemoryPlan::fit(&options, demand, &|threads, _block_size| {
///     let mut layout = Layout::one_stream(threads);
///     layout.streams = 3;
///     layout
/// })?;
/// assert!(plan.threads < 64 && plan.memory <= 100 << 20);
///
/// // Up to three streams may now run with these.
/// let options = plan.apply_to(options).pool(&pargz::Pool::new(plan.threads));
/// pargz::compress_to_vec(b"text", &options)?;
/// # Ok::<(), pargz::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct MemoryPlan {
    /// The number of threads to lay out.
    pub threads: usize,
    /// The largest block to write.
    pub block_size: usize,
    /// How many blocks each stream holds at once.
    pub in_flight: usize,
    /// An upper estimate of the peak of resident memory.
    pub memory: u64,
    pub(crate) allowance: Allowance,
}

/// A number of threads and a block size, with the layout for them.
#[derive(Clone, Copy)]
struct Choice {
    threads: usize,
    block_size: usize,
    layout: Layout,
}

/// The fixed terms of the account.
struct Account<'a> {
    options: &'a Options,
    demand: Demand,
    layout_for: &'a dyn Fn(usize, usize) -> Layout,
}

/// The next size down the ladder 16M, 12M, 8M, 6M, 4M, ...
fn step_down(block_size: usize) -> usize {
    let power = 1 << (block_size - 1).ilog2();
    if block_size > power + power / 2 { power + power / 2 } else { power }
}

impl Account<'_> {
    fn choice(&self, threads: usize, block_size: usize) -> Choice {
        Choice { threads, block_size, layout: (self.layout_for)(threads, block_size) }
    }

    /// The memory that `choice` needs, where each stream holds `in_flight` blocks.
    fn total(&self, Choice { block_size, layout, .. }: Choice, in_flight: usize) -> u64 {
        let engine = self.options.engine;
        let own_buffers = |is_parallel: bool| match self.demand.decodes {
            true => Decompressor::memory(block_size, is_parallel),
            false => READ_SIZE as u64 + if layout.reuses_buffers { buffer_memory(block_size) } else { 0 },
        };
        let copies = if layout.holds_output { 2 } else { 1 };
        let stream = copies * engine.memory(in_flight, block_size) + own_buffers(layout.pool_size > 1);
        let lone_stream = Engine::Seq.memory(1, block_size) + own_buffers(false);
        let search = if self.demand.decodes { 0 } else { codec::search_memory(self.options.level) };
        let threads = layout.streams + if engine == Engine::Seq { 0 } else { layout.workers };
        layout.streams as u64 * stream
            + layout.lone_streams as u64 * lone_stream
            + threads as u64 * (STACK_MEMORY + TABLES_MEMORY + search)
            + layout.other_memory
    }

    /// The first of `choices` that fits `limit`, with as many blocks in flight as fit. Failing that,
    /// the least that any needs.
    fn first_within(
        &self,
        limit: u64,
        choices: impl Iterator<Item = Choice>,
    ) -> std::result::Result<(Choice, usize), u64> {
        let mut least = u64::MAX;
        for choice in choices {
            // With fewer blocks in flight than threads, some threads would have nothing to do.
            let counts = choice.layout.pool_size..=choice.layout.usual_in_flight(self.options.engine);
            least = least.min(self.total(choice, *counts.start()));
            if least <= limit {
                let in_flight = counts.rev().find(|&in_flight| self.total(choice, in_flight) <= limit);
                return Ok((choice, in_flight.unwrap_or(1)));
            }
        }
        Err(least)
    }

    /// From `asked` down to the least. Large blocks are favoured over threads.
    fn descent(&self, asked: Choice, may_shrink_blocks: bool) -> impl Iterator<Item = Choice> {
        let is_last = move |block_size: usize| !may_shrink_blocks || block_size <= BLOCK_FLOOR;
        let sizes = std::iter::successors(Some(asked.block_size), move |&size| {
            (!is_last(size)).then(|| step_down(size))
        });
        sizes.flat_map(move |block_size| {
            let fewest = if is_last(block_size) { 1 } else { asked.threads.min(THREADS_KEPT) };
            (fewest..=asked.threads).rev().map(move |threads| self.choice(threads, block_size))
        })
    }

    fn plan(&self, asked: Choice, chosen: Choice, in_flight: usize) -> MemoryPlan {
        let Demand { decodes, limit, target, .. } = self.demand;
        let Choice { threads, block_size, layout } = chosen;
        let streams = layout.streams.max(1) as u64;
        let usual_parallel =
            if decodes && layout.pool_size > 1 { layout.parallel_memory(threads) } else { 0 };
        let needed = self.total(chosen, in_flight);
        let wished = needed + streams * usual_parallel;
        let bound = limit.into_iter().chain(target).min();
        let blocks = bound.map(|bound| {
            let bytes = bound.saturating_sub(self.total(chosen, 0)) / streams;
            let largest = bytes / (BlockBudget::COPIES * in_flight as u64);
            let refusal = Refusal { overhead: self.total(asked, 0), streams: asked.layout.streams as u64 };
            BlockBudget {
                block_size: block_size.max(if limit.is_some() {
                    0
                } else {
                    largest.try_into().unwrap_or(usize::MAX)
                }),
                bytes,
                is_tight: limit.is_some() || wished > bound,
                refusal: Some(refusal).filter(|_| limit == Some(bound)),
            }
        });
        let parallel_memory = blocks
            .map_or(usual_parallel, |blocks| usual_parallel.min(blocks.bytes + ParallelLimits::LEAST_MEMORY));
        MemoryPlan {
            threads,
            block_size,
            in_flight,
            memory: wished.min(bound.unwrap_or(u64::MAX)).max(needed),
            allowance: Allowance { threads: layout.pool_size, in_flight, parallel_memory, blocks },
        }
    }
}

impl MemoryPlan {
    /// The most generous plan within the limits, for the engine, level and threads of `options`.
    /// `layout_for` says how the caller would use a number of threads, with blocks of a size.
    ///
    /// First blocks in flight give way, then threads down to four, then the block size if it may
    /// (16M, 12M, 8M, 6M and so on to 32K), and then the remaining threads.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::Memory`] if the limit cannot be kept. The message names the least that would do.
    /// [`ErrorKind::InvalidOption`] if the options, or the block size of `demand`, are out of range.
    pub fn fit(
        options: &Options,
        demand: Demand,
        layout_for: &dyn Fn(usize, usize) -> Layout,
    ) -> Result<Self> {
        options.validate()?;
        let usual_size = if demand.decodes { DEFAULT_BLOCK } else { options.effective_block_size() };
        let block_size = demand.block_size.unwrap_or(usual_size);
        if !(1..=3 * *Options::BLOCK_SIZES.end()).contains(&block_size) {
            return Err(Error::new(ErrorKind::InvalidOption, "no block has that size"));
        }
        let account = Account { options, demand, layout_for };
        let threads = if options.engine == Engine::Seq { 1 } else { options.effective_threads() };
        let asked = account.choice(threads, block_size);

        let limit = demand.limit.unwrap_or(u64::MAX);
        let choices = account.descent(asked, demand.may_shrink_blocks && !demand.decodes);
        let (mut chosen, mut in_flight) = account.first_within(limit, choices).map_err(|least| {
            let least = exact_size(least.next_multiple_of(1024));
            let limit = exact_size(limit);
            Error::new(
                ErrorKind::Memory,
                format!("a memory limit of {limit} cannot be met; the least that would do is {least}"),
            )
        })?;
        if let Some(target) = demand.target.filter(|&target| target < limit) {
            let least = (account.choice(1, chosen.block_size), 1);
            (chosen, in_flight) =
                account.first_within(target, account.descent(chosen, false)).unwrap_or(least);
        }
        Ok(account.plan(asked, chosen, in_flight))
    }

    /// `options` for one of the streams, which then keeps to its share. It replaces a memory limit
    /// in them, and leaves their block size to the caller.
    #[must_use]
    pub fn apply_to(&self, mut options: Options) -> Options {
        options.memory = MemoryBound::Share(self.allowance);
        options
    }
}
