//! `compress` and `decompress` on small buffers, with fresh options for each call, against flate2
//! on zlib-rs. Both decode flate2's output. Rounds alternate, and each figure is their median.
//!
//!     cargo bench --bench small_buffers [FILE]

use flate2::Compression;
use std::hint::black_box;
use std::io::{self, Read, Write};
use std::time::Instant;

const ROUNDS: usize = 21;
/// Different messages in a round, so that the processor cannot learn one by heart.
const MESSAGES: usize = 200;

type Convert = fn(&[u8], &mut Vec<u8>) -> io::Result<()>;

fn our_compress(from: &[u8], to: &mut Vec<u8>) -> io::Result<()> {
    Ok(pargz::compress(from, to, &pargz::Options::new()).map(drop)?)
}

fn our_decompress(from: &[u8], to: &mut Vec<u8>) -> io::Result<()> {
    Ok(pargz::decompress(from, to, &pargz::Options::new()).map(drop)?)
}

fn their_compress(from: &[u8], to: &mut Vec<u8>) -> io::Result<()> {
    let mut encoder = flate2::write::GzEncoder::new(to, Compression::default());
    encoder.write_all(from).and_then(|()| encoder.try_finish())
}

fn their_decompress(from: &[u8], to: &mut Vec<u8>) -> io::Result<()> {
    flate2::bufread::GzDecoder::new(from).read_to_end(to).map(drop)
}

/// Microseconds for a call of each.
fn race(inputs: &[Vec<u8>], runners: [Convert; 2]) -> io::Result<[f64; 2]> {
    let (mut times, mut output): ([Vec<f64>; 2], Vec<u8>) = Default::default();
    for _ in 0..ROUNDS {
        for (convert, times) in runners.iter().zip(&mut times) {
            let start = Instant::now();
            for input in inputs {
                output.clear();
                convert(black_box(input), black_box(&mut output))?;
            }
            times.push(start.elapsed().as_secs_f64() * 1e6 / inputs.len() as f64);
        }
    }
    Ok(times.map(|mut times| *times.select_nth_unstable_by(ROUNDS / 2, f64::total_cmp).1))
}

fn main() -> io::Result<()> {
    let text: Vec<u8> = match std::env::args().skip(1).find(|argument| !argument.starts_with("--")) {
        Some(path) => std::fs::read(path)?,
        None => [
            include_str!("../README.md"),
            include_str!("../REPORT.md"),
            include_str!("../docs/pargz.1"),
            include_str!("../docs/safety.md"),
            include_str!("../Cargo.lock"),
            include_str!("../docs/format.md"),
            include_str!("../docs/architecture.md"),
        ]
        .concat()
        .into(),
    };
    println!("| bytes | call | pargz, µs | flate2, µs | our speed |\n|--:|---|--:|--:|--:|");
    for len in [200, 4 << 10, 64 << 10] {
        let message = |index: usize| {
            text.iter().cycle().skip(index * text.len() / MESSAGES).take(len).copied().collect()
        };
        let messages: Vec<Vec<u8>> = (0..MESSAGES).map(message).collect();
        let mut packed: Vec<Vec<u8>> = vec![Vec::new(); MESSAGES];
        messages.iter().zip(&mut packed).try_for_each(|(message, gzip)| their_compress(message, gzip))?;
        let compressing = race(&messages, [our_compress, their_compress])?;
        let decompressing = race(&packed, [our_decompress, their_decompress])?;
        for (call, [ours, theirs]) in [("compress", compressing), ("decompress", decompressing)] {
            println!("| {len} | `{call}` | {ours:.1} | {theirs:.1} | {:.2}x |", theirs / ours);
        }
    }
    Ok(())
}
