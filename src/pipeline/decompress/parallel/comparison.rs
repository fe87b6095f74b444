//! For tests and the fuzzer: tiny chunks must give just what the sequential reader gives.

use super::Limits;
use crate::codec::Codec;
use crate::engine::{Engine, Workers};
use crate::io::{BufferPool, Buffered, Input, Reader, Seekable, WriterSink};
use crate::pipeline::{Decompressor, Request};
use std::io::Cursor;
use std::ops::Range;

#[derive(Clone, Debug)]
pub struct Trial {
    pub engine: Engine,
    pub chunk_len: usize,
    /// For content, in each job.
    pub room: usize,
    pub patience: u32,
    pub can_seek: bool,
    pub wanted: Range<u64>,
    pub single_member: bool,
}

/// The content, the verdict with the map of the file, and the number of guesses that were kept.
fn outcome(file: &[u8], trial: &Trial, engine: Engine) -> (Vec<u8>, String, u64) {
    let workers = Workers::new(engine, 3, 8, BufferPool::default());
    let mut input: Box<Input> = match Seekable::new(Cursor::new(file)) {
        Ok(source) if trial.can_seek => Box::new(Buffered::new(source, &workers.buffers)),
        _ => Box::new(Buffered::new(Reader(file), &workers.buffers)),
    };
    let request = Request {
        limits: Some(Limits::tiny(trial.chunk_len, trial.room, trial.patience)),
        wanted: trial.wanted.clone(),
        single_member: trial.single_member,
        keeps_extents: true,
        ..Request::everything(Codec::Native)
    };
    let (mut decompressor, mut content) = (Decompressor::new(&workers, request), WriterSink(Vec::new()));
    let result =
        decompressor.run(&mut *input, &mut content).map_err(|error| (error.kind(), error.to_string()));
    // How far past a range each has looked is no part of the result.
    let result = result.map(|summary| (summary.uncompressed < trial.wanted.end).then_some(summary));
    let verdict = format!("{result:?} {} {:?}", decompressor.lacks_bgzf_end(), decompressor.take_extents());
    (content.0, verdict, decompressor.overview().guesses_kept)
}

/// Panics if they differ. Returns how many guesses the workers kept.
pub fn compare(file: &[u8], trial: &Trial) -> u64 {
    let (sequential, parallel) = (outcome(file, trial, Engine::Seq), outcome(file, trial, trial.engine));
    assert_eq!((sequential.0.len(), &sequential.1), (parallel.0.len(), &parallel.1));
    assert!(sequential.0 == parallel.0);
    parallel.2
}
