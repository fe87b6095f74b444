//! usage: pargz-peers FILE...
//!
//! Prints a summary line and two tables of pargz against ISA-L, libdeflate and zlib-rs, on one core and
//! in memory. The contenders take turns in shuffled order, and each ratio is the median of those within
//! a round.

mod contenders;
mod figure;
mod isal;

use contenders::*;
use figure::{Figure, ROUNDS};
use std::hash::{BuildHasher, RandomState};
use std::path::Path;
use std::process::ExitCode;
use std::time::Instant;

/// So much is taken from the middle of each file.
const MOST_BYTES: usize = 8 << 20;

/// A column: its heading, and the decimals of its figures.
type Column = (&'static str, usize);

const COMPRESSION: [Column; 8] = [
    ("-1, MB/s", 0),
    ("over ISA-L -1", 2),
    ("size over it", 3),
    ("-6, MB/s", 0),
    ("over libdeflate -6", 2),
    ("size over it", 3),
    ("over zlib-rs -6", 2),
    ("size over it", 3),
];
const DECOMPRESSION: [Column; 4] =
    [("MB/s", 0), ("over ISA-L", 2), ("over libdeflate", 2), ("over zlib-rs", 2)];

/// What one contender did in a race.
#[derive(Default)]
struct Outcome {
    seconds: Vec<f64>,
    output: Vec<u8>,
}

fn race<const N: usize>(
    mut contenders: [Contender; N],
    input: &[u8],
    content_len: usize,
) -> Option<[Outcome; N]> {
    let mut outcomes: [Outcome; N] = std::array::from_fn(|_| Outcome::default());
    let mut room = vec![1; content_len + content_len / 4 + 4096];
    for _ in 0..ROUNDS {
        let mut turns: Vec<_> = contenders.iter_mut().zip(&mut outcomes).enumerate().collect();
        let random = RandomState::new();
        turns.sort_by_key(|&(place, _)| random.hash_one(place));
        for (_, (contender, outcome)) in turns {
            let start = Instant::now();
            let len = contender(input, &mut room)?;
            outcome.seconds.push(start.elapsed().as_secs_f64());
            if outcome.output.is_empty() {
                outcome.output = room[..len].to_vec();
            }
        }
    }
    Some(outcomes)
}

impl Outcome {
    fn megabytes_a_second(&self, content: &[u8]) -> Figure {
        Figure::Plain(
            Figure::ratio(self.seconds.iter().map(|seconds| content.len() as f64 / 1e6 / seconds)).value(),
        )
    }

    fn speed_over(&self, other: &Self) -> Figure {
        Figure::ratio(other.seconds.iter().zip(&self.seconds).map(|(theirs, ours)| theirs / ours))
    }

    fn size_over(&self, other: &Self) -> Figure {
        Figure::Plain(self.output.len() as f64 / other.output.len() as f64)
    }
}

/// A row of each table, or `None` if any contender fails or gets the content wrong.
fn measure(content: &[u8]) -> Option<(Vec<Figure>, Vec<Figure>)> {
    let [fast, isal] = race([pargz_compress(1), isal_compress()], content, content.len())?;
    let [usual, libdeflate, zlib_rs] =
        race([pargz_compress(6), libdeflate_compress(), zlib_rs_compress()], content, content.len())?;
    for packed in [&fast, &isal, &usual, &libdeflate] {
        let mut back = vec![0; content.len()];
        (libdeflate_decompress()(&packed.output, &mut back)? == back.len() && back == content)
            .then_some(())?;
    }
    let compression = vec![
        fast.megabytes_a_second(content),
        fast.speed_over(&isal),
        fast.size_over(&isal),
        usual.megabytes_a_second(content),
        usual.speed_over(&libdeflate),
        usual.size_over(&libdeflate),
        usual.speed_over(&zlib_rs),
        usual.size_over(&zlib_rs),
    ];

    let decoders = [pargz_decompress(), isal_decompress(), libdeflate_decompress(), zlib_rs_decompress()];
    let decoded = race(decoders, &zlib_rs.output, content.len())?;
    decoded.iter().all(|outcome| outcome.output == content).then_some(())?;
    let [ours, peers @ ..] = &decoded;
    let ratios = peers.iter().map(|peer| ours.speed_over(peer));
    Some((compression, [ours.megabytes_a_second(content)].into_iter().chain(ratios).collect()))
}

type Rows = [(String, Vec<Figure>)];

fn mean_of_column(rows: &Rows, index: usize) -> Figure {
    Figure::geometric_mean(&rows.iter().map(|(_, figures)| figures[index]).collect::<Vec<_>>())
}

fn print_table(title: &str, columns: &[Column], rows: &Rows) {
    let print_row = |name: &str, figure: &dyn Fn(usize) -> Figure| {
        let cell = |(index, &(_, decimals)): (usize, &Column)| format!(" {} |", figure(index).text(decimals));
        println!("| {name} |{}", columns.iter().enumerate().map(cell).collect::<String>());
    };
    println!("| {title} |{}", columns.iter().map(|(heading, _)| format!(" {heading} |")).collect::<String>());
    println!("|---|{}", "--:|".repeat(columns.len()));
    rows.iter().for_each(|(name, figures)| print_row(name, &|index| figures[index]));
    print_row("geometric mean", &|index| mean_of_column(rows, index));
}

fn print_summary(compression: &Rows, decompression: &Rows) {
    let mean = |rows: &Rows, columns: &[Column], heading: &str| {
        let index = columns.iter().position(|column| column.0 == heading).expect("it is a column");
        mean_of_column(rows, index).text(2)
    };
    println!(
        "- **And on one core?** Over {} kinds of data, level 1 has {} the speed of ISA-L, level 6 has {} that of \
         libdeflate, and decompression has {} that of libdeflate.",
        compression.len(),
        mean(compression, &COMPRESSION, "over ISA-L -1"),
        mean(compression, &COMPRESSION, "over libdeflate -6"),
        mean(decompression, &DECOMPRESSION, "over libdeflate"),
    );
}

fn run(paths: &[String]) -> Result<(), String> {
    if paths.is_empty() {
        return Err("usage: pargz-peers FILE...".to_owned());
    }
    let mut compression = Vec::new();
    let mut decompression = Vec::new();
    for path in paths {
        let file = std::fs::read(path).map_err(|error| format!("{path}: {error}"))?;
        if file.is_empty() {
            return Err(format!("{path}: it is empty"));
        }
        let len = file.len().min(MOST_BYTES);
        let rows =
            measure(&file[(file.len() - len) / 2..][..len]).ok_or(format!("{path}: a round trip failed"))?;
        let name = Path::new(path).file_name().unwrap_or_default().to_string_lossy().into_owned();
        compression.push((name.clone(), rows.0));
        decompression.push((name, rows.1));
    }
    print_summary(&compression, &decompression);
    print_table("compress", &COMPRESSION, &compression);
    println!();
    print_table("decompress", &DECOMPRESSION, &decompression);
    Ok(())
}

fn main() -> ExitCode {
    let paths: Vec<String> = std::env::args().skip(1).collect();
    run(&paths)
        .inspect_err(|message| eprintln!("pargz-peers: {message}"))
        .map_or(ExitCode::FAILURE, |()| ExitCode::SUCCESS)
}
