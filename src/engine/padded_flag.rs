//! A ready signal from one worker to one waiter.

use crate::sync::{lock, meet, wait};
use std::sync::atomic::{AtomicU8, Ordering};
use std::sync::{Condvar, Mutex};

const LOWERED: u8 = 0;
const AWAITED: u8 = 1;
const RAISED: u8 = 2;

/// Where the waiter sleeps. The flags of a ring share one.
#[derive(Default)]
pub struct Waker {
    mutex: Mutex<()>,
    condvar: Condvar,
}

/// An atomic flag alone on its cache line, so that raising one does not slow its neighbours.
/// 128 bytes cover Apple's lines and the pairs of 64 that x86 prefetches together.
#[derive(Default)]
#[repr(align(128))]
pub struct PaddedFlag(AtomicU8);

impl PaddedFlag {
    /// Makes a system call only if the waiter sleeps on this very flag.
    pub fn raise(&self, waker: &Waker) {
        meet();
        // Release: whoever sees RAISED also sees the work done before it.
        if self.0.swap(RAISED, Ordering::Release) == AWAITED {
            // The waiter holds the mutex from setting AWAITED until it sleeps. Taking it here
            // means that the notification cannot come between the two and be lost.
            drop(lock(&waker.mutex));
            waker.condvar.notify_one();
        }
    }

    pub fn is_raised(&self) -> bool {
        // Acquire: pairs with the Release in `raise`.
        self.0.load(Ordering::Acquire) == RAISED
    }

    /// Sleeps until the flag is raised.
    pub fn wait(&self, waker: &Waker) {
        meet();
        if !self.is_raised() {
            let mut guard = lock(&waker.mutex);
            // Relaxed: this publishes nothing. It and the swap in `raise` change one atomic, so
            // one of them sees the other: either that finds AWAITED or this finds RAISED.
            _ = self.0.compare_exchange(LOWERED, AWAITED, Ordering::Relaxed, Ordering::Relaxed);
            while !self.is_raised() {
                guard = wait(&waker.condvar, guard);
            }
        }
    }

    /// Also lowers it for its next use.
    pub fn wait_and_lower(&self, waker: &Waker) {
        self.wait(waker);
        // Relaxed: the next worker to raise it gets its job through the pool's mutex, after this.
        self.0.store(LOWERED, Ordering::Relaxed);
    }
}
