//! Bit input.

/// Bits that have been taken from the input and not yet used, lowest first.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct BitBuffer {
    /// Zero above `count`.
    pub bits: u64,
    pub count: u32,
}

/// Reads with a check at every step, for headers and the ends of the buffers.
///
/// An item is used only once all of its bits are there. So when the input runs out, all that is
/// held belongs to the stream, and can wait here for the next call.
pub struct BitReader<'a> {
    pub input: &'a [u8],
    pub position: usize,
    pub held: BitBuffer,
}

impl BitReader<'_> {
    /// Tops up to at least 56 bits, or with all that is left, and returns them.
    #[inline(always)]
    pub fn peek(&mut self) -> u64 {
        let BitBuffer { bits, count } = &mut self.held;
        if let Some(word) = self.input[self.position..].first_chunk() {
            *bits |= u64::from_le_bytes(*word) << *count;
            self.position += (63 - *count as usize) / 8;
            *count |= 56;
            *bits &= (1 << *count) - 1;
        }
        while *count < 56
            && let Some(&byte) = self.input.get(self.position)
        {
            *bits |= u64::from(byte) << *count;
            *count += 8;
            self.position += 1;
        }
        *bits
    }

    #[inline(always)]
    pub fn has(&self, count: u32) -> bool {
        self.held.count >= count
    }

    /// Uses `count` of the bits that a peek showed; `None` if there are fewer.
    #[inline(always)]
    pub fn consume(&mut self, count: u32) -> Option<()> {
        self.held = BitBuffer { count: self.held.count.checked_sub(count)?, bits: self.held.bits >> count };
        Some(())
    }

    #[inline(always)]
    pub fn take(&mut self, count: u32) -> Option<u64> {
        let value = self.peek() & ((1 << count) - 1);
        self.consume(count).map(|()| value)
    }

    pub fn align(&mut self) {
        self.consume(self.held.count % 8);
    }

    /// Returns the whole bytes that were taken from this input ahead of need.
    pub fn give_back(&mut self) {
        let bytes = self.position.min(self.held.count as usize / 8);
        self.position -= bytes;
        self.held.count -= 8 * bytes as u32;
        self.held.bits &= (1 << self.held.count) - 1;
    }
}
