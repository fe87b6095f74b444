//! Bit output.

/// Writes bits, lowest first, a whole word at a time. Whoever makes one has checked that the
/// output has room for what is written, and [`SLACK`](Self::SLACK) bytes more.
pub struct BitWriter<'a> {
    output: &'a mut [u8],
    position: usize,
    pending: u64,
    /// Bits in `pending`: under 8 after a flush, and never over 63.
    count: u32,
}

impl<'a> BitWriter<'a> {
    pub const SLACK: usize = 8;

    pub fn new(output: &'a mut [u8]) -> Self {
        Self { output, position: 0, pending: 0, count: 0 }
    }

    pub fn has_room_for(&self, bits: usize) -> bool {
        self.position + (self.count as usize + bits).div_ceil(8) + Self::SLACK <= self.output.len()
    }

    /// Up to 56 bits may be added between flushes.
    #[inline(always)]
    pub fn add(&mut self, value: u64, bits: u32) {
        self.pending |= value << self.count;
        self.count += bits;
    }

    #[inline(always)]
    pub fn flush(&mut self) {
        self.output[self.position..self.position + 8].copy_from_slice(&self.pending.to_le_bytes());
        self.position += self.count as usize / 8;
        self.pending >>= self.count & 56;
        self.count %= 8;
    }

    pub fn put(&mut self, value: usize, bits: u32) {
        self.add(value as u64, bits);
        self.flush();
    }

    /// Lends `write` a copy that can live in registers.
    #[inline(always)]
    pub fn locally(&mut self, write: impl FnOnce(&mut BitWriter<'_>)) {
        let mut local = BitWriter { output: &mut *self.output, ..*self };
        write(&mut local);
        (self.position, self.pending, self.count) = (local.position, local.pending, local.count);
    }

    /// Pads with zeros to a whole byte, and returns the length so far.
    pub fn align(&mut self) -> usize {
        self.put(0, self.count.wrapping_neg() % 8);
        self.position
    }

    /// Only after [`align`](Self::align).
    pub fn put_bytes(&mut self, bytes: &[u8]) {
        self.output[self.position..][..bytes.len()].copy_from_slice(bytes);
        self.position += bytes.len();
    }
}
