//! Endless streams of bytes from which workloads are cut.

use std::fs::File;
use std::io::{self, Cursor, Read, Write};
use std::path::PathBuf;

/// A seeded generator (SplitMix64).
pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, limit: u64) -> u64 {
        self.0 = self.0.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        (mixed ^ mixed >> 31) % limit
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        (1..items.len()).for_each(|last| items.swap(last, self.below(last as u64 + 1) as usize));
    }

    /// Below `2^bits`, with each power of two as likely as the next, like words in a language.
    pub fn skewed(&mut self, bits: u64) -> u64 {
        let limit = 2 << self.below(bits);
        self.below(limit)
    }
}

/// Log lines and prose over an invented vocabulary. They compress to about a third.
pub struct Invented {
    random: Random,
    words: Vec<String>,
    clock: u64,
    pending: Cursor<Vec<u8>>,
}

impl Invented {
    const VOCABULARY_BITS: u64 = 12;

    pub fn new() -> Self {
        let mut random = Random(1952);
        let mut word = |_| {
            (0..2 + random.below(8))
                .map(|_| char::from(b"etaoinshrdlcumwfgypbvk"[random.skewed(5) as usize % 22]))
                .collect()
        };
        let words = (0..1 << Self::VOCABULARY_BITS).map(&mut word).collect();
        Self { random, words, clock: 1_700_000_000_000, pending: Cursor::default() }
    }

    fn line(&mut self) -> io::Result<Vec<u8>> {
        let Self { random, words, clock, .. } = self;
        let mut line = Vec::new();
        *clock += random.skewed(10);
        if *clock >> 20 & 1 == 0 {
            write!(
                line,
                "{clock} host-{:02} status={} bytes={} message=",
                random.skewed(5),
                200 + 100 * random.skewed(2),
                random.skewed(16)
            )?;
        }
        for _ in 0..4 + random.below(8) {
            write!(line, "{} ", words[random.skewed(Self::VOCABULARY_BITS) as usize])?;
        }
        line.push(b'\n');
        Ok(line)
    }
}

impl Read for Invented {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let mut filled = 0;
        while filled < into.len() {
            match self.pending.read(&mut into[filled..])? {
                0 => self.pending = Cursor::new(self.line()?),
                len => filled += len,
            }
        }
        Ok(filled)
    }
}

/// Files one after another, and again from the first. At least one must have content.
pub struct Cycle {
    paths: Vec<PathBuf>,
    opened: usize,
    current: Box<dyn Read>,
}

impl Cycle {
    pub fn new(paths: Vec<PathBuf>) -> Self {
        Self { paths, opened: 0, current: Box::new(io::empty()) }
    }
}

impl Read for Cycle {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        for _ in 0..=self.paths.len() {
            match self.current.read(into)? {
                0 => {}
                len => return Ok(len),
            }
            let path = &self.paths[self.opened % self.paths.len()];
            self.current = Box::new(File::open(path).map_err(crate::about(path))?);
            self.opened += 1;
        }
        Ok(0)
    }
}
