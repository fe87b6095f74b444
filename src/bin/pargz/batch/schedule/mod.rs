//! Shares threads among files, as the plan's nesting says.

mod backlog;
mod sharing;
#[cfg(test)]
mod tests;

use super::plan::Sharing;
use super::{Nesting, Plan};
use crate::threads::{lock, try_spawn};
use backlog::Backlog;
use pargz::frontend::MemoryPlan;
use pargz::{Engine, Options, Pool};
use std::sync::mpsc::{Receiver, sync_channel};
use std::sync::{Arc, Mutex};
use std::thread;

/// The threads that are to work on the blocks of a file, and their share of the memory.
#[derive(Clone)]
pub struct Workers {
    engine: Engine,
    pool: Pool,
    memory: MemoryPlan,
}

impl Workers {
    pub fn apply_to(&self, options: Options) -> Options {
        self.memory.apply_to(options).engine(self.engine).pool(&self.pool)
    }
}

/// Calls `work` on every item that `items` yields, with the workers that are to handle its blocks.
pub fn run<I: Send + 'static>(
    plan: &Plan,
    items: impl FnOnce(&mut dyn FnMut(I)),
    sharing: impl Fn(&I) -> Sharing,
    work: impl Fn(I, &Workers) + Send + Sync + 'static,
) {
    let layout = plan.lanes();
    let new_workers =
        || Workers { engine: plan.engine, pool: Pool::new(layout.pool_size), memory: plan.memory };
    let workers = new_workers();
    let alone = Workers { engine: Engine::Seq, ..workers.clone() };
    if !plan.overlaps_files || plan.nesting == Nesting::Blocks {
        items(&mut |item| {
            let workers = if sharing(&item) == Sharing::Never { &alone } else { &workers };
            work(item, workers);
        });
        return;
    }

    let items = |each: &mut dyn FnMut(I, bool)| sharing::decide(plan.memory.threads, items, sharing, each);
    let work = Arc::new(work);
    let backlog = Arc::new(Backlog::new(layout.pool_size));
    let queue_small = |item: I| {
        let work = work.clone();
        let alone = alone.clone();
        let claim = backlog.enter(item);
        workers.pool.spawn(move || claim.draw().into_iter().for_each(|item| work(item, &alone)));
    };
    if plan.nesting == Nesting::Split {
        let mut large = Vec::new();
        items(&mut |item, is_shared| if is_shared { large.push(item) } else { queue_small(item) });
        backlog.wait_until(0);
        return large.into_iter().for_each(|item| work(item, &workers));
    }

    let (large, waiting) = sync_channel(0);
    let waiting: Mutex<Receiver<I>> = Mutex::new(waiting);
    thread::scope(|scope| {
        let mut lanes = 0;
        let mut queue_large = |item: I| {
            if lanes < layout.count {
                let workers = if layout.shares_pool { workers.clone() } else { new_workers() };
                let work = &work;
                let waiting = &waiting;
                let next = move || lock(waiting).recv().ok();
                let lane = move || std::iter::from_fn(next).for_each(|item| work(item, &workers));
                lanes += usize::from(try_spawn(scope, "pargz-lane", lane));
            }
            if lanes == 0 { work(item, &workers) } else { _ = large.send(item) }
        };
        items(&mut |item, is_shared| if is_shared { queue_large(item) } else { queue_small(item) });
        drop(large);
    });
    backlog.wait_until(0);
}
