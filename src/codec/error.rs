//! The ways in which a DEFLATE stream can be wrong.

use std::fmt;

/// The three Huffman codes of a dynamic block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Alphabet {
    Precode,
    Litlen,
    Distance,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DecodeError {
    ReservedBlockType,
    StoredLengthMismatch,
    TooManySymbols(Alphabet),
    OverSubscribed(Alphabet),
    Incomplete(Alphabet),
    RepeatWithoutLength,
    RepeatPastEnd,
    NoEndOfBlock,
    /// Litlen symbol 286 or 287, or distance symbol 30 or 31.
    ReservedSymbol(Alphabet),
    /// Bits that an empty code, or a code of one symbol, leaves without a meaning.
    UnassignedCode(Alphabet),
    DistanceBeforeStart,
    /// Any fault that miniz_oxide finds, as it does not tell them apart.
    Unspecified,
}

impl fmt::Display for Alphabet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Precode => "code-length",
            Self::Litlen => "literal/length",
            Self::Distance => "distance",
        })
    }
}

impl fmt::Display for DecodeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::ReservedBlockType => f.write_str("reserved block type"),
            Self::StoredLengthMismatch => f.write_str("a stored length does not match its complement"),
            Self::TooManySymbols(alphabet) => write!(f, "too many {alphabet} symbols"),
            Self::OverSubscribed(alphabet) => write!(f, "over-subscribed {alphabet} code"),
            Self::Incomplete(alphabet) => write!(f, "incomplete {alphabet} code"),
            Self::RepeatWithoutLength => f.write_str("a repeat with no code length before it"),
            Self::RepeatPastEnd => f.write_str("a repeat runs past the last code length"),
            Self::NoEndOfBlock => f.write_str("no end-of-block code"),
            Self::ReservedSymbol(alphabet) => write!(f, "reserved {alphabet} symbol"),
            Self::UnassignedCode(alphabet) => write!(f, "unassigned {alphabet} code"),
            Self::DistanceBeforeStart => f.write_str("a distance reaches before the start"),
            Self::Unspecified => f.write_str("invalid compressed data"),
        }
    }
}
