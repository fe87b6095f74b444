//! The block codec interface: raw DEFLATE in and out of slices.

pub mod cells;
mod decoder;
mod error;
pub mod lzw;
mod miniz;
mod native;
mod pieces;
mod stored;

pub use decoder::Decoder;
pub use error::{Alphabet, DecodeError};
pub use native::BlockStart;
pub use pieces::{MAX_PIECE, PieceEncoder};

use std::cell::Cell;

/// How far back a match may reach.
pub const WINDOW: usize = 32 << 10;
/// The most that one call to [`encode`] takes.
pub const MAX_INPUT: usize = 64 << 20;

/// The levels after the first of these search for the cheapest path, with the native codec alone.
pub const LAST_ONE_PASS_LEVEL: u32 = 9;
pub const MAX_LEVEL: u32 = 12;

/// A DEFLATE implementation. Each reads what the other writes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Codec {
    /// This crate's own, and the faster in both directions.
    #[default]
    Native,
    /// The `miniz_oxide` crate.
    Miniz,
}

/// Which repeats are looked for. Looking for fewer is faster, and suits filtered images and the like.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Strategy {
    /// All, as hard as the level says.
    #[default]
    Matches,
    /// Only runs of one byte.
    Rle,
    /// None: bytes are only given shorter codes.
    Huffman,
}

/// All that decides the DEFLATE data for an input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tuning {
    pub codec: Codec,
    pub level: u32,
    pub strategy: Strategy,
}

/// How the DEFLATE data of one input ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// With an empty stored block and no final bit, so that more can follow.
    Sync,
    /// With a final block.
    Final,
}

/// Told now and then, at the slow levels, how many bytes' worth of an input's work is done. If it
/// answers `None`, the search is given up and the input is stored.
pub type Report<'a> = &'a mut dyn FnMut(usize) -> Option<()>;

trait Encode: Send {
    /// Compresses `input`, with no history, and returns the length; `None` if `output` is too
    /// small. The bytes do not depend on earlier calls.
    fn encode(
        &mut self,
        tuning: Tuning,
        input: &[u8],
        output: &mut [u8],
        ending: Ending,
        report: Report<'_>,
    ) -> Option<usize>;
}

/// The result of one call to [`Decoder::decode`].
#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub consumed: usize,
    /// How much of the output buffer now holds data, history included.
    pub filled: usize,
    pub stop: Stop,
}

/// Why decoding stopped.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// All input is used, and more is needed.
    NeedsInput,
    /// All input is used, and it ended exactly where a block that is not final does.
    BetweenBlocks,
    /// A block that is not final has ended, and the decoder was told to stop at each.
    BlockEnd,
    OutputFull,
    /// The final block has ended. No byte after it counts as consumed.
    End,
    Invalid(DecodeError),
}

thread_local! {
    // A thread keeps its codec state between blocks and between files.
    static ENCODER: Cell<Option<(Codec, Box<dyn Encode>)>> = const { Cell::new(None) };
}

/// The tables of the encoder and the decoder that a thread keeps.
pub const TABLES_MEMORY: u64 = 1 << 20;

/// The most that a thread's encoder holds at `level`, beyond [`TABLES_MEMORY`].
pub fn search_memory(level: u32) -> u64 {
    if level == 1 {
        return native::Lanes::MEMORY as u64;
    }
    // For each byte of a span: its matches, its cost, and a step in each of four paths.
    (level.checked_sub(LAST_ONE_PASS_LEVEL + 1).and_then(|row| native::SEARCHES.get(row as usize)))
        .map_or(0, |search| 72 * search.span as u64 + (6 << 20))
}

/// The room that [`encode`] needs for `len` bytes.
pub const fn bound(len: usize) -> usize {
    // An encoder may store a whole word past the end of what it has written.
    stored::size(len) + 64
}

/// Compresses `input` into `output`, which has at least [`bound`] bytes, and returns the length.
/// What does not compress is stored.
pub fn encode(tuning: Tuning, input: &[u8], output: &mut [u8], ending: Ending, report: Report<'_>) -> usize {
    let Tuning { codec, level, .. } = tuning;
    let output = &mut output[..bound(input.len())];
    if level == 0 {
        return stored::write(input, output, ending);
    }
    let mut encoder = match ENCODER.take() {
        Some((kept, encoder)) if kept == codec => encoder,
        _ => match codec {
            Codec::Native => Box::new(native::Encoder::default()) as Box<dyn Encode>,
            Codec::Miniz => Box::new(miniz::Encoder::default()),
        },
    };
    let len = encoder.encode(tuning, input, output, ending, report);
    ENCODER.set(Some((codec, encoder)));
    len.filter(|&len| len <= stored::size(input.len()))
        .unwrap_or_else(|| stored::write(input, output, ending))
}
