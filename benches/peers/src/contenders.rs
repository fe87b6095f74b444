//! Each library's way from one slice to another, on this thread.

use crate::isal;
use flate2::{Compress, Compression, Decompress, FlushCompress, FlushDecompress, Status};
use libdeflater::{CompressionLvl, Compressor, Decompressor};
use pargz::{Engine, Options};

/// Writes its result to the second slice and returns the length, or `None` if it fails.
pub type Contender = Box<dyn FnMut(&[u8], &mut [u8]) -> Option<usize>>;

const WINDOW_BITS: u8 = 15;

pub fn pargz_compress(level: u32) -> Contender {
    let options = Options::new().engine(Engine::Seq).level(level);
    Box::new(move |from, to| {
        pargz::compress(from, to, &options).ok().map(|summary| summary.compressed as usize)
    })
}

pub fn pargz_decompress() -> Contender {
    let options = Options::new().engine(Engine::Seq);
    Box::new(move |from, to| {
        pargz::decompress(from, to, &options).ok().map(|summary| summary.uncompressed as usize)
    })
}

/// At level 1.
pub fn isal_compress() -> Contender {
    Box::new(isal::compress)
}

pub fn isal_decompress() -> Contender {
    Box::new(isal::decompress)
}

/// At level 6.
pub fn libdeflate_compress() -> Contender {
    let mut state = Compressor::new(CompressionLvl::default());
    Box::new(move |from, to| state.gzip_compress(from, to).ok())
}

pub fn libdeflate_decompress() -> Contender {
    let mut state = Decompressor::new();
    Box::new(move |from, to| state.gzip_decompress(from, to).ok())
}

/// At level 6.
pub fn zlib_rs_compress() -> Contender {
    Box::new(|from, to| {
        let mut state = Compress::new_gzip(Compression::new(6), WINDOW_BITS);
        (state.compress(from, to, FlushCompress::Finish).ok()? == Status::StreamEnd)
            .then(|| state.total_out() as usize)
    })
}

pub fn zlib_rs_decompress() -> Contender {
    Box::new(|from, to| {
        let mut state = Decompress::new_gzip(WINDOW_BITS);
        (state.decompress(from, to, FlushDecompress::Finish).ok()? == Status::StreamEnd)
            .then(|| state.total_out() as usize)
    })
}
