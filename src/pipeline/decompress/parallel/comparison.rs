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

/// The content, the verdict and the map of the file.
fn outcome(file: &[u8], trial: &Trial, engine: Engine) -> (Vec<u8>, String) {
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
    (content.0, format!("{result:?} {} {:?}", decompressor.lacks_bgzf_end(), decompressor.take_extents()))
}

/// Panics if they differ.
pub fn compare(file: &[u8], trial: &Trial) {
    let (sequential, parallel) = (outcome(file, trial, Engine::Seq), outcome(file, trial, trial.engine));
    assert_eq!((sequential.0.len(), &sequential.1), (parallel.0.len(), &parallel.1));
    assert!(sequential.0 == parallel.0);
}
