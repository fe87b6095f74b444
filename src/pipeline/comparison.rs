//! For tests and the fuzzer: tiny spans and segments must give just what the sequential reader gives.

use crate::engine::Engine;
use crate::io::{Buffered, Input, Reader, Seekable, WriterSink};
use crate::options::Options;
use crate::pipeline::{Decompressor, ParallelLimits, Request, Setup};
use std::io::Cursor;
use std::ops::Range;

#[derive(Clone, Debug)]
pub struct Trial {
    pub engine: Engine,
    /// The input between two guesses.
    pub span: usize,
    /// The content that a segment has room for.
    pub segment_len: usize,
    pub can_seek: bool,
    pub wanted: Range<u64>,
    pub single_member: bool,
}

/// The content, and the verdict with the map of the file.
fn outcome(file: &[u8], trial: &Trial, engine: Engine) -> (Vec<u8>, String) {
    let options = Options::new().engine(engine).threads(3).single_member(trial.single_member);
    let Setup { workers, request } = Setup::for_decoding(&options).expect("the options are valid");
    let mut input: Box<Input> = match Seekable::new(Cursor::new(file)) {
        Ok(source) if trial.can_seek => Box::new(Buffered::new(source, &workers.buffers)),
        _ => Box::new(Buffered::new(Reader(file), &workers.buffers)),
    };
    let request = Request {
        limits: ParallelLimits::tiny(trial.span, trial.segment_len),
        wanted: trial.wanted.clone(),
        keeps_extents: true,
        ..request
    };
    let mut decompressor = Decompressor::new(&workers, request);
    let mut content = WriterSink(Vec::new());
    let result =
        decompressor.run(&mut *input, &mut content).map_err(|error| (error.kind(), error.to_string()));
    // How far past a range each has looked is no part of the result.
    let result = result.map(|summary| (summary.uncompressed < trial.wanted.end).then_some(summary));
    let verdict =
        format!("{result:?} {} {:?}", decompressor.lacks_bgzf_end(), decompressor.overview().extents);
    (content.0, verdict)
}

/// Panics if they differ.
pub fn compare(file: &[u8], trial: &Trial) {
    let sequential = outcome(file, trial, Engine::Seq);
    let parallel = outcome(file, trial, trial.engine);
    assert_eq!((sequential.0.len(), &sequential.1), (parallel.0.len(), &parallel.1));
    assert!(sequential.0 == parallel.0);
}
