//! How the nestings differ, shown with stand-in files that wait for one another.

use super::*;
use crate::batch::{Coding, Settings};
use std::collections::HashSet;
use std::sync::Barrier;

#[derive(Clone, Copy, Debug, PartialEq)]
struct Seen {
    name: char,
    thread: thread::ThreadId,
    pool_size: usize,
}

/// Runs the files `names`, of which capitals are large, on nine threads. Those in `together` do
/// not end until all of them have begun. Returns them in the order in which they ended.
fn schedule(nesting: Nesting, names: &str, together: &'static str) -> Vec<Vec<Seen>> {
    let on = |engine| {
        let coding = Coding { threads: Some(9), engine, ..Coding::default() };
        let plan = Plan::for_many_files(&Settings { nesting, coding, ..Settings::default() });
        let log = Arc::new(Mutex::new(Vec::new()));
        let meeting = Barrier::new(together.len());
        let record = log.clone();
        let work = move |name: char, workers: &Workers| {
            if together.contains(name) {
                meeting.wait();
            }
            lock(&record).push(Seen {
                name,
                thread: thread::current().id(),
                pool_size: if workers.engine == Engine::Seq { 1 } else { workers.pool.threads() },
            });
        };
        run(
            &plan,
            |each| names.chars().for_each(each),
            |name| {
                if nesting.uses_threshold() && name.is_lowercase() { Sharing::Never } else { Sharing::Always }
            },
            work,
        );
        lock(&log).clone()
    };
    vec![on(Engine::Threads), on(Engine::Arena)]
}

fn distinct<T: std::hash::Hash + Eq>(seen: &[Seen], key: fn(&Seen) -> T) -> usize {
    seen.iter().map(key).collect::<HashSet<_>>().len()
}

#[test]
fn flat_overlaps_small_and_large_files() {
    for mut seen in schedule(Nesting::Flat, "AbcD", "AbcD") {
        assert!(seen.iter().all(|file| file.pool_size == if file.name.is_lowercase() { 1 } else { 9 }));
        seen.retain(|file| file.name.is_uppercase());
        assert_eq!((seen.len(), distinct(&seen, |file| file.thread)), (2, 2));
    }
}

#[test]
fn split_does_small_files_together_and_then_large_ones_in_turn() {
    for seen in schedule(Nesting::Split, "AbcD", "bc") {
        assert_eq!([seen[2].name, seen[3].name], ['A', 'D']);
        assert!(seen[2].thread == seen[3].thread && seen[3].pool_size == 9 && seen[0].pool_size == 1);
    }
}

#[test]
fn blocks_gives_every_file_the_whole_pool_in_turn() {
    for seen in schedule(Nesting::Blocks, "AbcD", "") {
        assert_eq!(seen.iter().map(|file| file.name).collect::<String>(), "AbcD");
        assert!(seen.iter().all(|file| file.pool_size == 9) && distinct(&seen, |file| file.thread) == 1);
    }
}

#[test]
fn oversubscribe_runs_p_files_with_p_threads_each() {
    for seen in schedule(Nesting::Oversubscribe, "abcdEFGHIjk", "abcdEFGHI") {
        assert!(seen.iter().all(|file| file.pool_size == 9) && distinct(&seen, |file| file.thread) == 9);
    }
}

#[test]
fn sqrt_divides_the_threads_among_a_few_files() {
    for seen in schedule(Nesting::Sqrt, "abCdeF", "abC") {
        assert!(seen.iter().all(|file| file.pool_size == 3) && distinct(&seen, |file| file.thread) == 3);
    }
}
