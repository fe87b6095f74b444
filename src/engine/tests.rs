//! Seeded stress of the pool, the flags and both parallel engines. A lost wake-up shows as a hang.

use super::padded_flag::{PaddedFlag, Waker};
use super::*;
use crate::error::Error;
use crate::io::{Buffer, WriterSink};
use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};
use thread_pool::ThreadPool;

/// Writes its number, after a delay that depends on it.
struct Numbered {
    number: u32,
    fails: bool,
    started: Arc<AtomicU32>,
}

impl Task for Numbered {
    const EXACT: bool = false;

    fn capacity(&self) -> usize {
        8
    }

    fn run(&self, _: &Arc<Buffer>, output: &mut [u8]) -> Result<JobSummary> {
        self.started.fetch_add(1, Ordering::Relaxed);
        match self.number.wrapping_mul(2654435761) >> 27 {
            0 => std::thread::sleep(std::time::Duration::from_micros(100)),
            1..8 => std::thread::yield_now(),
            _ => {}
        }
        if self.fails {
            return Err(Error::damaged(self.number.to_string()));
        }
        output[..4].copy_from_slice(&self.number.to_le_bytes());
        Ok(JobSummary { consumed: 0, produced: 4, checksum: self.number })
    }
}

struct Collected(WriterSink<Vec<u8>>, Vec<u32>);

impl Consumer for Collected {
    fn sink(&mut self) -> &mut dyn Sink {
        &mut self.0
    }

    fn accept(&mut self, summary: JobSummary) {
        self.1.push(summary.checksum);
    }
}

/// The numbers delivered, how it ended, and how many tasks were started.
fn run_jobs(workers: &Workers, count: u32, first_failure: u32) -> (Vec<u32>, Result<()>, u32) {
    let mut queue = JobQueue::new(workers);
    let mut collected = Collected(WriterSink(Vec::new()), Vec::new());
    let started = Arc::new(AtomicU32::new(0));
    let job = |number| Job {
        task: Numbered { number, fails: number >= first_failure, started: started.clone() },
        input: workers.buffers.take(0).unwrap().into(),
    };
    let result = (0..count)
        .try_for_each(|number| queue.push(job(number), &mut collected))
        .and_then(|()| queue.flush(&mut collected));
    drop(queue);
    assert_eq!(collected.0.0, collected.1.iter().flat_map(|number| number.to_le_bytes()).collect::<Vec<_>>());
    (collected.1, result, started.load(Ordering::Relaxed))
}

#[test]
fn blocks_arrive_in_order_with_1_to_64_threads() {
    for threads in 1..=64 {
        for engine in [Engine::Threads, Engine::Arena] {
            for in_flight in [1 + threads % 3, engine.usual_in_flight(threads)] {
                let (numbers, result, _) =
                    run_jobs(&Workers::new(engine, Pool::new(threads), threads, in_flight), 400, u32::MAX);
                assert!(result.is_ok() && numbers.into_iter().eq(0..400));
            }
        }
    }
}

#[test]
fn the_first_failure_is_reported_and_stops_the_rest() {
    for engine in [Engine::Seq, Engine::Threads, Engine::Arena] {
        let workers = Workers::new(engine, Pool::new(4), 4, 64);
        for first_failure in [0, 1, 63, 64, 100] {
            let (numbers, result, started) = run_jobs(&workers, 1000, first_failure);
            assert!(numbers.into_iter().eq(0..first_failure));
            assert_eq!(result.unwrap_err().to_string(), first_failure.to_string());
            assert!(started <= first_failure + 4);
        }
    }
}

#[test]
fn flags_lose_no_wake_up() {
    assert!(align_of::<PaddedFlag>() >= 64);
    let ([ping, pong], [ping_waker, pong_waker]): ([PaddedFlag; 2], [Waker; 2]) = Default::default();
    let value = AtomicU32::new(0);
    std::thread::scope(|scope| {
        scope.spawn(|| {
            for _ in 0..20_000 {
                ping.wait_and_lower(&ping_waker);
                value.fetch_add(1, Ordering::Relaxed);
                pong.raise(&pong_waker);
            }
        });
        for round in 1..=20_000 {
            ping.raise(&ping_waker);
            pong.wait_and_lower(&pong_waker);
            assert_eq!(value.load(Ordering::Relaxed), round);
        }
    });
}

#[test]
fn the_pool_outlives_a_panic_and_runs_all_its_threads_at_once() {
    let pool = ThreadPool::new(8);
    (0..20).for_each(|_| pool.submit(|| panic!("on purpose")));
    let all_there = Arc::new(std::sync::Barrier::new(8));
    let (sender, leaders) = std::sync::mpsc::channel();
    for (all_there, sender) in std::iter::repeat_n((all_there, sender), 8) {
        pool.submit(move || sender.send(all_there.wait().is_leader()).unwrap());
    }
    assert_eq!(leaders.iter().filter(|&is_leader| is_leader).count(), 1);
}
