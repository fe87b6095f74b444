//! Shares threads among files, as the plan's nesting says.

mod backlog;
#[cfg(test)]
mod tests;

use super::{Nesting, Plan};
use crate::engine::Crew;
use crate::storage::Spares;
use crate::sync::{lock, try_spawn};
use backlog::Backlog;
use std::sync::mpsc::{Receiver, sync_channel};
use std::sync::{Arc, Mutex};
use std::thread;

/// Calls `work` on every item that `items` yields, with the crew that is to handle its blocks.
pub fn run<I: Send + 'static>(
    plan: &Plan,
    spares: &Spares,
    items: impl FnOnce(&mut dyn FnMut(I)),
    is_small: impl Fn(&I) -> bool,
    work: impl Fn(I, &Crew) + Send + Sync + 'static,
) {
    let layout = plan.layout();
    let new_crew = || Crew::new(plan.engine, layout.pool_size, plan.in_flight, spares.clone());
    let (crew, alone) = (new_crew(), Crew::sequential(spares.clone()));
    if !plan.overlaps_files || plan.nesting == Nesting::Blocks {
        items(&mut |item| {
            let crew = if is_small(&item) { &alone } else { &crew };
            work(item, crew);
        });
        return;
    }

    let work = Arc::new(work);
    let backlog = Arc::new(Backlog::new(layout.pool_size));
    let queue_small = |item: I| {
        let (work, alone, ticket) = (work.clone(), alone.clone(), backlog.enter(item));
        crew.pool().submit(move || ticket.draw().into_iter().for_each(|item| work(item, &alone)));
    };
    if plan.nesting == Nesting::Split {
        let mut large = Vec::new();
        items(&mut |item| if is_small(&item) { queue_small(item) } else { large.push(item) });
        backlog.wait_until(0);
        return large.into_iter().for_each(|item| work(item, &crew));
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
                lanes += usize::from(try_spawn(scope, "pargz-lane", lane));
            }
            if lanes == 0 { work(item, &crew) } else { _ = large.send(item) }
        };
        items(&mut |item| if is_small(&item) { queue_small(item) } else { queue_large(item) });
        drop(large);
    });
    backlog.wait_until(0);
}
