//! Seeded content, and gzip files built by hand.

use super::Mark;
use std::io::Read;

pub fn numbers(seed: u64) -> impl Iterator<Item = u64> {
    let step = |state: &u64| Some(state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407));
    std::iter::successors(Some(seed), step).skip(2).map(|state| state >> 33)
}

pub fn noise(len: usize, seed: u64) -> Vec<u8> {
    numbers(seed).map(|number| (number >> 16) as u8).take(len).collect()
}

pub fn text(len: usize, seed: u64) -> Vec<u8> {
    const WORDS: [&str; 12] =
        ["the ", "block ", "is ", "whole", " in ", "memory", ", and ", "no ", "byte ", "lost.\n", "7", "Q"];
    numbers(seed).flat_map(|number| WORDS[number as usize % WORDS.len()].bytes()).take(len).collect()
}

/// A reader that gives at most so many bytes at a time.
pub struct Trickle<'a>(pub &'a [u8], pub usize);

impl Read for Trickle<'_> {
    fn read(&mut self, into: &mut [u8]) -> std::io::Result<usize> {
        let len = into.len().min(self.1);
        self.0.read(&mut into[..len])
    }
}

pub const HEADER: [u8; 10] = [0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 0, 3];

pub fn trailer(data: &[u8]) -> Vec<u8> {
    [crc32fast::hash(data), data.len() as u32].map(u32::to_le_bytes).concat()
}

pub fn deflate(data: &[u8]) -> Vec<u8> {
    miniz_oxide::deflate::compress_to_vec(data, 1)
}

/// An ordinary member, without marks.
pub fn plain(data: &[u8]) -> Vec<u8> {
    [&HEADER[..], &deflate(data), &trailer(data)].concat()
}

#[derive(Clone, Copy, Debug)]
pub enum Sized {
    Bgzf,
    Mgzip,
    Migz,
}

/// A member that states its size, wrongly by `error` bytes.
pub fn sized(format: Sized, data: &[u8], error: i64) -> Vec<u8> {
    let body = deflate(data);
    let stated = |overhead: i64| ((body.len() as i64 + overhead + error) as u32).to_le_bytes();
    let extra = match format {
        Sized::Bgzf => [&b"BC\x02\0"[..], &stated(25)[..2]].concat(),
        Sized::Mgzip => [&b"IG\x04\0"[..], &stated(28)].concat(),
        Sized::Migz => [&b"MZ\x04\0"[..], &stated(0)].concat(),
    };
    [&[0x1f, 0x8b, 8, 4, 0, 0, 0, 0, 0, 255, extra.len() as u8, 0][..], &extra, &body, &trailer(data)]
        .concat()
}

/// The marks of a file with one member, and their offsets.
pub fn marks(gzip: &[u8]) -> Vec<(usize, Mark)> {
    let at = |offset: usize| Mark::decode(&gzip[offset..]).map(|mark| (offset, mark));
    std::iter::successors(at(HEADER.len()), |(offset, mark)| {
        at(offset + Mark::LEN + mark.packed_len as usize)
    })
    .collect()
}

/// Spoils the data of block `index`.
pub fn spoil(gzip: &mut [u8], index: usize) {
    let (offset, mark) = marks(gzip)[index];
    gzip[offset + Mark::LEN + mark.packed_len as usize / 2] ^= 0x55;
}

/// BGZF in members of `step` bytes, with its end marker.
pub fn bgzf(data: &[u8], step: usize) -> Vec<u8> {
    data.chunks(step).chain([&[][..]]).flat_map(|part| sized(Sized::Bgzf, part, 0)).collect()
}

/// The last `tail` bytes of `data` as DEFLATE that refers to those before them.
fn tail_after_history(data: &[u8], tail: usize) -> Vec<u8> {
    use miniz_oxide::deflate::core::{
        CompressorOxide, TDEFLFlush, compress, create_comp_flags_from_zip_params,
    };
    let (head, tail) = data.split_at(data.len() - tail);
    let mut state = CompressorOxide::new(create_comp_flags_from_zip_params(6, -15, 0));
    let mut out = vec![0; data.len() + 1000];
    compress(&mut state, head, &mut out, TDEFLFlush::Sync);
    let (_, _, len) = compress(&mut state, tail, &mut out, TDEFLFlush::Finish);
    out[..len].to_vec()
}

/// `data` in marked blocks of `block` bytes, but for its last `tail` bytes.
pub fn continued(data: &[u8], block: usize, tail: usize) -> Vec<u8> {
    let mut gzip = HEADER.to_vec();
    for (part, number) in data[..data.len() - tail].chunks(block).zip(0..) {
        let mut zlib = flate2::Compress::new(Default::default(), false);
        let mut packed = Vec::with_capacity(2 * block + 99);
        zlib.compress_vec(part, &mut packed, flate2::FlushCompress::Sync).unwrap();
        let raw_len = part.len() as u32;
        let packed_len = packed.len() as u32;
        gzip.extend(Mark { number, raw_len, packed_len, crc: crc32fast::hash(part) }.encode());
        gzip.extend(packed);
    }
    [gzip, tail_after_history(data, tail), trailer(data)].concat()
}

/// What zlib decodes of a gzip file that may be cut.
pub fn start_by_zlib(mut gzip: &[u8]) -> Vec<u8> {
    let mut content = Vec::new();
    while !gzip.is_empty() {
        let mut zlib = flate2::Decompress::new_gzip(15);
        content.reserve(1032 * gzip.len().min(1 << 14));
        zlib.decompress_vec(gzip, &mut content, flate2::FlushDecompress::Sync).unwrap();
        gzip = &gzip[zlib.total_in() as usize..];
    }
    content
}
