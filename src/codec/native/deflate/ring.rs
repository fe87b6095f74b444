//! The part of the input that the parser can reach, in a ring of 64 Ki bytes.
//!
//! The low 16 bits of a position index the ring, so no read needs a bounds check or any care near
//! the ends of the input. That is worth the copy.

use crate::codec::native::cpu::{Cpu, LANES, table};

pub const RING: usize = 1 << 16;

pub struct Ring {
    /// The first [`LANES`] bytes are repeated after the end, so that a read never has to wrap.
    bytes: Box<[u8; RING + LANES]>,
    /// The input before this position has been copied in.
    loaded: usize,
}

impl Ring {
    pub fn new() -> Self {
        Self { bytes: table(), loaded: 0 }
    }

    pub fn reset(&mut self) {
        self.loaded = 0;
    }

    /// Copies the input up to `end`, with zeros past the input's own end.
    pub fn load(&mut self, input: &[u8], end: usize) {
        while self.loaded < end {
            let at = self.loaded % RING;
            let len = (end - self.loaded).min(RING - at);
            let real = input.get(self.loaded..).map_or(&[][..], |rest| &rest[..len.min(rest.len())]);
            self.bytes[at..][..real.len()].copy_from_slice(real);
            self.bytes[at + real.len()..at + len].fill(0);
            self.loaded += len;
        }
        self.bytes.copy_within(..LANES, RING);
    }

    #[inline(always)]
    pub fn view<C: Cpu>(&self, cpu: C) -> View<'_, C> {
        View { cpu, bytes: &self.bytes }
    }
}

/// Reads the ring. Match lengths found here may run past the end of the input, into the zeros that pad it.
#[derive(Clone, Copy)]
pub struct View<'a, C> {
    pub cpu: C,
    bytes: &'a [u8; RING + LANES],
}

impl<'a, C: Cpu> View<'a, C> {
    #[inline(always)]
    pub fn bytes<const N: usize>(self, position: usize) -> &'a [u8; N] {
        self.bytes[position % RING..].first_chunk().expect("no read is wider than the overlap")
    }

    /// A bit for each of the next [`LANES`] bytes that differs from the one `distance` before it.
    #[inline(always)]
    pub fn differences(self, position: usize, distance: usize) -> u32 {
        self.cpu.differences(self.bytes(position), self.bytes(position.wrapping_sub(distance)))
    }

    /// How many bytes from `position` match, up to `most`, given that the first `known` do.
    #[inline(always)]
    pub fn match_len(self, position: usize, distance: usize, mut known: usize, most: usize) -> usize {
        loop {
            let differences = self.differences(position + known, distance);
            known += differences.trailing_zeros() as usize;
            if differences != 0 || known >= most {
                return known.min(most);
            }
        }
    }
}

/// The distance from `position` back to `place`, a position in 16 bits. A place that is too old gives
/// some other distance within the window, which is as safe to try as any and saves a branch.
#[inline(always)]
pub fn distance_to(place: usize, position: usize) -> usize {
    position.wrapping_sub(place + 1) % crate::codec::WINDOW + 1
}
