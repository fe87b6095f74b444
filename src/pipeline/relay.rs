//! Gives the decoding of a long plain member to a worker, so that the calling thread can read,
//! check and write beside it.

use super::plain::Inflow;
use crate::codec::{Stop, WINDOW};
use crate::engine::Crew;
use crate::error::{Error, ErrorKind, Result};
use crate::storage::{Buffer, Chunk, Input, Spares};
use std::collections::VecDeque;
use std::io::Read;
use std::ops::Range;
use std::sync::mpsc::{Receiver, Sender, SyncSender, channel, sync_channel};

const PIECE_SIZE: usize = 192 << 10;
/// Pieces of input given to the worker in advance, so that it never waits for a read.
const PIECES_AHEAD: usize = 3;
/// Output per hand-over. Each costs a wake-up and a copy of the window.
const LAP_SIZE: usize = 768 << 10;
const LAPS_WAITING: usize = 2;

/// The result of one call to the decoder.
struct Lap {
    window: Buffer,
    fresh: Range<usize>,
    /// How much of the oldest piece has been used.
    used: usize,
    stop: Stop,
}

/// Dropping it closes both channels, which ends the worker's job.
pub struct Relay {
    pieces: Sender<Chunk>,
    laps: Receiver<Result<Lap>>,
    /// The pieces that the worker has not finished. An empty one stands for the end of the input.
    sent: VecDeque<Chunk>,
    /// Last, because the pool waits for the job when it is dropped.
    crew: Crew,
}

impl Relay {
    pub fn start(inflow: Inflow, crew: &Crew) -> Self {
        let (pieces, to_decode) = channel();
        let (decoded, laps) = sync_channel(LAPS_WAITING);
        let spares = crew.spares.clone();
        crew.pool().submit(move || {
            if let Err(error) = decode(inflow, &to_decode, &decoded, &spares) {
                _ = decoded.send(Err(error));
            }
        });
        Self { pieces, laps, sent: VecDeque::new(), crew: crew.clone() }
    }

    pub fn step<R: Read>(
        &mut self,
        input: &mut Input<R>,
        deliver: &mut dyn FnMut(&[u8]) -> Result<()>,
    ) -> Result<Stop> {
        while self
            .sent
            .back()
            .is_none_or(|last| last.len() > 0 && self.sent.len() < PIECES_AHEAD && !input.would_wait())
        {
            let mut piece = self.crew.spares.take(PIECE_SIZE)?;
            let len = input.read_some(&mut piece)?;
            piece.truncate(len);
            let piece = Chunk::from(piece);
            // The worker may already have found the member's end.
            _ = self.pieces.send(piece.clone());
            self.sent.push_back(piece);
        }
        let lap = self.laps.recv().map_err(|_| Error::new(ErrorKind::Worker, "a worker panicked"))??;
        deliver(&lap.window[lap.fresh])?;
        match lap.stop {
            Stop::OutputFull => {}
            Stop::End | Stop::Flawed(_) => input.put_back(self.sent.iter(), lap.used)?,
            Stop::NeedsInput | Stop::BetweenBlocks => {
                self.sent.pop_front().filter(|piece| piece.len() > 0).ok_or_else(Error::truncated)?;
            }
        }
        Ok(lap.stop)
    }
}

/// The worker's side.
fn decode(
    mut inflow: Inflow,
    pieces: &Receiver<Chunk>,
    laps: &SyncSender<Result<Lap>>,
    spares: &Spares,
) -> Result<()> {
    for piece in pieces {
        let piece = piece.load(spares)?;
        let mut used = 0;
        loop {
            let start = inflow.filled;
            let step = inflow.decoder.decode(&piece[used..], &mut inflow.window, start);
            used += step.consumed;
            inflow.filled = step.filled;

            let mut next = spares.take(WINDOW + LAP_SIZE)?;
            let history = inflow.history();
            next[..history.len()].copy_from_slice(history);
            inflow.filled = history.len();
            let window = std::mem::replace(&mut inflow.window, next);
            let heard =
                laps.send(Ok(Lap { window, fresh: start..step.filled, used, stop: step.stop })).is_ok();
            match step.stop {
                Stop::OutputFull if heard => {}
                Stop::NeedsInput | Stop::BetweenBlocks if heard => break,
                _ => return Ok(()),
            }
        }
    }
    Ok(())
}
