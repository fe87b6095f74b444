//! A pool of `std` threads over one queue. Threads start when work first needs them.
//!
//! If the system refuses a thread, the pool goes on with those that it has. With none, the caller
//! does the work.
#![allow(unsafe_code)]

use crate::sync::{contain, lock, wait};
use std::cell::Cell;
use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, mpsc};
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
    SERVED.set(std::ptr::from_ref(shared).addr());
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
