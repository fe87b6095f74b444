//! What kind of data is being compressed, which decides how it is searched.

use super::entropy::{count_bytes, has_few_letters, ideal_bits};
use super::ring::View;
use super::splitter::Segment;
use crate::codec::WINDOW;
use crate::codec::native::cpu::{Cpu, LANES};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DataKind {
    /// Literals are cheap, so a match pays from four bytes.
    Text,
    /// Literals are dear, so a match pays from three bytes.
    Binary,
    /// Literals are so cheap that only long matches pay, as in DNA.
    FewLetters,
    /// Next to nothing matches, as in random bytes, base64 or floats. Such data is searched only enough
    /// to notice when that changes.
    Noise,
}

/// How many bytes each chain is keyed on.
#[derive(Clone, Copy)]
pub struct Keys {
    pub short: usize,
    /// Without a long chain this is `usize::MAX`, so that no match is long enough to use one.
    pub long: usize,
}

impl DataKind {
    #[inline(always)]
    pub fn keys(self, has_long_chain: bool) -> Keys {
        match self {
            Self::FewLetters => Keys { short: 8, long: if has_long_chain { 8 } else { usize::MAX } },
            Self::Text if !has_long_chain => Keys { short: 5, long: usize::MAX },
            _ if !has_long_chain => Keys { short: 4, long: usize::MAX },
            Self::Text | Self::Noise => Keys { short: 4, long: 8 },
            Self::Binary => Keys { short: 3, long: 6 },
        }
    }
}

/// Noise is searched only where one of these bytes stands, so that a repeat is searched at the same
/// places as its original. The first is a letter, so that base64 and its like have landmarks too.
const LANDMARKS: [u8; 2] = [b'e', 0xa7];

/// A bit for each of the [`LANES`] positions from `position` on, set where one of [`LANDMARKS`] stands.
#[inline(always)]
pub fn landmarks<C: Cpu>(ring: View<'_, C>, position: usize) -> u32 {
    let others = |byte: u8| ring.cpu.differences(ring.bytes(position), &[byte; LANES]);
    !(others(LANDMARKS[0]) & others(LANDMARKS[1]))
}

// Thresholds in tenths of a bit per literal. The gap between the first two keeps mixed data from
// flipping between text and binary.
const BINARY_FROM: usize = 60;
const TEXT_UP_TO: usize = 55;
/// Random bytes measure a little under 8 bits in a sample.
const RANDOM_FROM: usize = 78;

/// The first bytes of `input`, from which its kind is guessed before anything is parsed.
pub fn start_of(input: &[u8]) -> &[u8] {
    &input[..input.len().min(2048)]
}

/// Follows the kind of data as the input is parsed.
pub struct Classifier {
    pub data_kind: DataKind,
    /// How many bytes in a row have looked like another kind than `data_kind`.
    differing_bytes: usize,
}

impl Classifier {
    /// The first guess comes from the number of different bytes at the start.
    pub fn new(input: &[u8]) -> Self {
        const MORE_THAN_ASCII_TEXT: usize = 100;
        const LETTERS_AND_A_HEADING: usize = 40;
        let start = start_of(input);
        let mut seen = [false; 256];
        start.iter().for_each(|&byte| seen[usize::from(byte)] = true);
        let data_kind = match seen.iter().filter(|&&seen| seen).count() {
            ..=LETTERS_AND_A_HEADING if has_few_letters(&count_bytes(start)) => DataKind::FewLetters,
            ..=MORE_THAN_ASCII_TEXT => DataKind::Text,
            _ => DataKind::Binary,
        };
        Self { data_kind, differing_bytes: 0 }
    }

    /// Judges the segment just parsed, and returns whether the kind of data has changed. If so, the
    /// last window must be linked again. That costs up to a window's work, so a change waits for half a
    /// window of evidence. Leaving noise does not wait: every byte searched as noise is a byte not
    /// compressed.
    #[inline(always)]
    pub fn observe(&mut self, segment: &Segment) -> bool {
        let literals = &segment.counts[..256];
        let count = literals.iter().sum::<u32>() as usize;
        let tenths = 10 * ideal_bits(literals, 0.0) as usize;
        // A sparse search finds few of the matches that there are, so even very few matches end it.
        let bytes_per_matched = match self.data_kind {
            DataKind::Noise => 512,
            _ if tenths >= RANDOM_FROM * count => 64,
            _ => 256,
        };
        let has_landmarks =
            LANDMARKS.iter().map(|&byte| literals[usize::from(byte)] as usize).sum::<usize>() >= count / 512;
        let seen = if has_landmarks && segment.bytes - count <= segment.bytes / bytes_per_matched {
            DataKind::Noise
        } else if tenths > BINARY_FROM * count
            || (self.data_kind != DataKind::Text && tenths > TEXT_UP_TO * count)
        {
            DataKind::Binary
        } else if has_few_letters(literals) && 2 * count > segment.bytes {
            DataKind::FewLetters
        } else {
            DataKind::Text
        };
        self.differing_bytes = if seen == self.data_kind { 0 } else { self.differing_bytes + segment.bytes };
        let changes = self.differing_bytes >= if self.data_kind == DataKind::Noise { 1 } else { WINDOW / 2 };
        if changes {
            self.data_kind = seen;
            self.differing_bytes = 0;
        }
        changes
    }
}
