//! What the fuzz targets share: arbitrary options and content, and a reference gzip decoder.

use arbitrary::Arbitrary;
use miniz_oxide::inflate::TINFLStatus;
use miniz_oxide::inflate::core::{DecompressorOxide, decompress, inflate_flags};
use pargz::{Codec, Engine, Options};
use std::io::{self, Read};

#[derive(Arbitrary, Debug)]
pub struct Setup {
    level: u8,
    threads: u8,
    block_size: u16,
    engine: u8,
    codec: u8,
}

impl Setup {
    pub fn options(&self) -> Options {
        const CODECS: [Codec; 2] = [Codec::Native, Codec::Miniz];
        Options::new()
            .level(u32::from(self.level % 10))
            .threads(usize::from(self.threads % 4) + 1)
            .block_size(1024 + usize::from(self.block_size % 4096))
            .engine([Engine::Seq, Engine::Threads, Engine::Arena][usize::from(self.engine % 3)])
            .rsyncable(self.codec >= 128)
            .codec(CODECS[usize::from(self.codec) % CODECS.len()])
    }
}

/// A recipe that makes long, repetitive content from a short input.
#[derive(Arbitrary, Debug)]
pub enum Piece<'a> {
    Bytes(&'a [u8]),
    Repeat { distance: u16, len: u16 },
    Noise { seed: u8, mask: u8, len: u16 },
}

pub fn content(pieces: &[Piece<'_>], most: usize) -> Vec<u8> {
    let mut data = Vec::new();
    for piece in pieces {
        match *piece {
            _ if data.len() >= most => break,
            Piece::Bytes(bytes) => data.extend(bytes),
            Piece::Repeat { distance, len } => {
                let start = data.len().saturating_sub(usize::from(distance) + 1);
                (start..start + usize::from(len))
                    .for_each(|at| data.push(data.get(at).copied().unwrap_or(0)));
            }
            Piece::Noise { seed, mask, len } => {
                let states = std::iter::successors(Some(u64::from(seed)), |state| {
                    Some(state.wrapping_mul(6364136223846793005).wrapping_add(1))
                });
                data.extend(states.take(len.into()).map(|state| (state >> 56) as u8 & mask));
            }
        }
    }
    data.truncate(most);
    data
}

/// A reader that gives at most so many bytes at a time.
pub struct Trickle<'a>(pub &'a [u8], pub usize);

impl Read for Trickle<'_> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let len = into.len().min(self.1);
        self.0.read(&mut into[..len])
    }
}

/// The content of the DEFLATE stream that `input` starts with, and the bytes after it.
pub fn inflate(input: &[u8]) -> Option<(Vec<u8>, &[u8])> {
    let mut state = DecompressorOxide::new();
    let mut output = vec![0; 4096];
    let mut read = 0;
    let mut filled = 0;
    loop {
        let (status, consumed, written) = decompress(
            &mut state,
            &input[read..],
            &mut output,
            filled,
            inflate_flags::TINFL_FLAG_USING_NON_WRAPPING_OUTPUT_BUF,
        );
        read += consumed;
        filled += written;
        match status {
            TINFLStatus::HasMoreOutput => output.resize(4 * output.len(), 0),
            TINFLStatus::Done => return Some((output[..filled].to_vec(), &input[read..])),
            _ => return None,
        }
    }
}

/// Like [`inflate`], by zlib.
pub fn zlib_inflate(input: &[u8]) -> Option<(Vec<u8>, &[u8])> {
    let mut state = flate2::Decompress::new(false);
    let mut output = Vec::new();
    loop {
        output.reserve(4096);
        let status = state
            .decompress_vec(&input[state.total_in() as usize..], &mut output, flate2::FlushDecompress::None)
            .ok()?;
        if status == flate2::Status::StreamEnd {
            return Some((output, &input[state.total_in() as usize..]));
        } else if output.len() < output.capacity() {
            return None;
        }
    }
}

/// Plain gzip, with no knowledge of marks or stated sizes.
pub fn gunzip(mut input: &[u8]) -> Option<Vec<u8>> {
    let mut all = Vec::new();
    loop {
        let flags = *input.strip_prefix(&[0x1f, 0x8b, 8])?.first()?;
        input = input.get(10..)?;
        if flags & 4 != 0 {
            input = input.get(2 + usize::from(u16::from_le_bytes(*input.first_chunk()?))..)?;
        }
        for _ in 0..(flags & (8 | 16)).count_ones() {
            input = &input[input.iter().position(|&byte| byte == 0)? + 1..];
        }
        let (content, rest) = inflate(input.get(usize::from(flags & 2)..)?)?;
        input = rest.strip_prefix(
            &[crc32fast::hash(&content), content.len() as u32].map(u32::to_le_bytes).concat()[..],
        )?;
        all.extend(content);
        if input.iter().all(|&byte| byte == 0) {
            return Some(all);
        }
    }
}

/// Puts `file` through every way of reading. Success must mean the bytes of plain gzip.
pub fn read_every_way(file: &[u8], options: &Options, read_size: u8) {
    let mut content = Vec::new();
    let decoded = pargz::decompress(Trickle(file, usize::from(read_size) + 1), &mut content, options).is_ok();
    assert_eq!(decoded, pargz::decompress(file, io::sink(), options).is_ok());
    let mut sought = Vec::new();
    let seekable = pargz::Archive::new(io::Cursor::new(file), options)
        .is_ok_and(|mut archive| archive.read_to_end(&mut sought).is_ok());
    // The reference knows no other format.
    let is_gzip = file.starts_with(&[0x1f, 0x8b]) && !file.windows(2).any(|pair| pair == [0x1f, 0x9d]);
    assert!(!decoded || !is_gzip || Some(&content) == gunzip(file).as_ref());
    assert!(seekable == decoded && (!decoded || sought == content));
    let mut salvaged = Vec::new();
    let losses =
        pargz::salvage(io::Cursor::new(file), Capped(&mut salvaged), options).map(|losses| losses.len());
    let expected = if is_gzip { gunzip(file) } else { decoded.then_some(content) };
    assert!(!losses.is_ok_and(|losses| losses == 0) || expected == Some(salvaged));
}

/// A writer that fails before forged holes fill the fuzzer's memory.
struct Capped<'a>(&'a mut Vec<u8>);

impl io::Write for Capped<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.0.len() > 8 << 20 { Err(io::ErrorKind::StorageFull.into()) } else { self.0.write(bytes) }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
