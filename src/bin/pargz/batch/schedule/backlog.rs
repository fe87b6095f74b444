//! The small files that wait for a worker.

use crate::threads::{lock, wait};
use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex};
use std::thread::{self, ThreadId};

/// The walk pauses when this many files are unfinished, and goes on when half of them are done.
const MAX_UNFINISHED: usize = 1024;

struct State<I> {
    waiting: VecDeque<I>,
    unfinished: usize,
    /// The threads that have drawn a file, in the order in which they first did.
    workers: Vec<ThreadId>,
}

pub struct Backlog<I> {
    state: Mutex<State<I>>,
    shrank: Condvar,
    pool_size: usize,
}

/// The right to one waiting file, which counts as finished when this is dropped.
pub struct Claim<I>(Arc<Backlog<I>>);

impl<I> Backlog<I> {
    pub fn new(pool_size: usize) -> Self {
        Self {
            state: Mutex::new(State { waiting: VecDeque::new(), unfinished: 0, workers: Vec::new() }),
            shrank: Condvar::new(),
            pool_size,
        }
    }

    /// Queues `item`, after waiting if the backlog is full.
    pub fn enter(self: &Arc<Self>, item: I) -> Claim<I> {
        if lock(&self.state).unfinished >= MAX_UNFINISHED {
            self.wait_until(MAX_UNFINISHED / 2);
        }
        let mut state = lock(&self.state);
        state.waiting.push_back(item);
        state.unfinished += 1;
        Claim(self.clone())
    }

    /// Waits until no more than `most` files are unfinished. That must be 0 or half of [`MAX_UNFINISHED`],
    /// since the waiter is woken only at those counts.
    pub fn wait_until(&self, most: usize) {
        let mut state = lock(&self.state);
        while state.unfinished > most {
            state = wait(&self.shrank, state);
        }
    }
}

impl<I> Claim<I> {
    /// Takes a waiting file. Each worker draws from its own part of the queue, and so mostly works in a
    /// folder of its own. Workers in one folder would queue for its lock, twice for every file.
    pub fn draw(&self) -> Option<I> {
        let mut state = lock(&self.0.state);
        let me = thread::current().id();
        let worker_index = state.workers.iter().position(|&worker| worker == me).unwrap_or_else(|| {
            state.workers.push(me);
            state.workers.len() - 1
        });
        let index = state.waiting.len().saturating_sub(1) * worker_index / (self.0.pool_size - 1).max(1);
        state.waiting.remove(index)
    }
}

impl<I> Drop for Claim<I> {
    fn drop(&mut self) {
        let mut state = lock(&self.0.state);
        state.unfinished -= 1;
        if state.unfinished == 0 || state.unfinished == MAX_UNFINISHED / 2 {
            self.0.shrank.notify_one();
        }
    }
}
