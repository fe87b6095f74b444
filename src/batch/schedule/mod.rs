//! Shares threads among files, as the plan's nesting says.

use super::{Nesting, Plan};
use crate::engine::Crew;
use crate::error::Result;
use crate::storage::Spares;
use crate::sync::{lock, spawn_failed, wait};
use std::sync::mpsc::{Receiver, sync_channel};
use std::sync::{Arc, Condvar, Mutex};
use std::thread;

/// The walk pauses when so many small files wait, and goes on when half of them are done.
const BACKLOG: usize = 512;

/// Counts the small files that are queued or in work.
#[derive(Default)]
struct Backlog {
    count: Mutex<usize>,
    shrank: Condvar,
}

/// One file's place in the backlog.
struct Ticket(Arc<Backlog>);

impl Backlog {
    fn enter(self: &Arc<Self>) -> Ticket {
        if *lock(&self.count) >= BACKLOG {
            self.wait_until(BACKLOG / 2);
        }
        *lock(&self.count) += 1;
        Ticket(self.clone())
    }

    fn wait_until(&self, most: usize) {
        let mut count = lock(&self.count);
        while *count > most {
            count = wait(&self.shrank, count);
        }
    }
}

impl Drop for Ticket {
    fn drop(&mut self) {
        let mut count = lock(&self.0.count);
        *count -= 1;
        if matches!(*count, 0) || *count == BACKLOG / 2 {
            self.0.shrank.notify_one();
        }
    }
}

/// Calls `work` on every item that `items` yields, with the crew that is to handle its blocks.
pub fn run<I: Send + 'static>(
    plan: &Plan,
    spares: &Spares,
    items: impl FnOnce(&mut dyn FnMut(I)),
    is_small: impl Fn(&I) -> bool,
    work: impl Fn(I, &Crew) + Send + Sync + 'static,
) -> Result<()> {
    let layout = plan.layout();
    let new_crew = || Crew::new(plan.engine, layout.pool_size, plan.in_flight, spares.clone());
    let (crew, alone) = (new_crew(), Crew::sequential(spares.clone()));
    if !plan.overlaps_files || plan.nesting == Nesting::Blocks {
        items(&mut |item| {
            let crew = if is_small(&item) { &alone } else { &crew };
            work(item, crew);
        });
        return Ok(());
    }

    let work = Arc::new(work);
    let backlog = Arc::new(Backlog::default());
    let queue_small = |item: I| {
        let (work, alone, ticket) = (work.clone(), alone.clone(), backlog.enter());
        crew.pool().submit(move || {
            let _ticket = ticket;
            work(item, &alone);
        })
    };
    let mut result = Ok(());
    if plan.nesting == Nesting::Split {
        let mut large = Vec::new();
        items(&mut |item| match is_small(&item) {
            true if result.is_ok() => result = queue_small(item),
            true => {}
            false => large.push(item),
        });
        backlog.wait_until(0);
        return result.map(|()| large.into_iter().for_each(|item| work(item, &crew)));
    }

    let (large, waiting) = sync_channel(0);
    let waiting: Mutex<Receiver<I>> = Mutex::new(waiting);
    thread::scope(|scope| {
        let mut lanes = 0;
        let mut queue_large = |item: I| {
            if lanes < layout.lanes {
                let crew = if layout.shares_pool { crew.clone() } else { new_crew() };
                let (work, waiting) = (&work, &waiting);
                let next = move || lock(waiting).recv().ok();
                let lane = move || std::iter::from_fn(next).for_each(|item| work(item, &crew));
                thread::Builder::new()
                    .name("pargz-lane".into())
                    .spawn_scoped(scope, lane)
                    .map_err(spawn_failed)?;
                lanes += 1;
            }
            _ = large.send(item);
            Ok(())
        };
        items(&mut |item| {
            if result.is_ok() {
                result = if is_small(&item) { queue_small(item) } else { queue_large(item) };
            }
        });
        drop(large);
    });
    backlog.wait_until(0);
    result
}

#[cfg(test)]
mod tests;
