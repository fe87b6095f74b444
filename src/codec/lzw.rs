//! The LZW decoder for the `.Z` files of compress.
//!
//! A code stands for a string, and each one after the first defines the next free code: the string
//! before it and its own first byte. Codes widen from 9 bits as the table fills. They are written in
//! groups of eight, and where their width changes the rest of the group is padding.

use std::fmt;

const FIRST_WIDTH: u32 = 9;
const MOST_WIDTH: u32 = 16;
/// This and [`CAN_CLEAR`] are bits of a file's third byte, whose low bits give the greatest code width.
const RESERVED_FLAGS: u8 = 0x60;
const CAN_CLEAR: u8 = 0x80;
/// The code that empties the table, in a file with [`CAN_CLEAR`].
const CLEAR: usize = 256;
const GROUP: u32 = 8;
/// Strings are written this many bytes at a time.
const WORD: usize = 8;
/// The free output that is enough for any string, which is written in whole words.
pub const LONGEST: usize = (1 << MOST_WIDTH) + WORD;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LzwError {
    Flags(u8),
    UndefinedCode,
}

impl fmt::Display for LzwError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Flags(flags) if flags & RESERVED_FLAGS != 0 => {
                f.write_str("the header has reserved flags set")
            }
            Self::Flags(flags) => {
                write!(f, "codes of {} bits, where 9 to 16 are possible", flags & !CAN_CLEAR)
            }
            Self::UndefinedCode => f.write_str("a code that has not been defined"),
        }
    }
}

/// The string of a code: the string of the code `prefix`, which is a whole number of words, and then
/// the one to eight bytes in `tail`.
#[derive(Clone, Copy, Default)]
struct Phrase {
    tail: u64,
    prefix: u16,
    /// The length of the string, less one.
    last_index: u16,
    first: u8,
}

impl Phrase {
    /// This string with `byte` appended. `code` is the code of this string.
    fn followed_by(self, code: usize, byte: u8) -> Self {
        let last_index = self.last_index + 1;
        match usize::from(last_index) % WORD {
            0 => Self { tail: byte.into(), prefix: code as u16, last_index, ..self },
            at => Self { tail: self.tail | u64::from(byte) << (8 * at), last_index, ..self },
        }
    }
}

pub struct Lzw {
    phrases: Vec<Phrase>,
    /// The number of codes in a table that has just been cleared.
    first_free_code: usize,
    /// The number of codes in a full table.
    code_limit: usize,
    previous: Option<usize>,
    width: u32,
    /// Codes since the group began.
    in_group: u32,
    /// Bits that are to be skipped.
    padding: u32,
    /// Input that has been read and not used: the lowest `count` bits.
    bits: u64,
    count: u32,
}

impl Lzw {
    pub fn new(flags: u8) -> Result<Self, LzwError> {
        let most_width = u32::from(flags & !CAN_CLEAR);
        if !(FIRST_WIDTH..=MOST_WIDTH).contains(&most_width) {
            return Err(LzwError::Flags(flags));
        }
        let first_free_code = CLEAR + usize::from(flags & CAN_CLEAR != 0);
        let phrases = (0..first_free_code).map(|code| Phrase {
            tail: code as u64,
            first: code as u8,
            ..Phrase::default()
        });
        Ok(Self {
            phrases: phrases.collect(),
            first_free_code,
            code_limit: 1 << most_width,
            previous: None,
            width: FIRST_WIDTH,
            in_group: 0,
            padding: 0,
            bits: 0,
            count: 0,
        })
    }

    /// Whether the input so far ends as a whole file can. Nothing else shows a cut.
    ///
    /// Less than a byte is left of a whole file, unless a tape or bsdtar has padded it with zeros.
    pub fn may_end(&self) -> bool {
        self.count < 8 || self.bits >> (self.count - 8) == 0
    }

    fn change_width(&mut self, width: u32) {
        self.padding = (GROUP - self.in_group) % GROUP * self.width;
        self.width = width;
        self.in_group = 0;
    }

    fn next_code(&mut self, input: &mut &[u8]) -> Option<usize> {
        while self.padding > 0 || self.count < self.width {
            let skipped = self.padding.min(self.count);
            self.padding -= skipped;
            self.count -= skipped;
            self.bits >>= skipped;
            self.bits |= u64::from(*input.split_off_first()?) << self.count;
            self.count += 8;
        }
        let code = self.bits as usize & ((1 << self.width) - 1);
        self.bits >>= self.width;
        self.count -= self.width;
        self.in_group = (self.in_group + 1) % GROUP;
        Some(code)
    }

    /// Adds to `output[..*filled]` until `input` is used up or less than [`LONGEST`] is left.
    pub fn decode(
        &mut self,
        input: &mut &[u8],
        output: &mut [u8],
        filled: &mut usize,
    ) -> Result<(), LzwError> {
        while output.len() - *filled >= LONGEST
            && let Some(code) = self.next_code(input)
        {
            if code == CLEAR && self.first_free_code > CLEAR {
                self.phrases.truncate(self.first_free_code);
                self.previous = None;
                self.change_width(FIRST_WIDTH);
                continue;
            }
            if let Some(previous) = self.previous.filter(|_| self.phrases.len() < self.code_limit) {
                // The code may be the very one that it defines.
                let before = self.phrases[previous];
                let first = self.phrases.get(code).unwrap_or(&before).first;
                self.phrases.push(before.followed_by(previous, first));
            }
            let mut phrase = *self.phrases.get(code).ok_or(LzwError::UndefinedCode)?;
            let target = &mut output[*filled..];
            let len = usize::from(phrase.last_index) + 1;
            for word in target.as_chunks_mut::<WORD>().0[..len.div_ceil(WORD)].iter_mut().rev() {
                *word = phrase.tail.to_le_bytes();
                phrase = self.phrases[usize::from(phrase.prefix)];
            }
            *filled += len;
            self.previous = Some(code);
            // compress widens 9 bits to 10 even where 9 is the greatest.
            if self.phrases.len() >> self.width > 0
                && (self.phrases.len() < self.code_limit || self.width == FIRST_WIDTH)
            {
                self.change_width(self.width + 1);
            }
        }
        Ok(())
    }
}
