//! `compress` and `decompress` on small buffers, with fresh options for each call, against flate2
//! on zlib-rs. Both decode flate2's output. They take turns to go first, and a ratio is the
//! median of those within each round.
//!
//!     cargo bench --bench small_buffers [FILE]

use flate2::Compression;
use std::hint::black_box;
use std::io::{self, Read, Write};
use std::time::Instant;

const ROUNDS: usize = 41;
/// Of so many ratios in order, those at these places hold their true median with 97% certainty.
const INTERVAL: [usize; 2] = [13, 27];
/// Different messages in a round, so that the processor cannot learn one by heart.
const MESSAGES: usize = 100;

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

/// Microseconds for a call of each, in each round.
fn race(inputs: &[Vec<u8>], runners: [Convert; 2]) -> io::Result<Vec<[f64; 2]>> {
    let mut rounds = vec![[0.0; 2]; ROUNDS];
    let mut output = Vec::new();
    for (round, times) in rounds.iter_mut().enumerate() {
        for runner in [round % 2, 1 - round % 2] {
            let start = Instant::now();
            for input in inputs {
                output.clear();
                runners[runner](black_box(input), black_box(&mut output))?;
            }
            times[runner] = start.elapsed().as_secs_f64() * 1e6 / inputs.len() as f64;
        }
    }
    Ok(rounds)
}

fn print_row(len: usize, call: &str, rounds: &[[f64; 2]]) {
    let sorted = |figure: fn(&[f64; 2]) -> f64| {
        let mut figures: Vec<f64> = rounds.iter().map(figure).collect();
        figures.sort_by(f64::total_cmp);
        figures
    };
    let ours = sorted(|times| times[0])[ROUNDS / 2];
    let ratios = sorted(|times| times[1] / times[0]);
    let [median, low, high] = [ROUNDS / 2, INTERVAL[0], INTERVAL[1]].map(|place| ratios[place]);
    let mark = if high - low > 0.1 * median { "?" } else { "" };
    println!("| {len} | `{call}` | {ours:.1} | {mark}{median:.2}x ({low:.2}-{high:.2}) |");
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
    println!("| bytes | call | pargz, µs | speed over flate2 |\n|--:|---|--:|--:|");
    for len in [200, 4 << 10, 64 << 10] {
        let message = |index: usize| {
            text.iter().cycle().skip(index * text.len() / MESSAGES).take(len).copied().collect()
        };
        let messages: Vec<Vec<u8>> = (0..MESSAGES).map(message).collect();
        let mut packed: Vec<Vec<u8>> = vec![Vec::new(); MESSAGES];
        messages.iter().zip(&mut packed).try_for_each(|(message, gzip)| their_compress(message, gzip))?;
        print_row(len, "compress", &race(&messages, [our_compress, their_compress])?);
        print_row(len, "decompress", &race(&packed, [our_decompress, their_decompress])?);
    }
    Ok(())
}
