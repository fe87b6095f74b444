//! Makes each thread as slow as if it had a core of its own, many times slower than a real one.
//!
//! So two cores can run the real engines as 32 would. Before a thread lets another see anything, it
//! sleeps until its wall time is `PARGZ_SLOWDOWN` times the processor time that it has used since it
//! last did so or was woken. Only a build with the feature `simulation` has this module.
#![allow(unsafe_code)]

use std::cell::Cell;
use std::sync::LazyLock;
use std::time::{Duration, Instant};

/// A shorter sleep is put off until the next, since it would cost more than it stands for.
const SHORTEST_SLEEP: Duration = Duration::from_micros(250);

static SLOWDOWN: LazyLock<u32> =
    LazyLock::new(|| std::env::var("PARGZ_SLOWDOWN").ok().and_then(|text| text.parse().ok()).unwrap_or(1));

thread_local! {
    /// The moment up to which this thread has paid for its work, and its processor time then.
    static PAID: Cell<(Instant, Duration)> = Cell::new((Instant::now(), processor_time()));
}

fn processor_time() -> Duration {
    // SAFETY: all zeros is a valid `timespec`, and the call gets a live one.
    let time = unsafe {
        let mut time: libc::timespec = std::mem::zeroed();
        libc::clock_gettime(libc::CLOCK_THREAD_CPUTIME_ID, &mut time);
        time
    };
    Duration::new(time.tv_sec as u64, time.tv_nsec as u32)
}

/// Sleeps until a slow core would have done this thread's work so far.
pub fn catch_up() {
    let (paid_until, used_then) = PAID.get();
    let done_at = paid_until + (processor_time() - used_then) * *SLOWDOWN;
    let sleep = done_at.saturating_duration_since(Instant::now());
    if sleep >= SHORTEST_SLEEP {
        std::thread::sleep(sleep);
        PAID.set((done_at, processor_time()));
    }
}

/// Does `wait`, in which the thread is idle. What it owed before, it still owes afterwards.
pub fn idle<T>(wait: impl FnOnce() -> T) -> T {
    let (paid_until, used_then) = PAID.get();
    let before = Instant::now();
    let result = wait();
    let owed = (processor_time() - used_then) * *SLOWDOWN;
    let now = Instant::now();
    let paid_until = (paid_until + (now - before)).max(now.checked_sub(owed).unwrap_or(now));
    PAID.set((paid_until, used_then));
    result
}
