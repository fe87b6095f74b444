//! A pool of `std` threads over one queue. Threads start when work first needs them.
//!
//! If the system refuses a thread, the pool goes on with those that it has. With none, the caller
//! does the work.

use crate::sync::{contain, lock, meet_and_lock, wait};
use std::cell::Cell;
use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex};
use std::thread::{self, JoinHandle};

type Work = Box<dyn FnOnce() + Send>;

thread_local! {
    /// The address of the [`Shared`] that this thread serves, or 0.
    static SERVED: Cell<usize> = const { Cell::new(0) };
}

#[derive(Default)]
struct State {
    queue: VecDeque<Work>,
    threads: Vec<JoinHandle<()>>,
    idle: usize,
    is_refused_threads: bool,
    closing: bool,
}

#[derive(Default)]
struct Shared {
    state: Mutex<State>,
    work_arrived: Condvar,
}

/// Dropping the pool finishes the queue and joins the threads.
pub struct ThreadPool {
    shared: Arc<Shared>,
    size: usize,
}

impl ThreadPool {
    pub fn new(size: usize) -> Self {
        Self { shared: Arc::default(), size }
    }

    pub fn size(&self) -> usize {
        self.size
    }

    /// Whether the caller is one of its workers.
    pub fn has_this_thread(&self) -> bool {
        SERVED.get() == Arc::as_ptr(&self.shared).addr()
    }

    /// Whether work would run beside the caller.
    pub fn has_worker(&self) -> bool {
        let mut state = lock(&self.shared.state);
        if state.threads.is_empty() {
            self.grow(&mut state);
        }
        !state.threads.is_empty()
    }

    /// Whether jobs are waiting for which no worker is free.
    pub fn has_queued_jobs(&self) -> bool {
        let state = lock(&self.shared.state);
        state.queue.len() > state.idle && (state.threads.len() == self.size || state.is_refused_threads)
    }

    pub fn submit(&self, work: impl FnOnce() + Send + 'static) {
        self.enqueue(Box::new(work), VecDeque::push_back);
    }

    /// Like [`submit`](Self::submit), but ahead of everything queued.
    pub fn submit_urgent(&self, work: impl FnOnce() + Send + 'static) {
        self.enqueue(Box::new(work), VecDeque::push_front);
    }

    fn grow(&self, state: &mut State) {
        if state.threads.len() < self.size && !state.is_refused_threads {
            let shared = self.shared.clone();
            match thread::Builder::new().name("pargz-worker".into()).spawn(move || serve(&shared)) {
                Ok(thread) => state.threads.push(thread),
                Err(_) => state.is_refused_threads = true,
            }
        }
    }

    fn enqueue(&self, work: Work, push: fn(&mut VecDeque<Work>, Work)) {
        let mut state = meet_and_lock(&self.shared.state);
        if state.queue.len() >= state.idle {
            self.grow(&mut state);
        }
        if state.threads.is_empty() {
            drop(state);
            return run(work);
        }
        push(&mut state.queue, work);
        let anyone_idle = state.idle > 0;
        drop(state);
        if anyone_idle {
            self.shared.work_arrived.notify_one();
        }
    }
}

/// Jobs report their own panics. This only keeps the thread for the next one.
fn run(work: Work) {
    _ = contain(|| {
        work();
        Ok(())
    });
}

fn serve(shared: &Shared) {
    SERVED.set(std::ptr::from_ref(shared).addr());
    let mut state = meet_and_lock(&shared.state);
    loop {
        if let Some(work) = state.queue.pop_front() {
            drop(state);
            run(work);
            state = meet_and_lock(&shared.state);
        } else if state.closing {
            return;
        } else {
            state.idle += 1;
            state = wait(&shared.work_arrived, state);
            state.idle -= 1;
        }
    }
}

impl Drop for ThreadPool {
    fn drop(&mut self) {
        let mut state = lock(&self.shared.state);
        state.closing = true;
        let threads = std::mem::take(&mut state.threads);
        drop(state);
        self.shared.work_arrived.notify_all();
        // A job may have held the last handle. Its thread cannot wait for itself, or for a thread
        // that waits for that job.
        if !self.has_this_thread() {
            threads.into_iter().for_each(|thread| _ = thread.join());
        }
    }
}
