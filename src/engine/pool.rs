//! A pool of `std` threads over one queue. Threads start when work first needs them.
//!
//! If the system refuses a thread, the pool goes on with those that it has. With none, the caller
//! does the work.
#![allow(unsafe_code)]

use crate::sync::{contain, lock, wait};
use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, mpsc};
use std::thread::{self, JoinHandle};

type Work = Box<dyn FnOnce() + Send>;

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
pub struct Pool {
    shared: Arc<Shared>,
    size: usize,
}

impl Pool {
    pub fn new(size: usize) -> Self {
        Self { shared: Arc::default(), size }
    }

    pub fn size(&self) -> usize {
        self.size
    }

    /// Whether work would run beside the caller.
    pub fn has_worker(&self) -> bool {
        let mut state = lock(&self.shared.state);
        if state.threads.is_empty() {
            self.grow(&mut state);
        }
        !state.threads.is_empty()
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
        let mut state = lock(&self.shared.state);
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

    /// Runs `each` on every item, in parallel and starting in order, and waits for all of them.
    /// Must not be called from this pool's own threads.
    pub fn for_each<I: Send>(&self, items: impl Iterator<Item = I>, each: impl Fn(I) + Sync) {
        /// Waits, on every way out, until each sender that went into a job is gone.
        struct Barrier(Option<mpsc::Sender<()>>, mpsc::Receiver<()>);
        impl Drop for Barrier {
            fn drop(&mut self) {
                self.0 = None;
                _ = self.1.recv();
            }
        }
        let (sender, receiver) = mpsc::channel();
        let barrier = Barrier(Some(sender), receiver);
        for item in items {
            let each = &each;
            let borrowing: Box<dyn FnOnce() + Send + '_> = Box::new(move || each(item));
            // SAFETY: only the lifetime changes. The job below drops its sender after
            // `borrowing` has been consumed, and `barrier` keeps this function from returning or
            // unwinding before then.
            let work: Work = unsafe { std::mem::transmute(borrowing) };
            let sender = barrier.0.clone();
            self.submit(move || {
                let _held_past_a_panic = sender;
                work();
            });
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
    let mut state = lock(&shared.state);
    loop {
        if let Some(work) = state.queue.pop_front() {
            drop(state);
            run(work);
            state = lock(&shared.state);
        } else if state.closing {
            return;
        } else {
            state.idle += 1;
            state = wait(&shared.work_arrived, state);
            state.idle -= 1;
        }
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        let mut state = lock(&self.shared.state);
        state.closing = true;
        let threads = std::mem::take(&mut state.threads);
        drop(state);
        self.shared.work_arrived.notify_all();
        for thread in threads {
            _ = thread.join();
        }
    }
}
