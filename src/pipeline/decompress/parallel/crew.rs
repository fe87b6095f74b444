//! The workers of one stream, and how they and the driver meet at the board.
//!
//! A worker that finds no chore goes back to the pool, and whoever makes one possible calls another.
//! So no thread of the pool ever waits for this stream.

use super::board::Board;
use super::chores::Workshop;
use crate::engine::Workers;
use crate::error::{Error, Result};
use crate::sync::{contain, meet_and_lock, wait};
use std::sync::{Arc, Condvar, Mutex, MutexGuard};

struct Shift {
    /// `None` once the driver wants no more, or a worker has panicked.
    board: Option<Board>,
    failure: Option<Error>,
    /// The workers that have been called, and those of them that are in the middle of a chore.
    called: usize,
    busy: usize,
    is_driver_waiting: bool,
}

pub struct Crew {
    pub workshop: Workshop,
    workers: Workers,
    shift: Mutex<Shift>,
    wakes_driver: Condvar,
}

impl Shift {
    fn needs_driver(&self) -> bool {
        self.board.as_ref().map_or(self.busy == 0, Board::needs_driver)
    }
}

impl Crew {
    pub fn new(workshop: Workshop, board: Board, workers: &Workers) -> Arc<Self> {
        let shift = Shift { board: Some(board), failure: None, called: 0, busy: 0, is_driver_waiting: false };
        Arc::new(Self {
            workshop,
            workers: workers.clone(),
            shift: shift.into(),
            wakes_driver: Condvar::new(),
        })
    }

    /// Unlocks, and then wakes whoever has been given something to do.
    fn release(self: &Arc<Self>, mut shift: MutexGuard<'_, Shift>) {
        let wakes_driver = shift.is_driver_waiting && shift.needs_driver();
        shift.is_driver_waiting &= !wakes_driver;
        let calls_worker =
            shift.called < self.workers.threads() && shift.board.as_ref().is_some_and(Board::has_chore);
        shift.called += usize::from(calls_worker);
        drop(shift);
        if wakes_driver {
            self.wakes_driver.notify_one();
        }
        if calls_worker {
            self.call_worker();
        }
    }

    fn call_worker(self: &Arc<Self>) {
        let crew = self.clone();
        self.workers.spawn(move || crew.work());
    }

    fn work(self: &Arc<Self>) {
        let mut shift = meet_and_lock(&self.shift);
        while let Some(chore) = shift.board.as_mut().and_then(Board::take_chore) {
            shift.busy += 1;
            self.release(shift);
            let outcome = contain(|| {
                Ok(self.workshop.perform(chore, |owner, run| {
                    let mut shift = meet_and_lock(&self.shift);
                    let until = shift.board.as_mut()?.report(owner, run);
                    // A run that is to be parked frees this worker, so no other is needed yet.
                    until.inspect(|_| self.release(shift))
                }))
            });
            let gives_way = self.workers.has_queued_jobs();
            shift = meet_and_lock(&self.shift);
            shift.busy -= 1;
            match (outcome, &mut shift.board) {
                (Ok(outcome), Some(board)) => board.record(outcome),
                (Ok(_), None) => {}
                (Err(error), _) => {
                    shift.board = None;
                    shift.failure = Some(error);
                }
            }
            if gives_way {
                // Other jobs of the pool get their turn, and `release` queues this worker behind them.
                break;
            }
        }
        shift.called -= 1;
        self.release(shift);
    }

    /// Lets the driver look at the board or change it. Fails if a worker has panicked.
    pub fn with_board<T>(self: &Arc<Self>, visit: impl FnOnce(&mut Board) -> T) -> Result<T> {
        let mut shift = meet_and_lock(&self.shift);
        let result = shift.board.as_mut().map(visit);
        let result = result.ok_or_else(|| shift.failure.clone().unwrap_or_else(crate::engine::abandoned));
        self.release(shift);
        result
    }

    /// Sleeps until the driver has something to do.
    pub fn wait(&self) {
        let mut shift = meet_and_lock(&self.shift);
        while !shift.needs_driver() {
            shift.is_driver_waiting = true;
            shift = wait(&self.wakes_driver, shift);
        }
    }

    /// Gives up all work, and waits for the workers to let go of its memory.
    pub fn dismiss(&self) {
        let board = meet_and_lock(&self.shift).board.take();
        drop(board);
        self.wait();
    }
}
