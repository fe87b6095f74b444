//! Bit output.

/// Writes bits, lowest first, a whole word at a time. The caller must check that the output has room
/// for what is written, and [`SLACK`](Self::SLACK) bytes more.
pub struct BitWriter<'a> {
    output: &'a mut [u8],
    position: usize,
    pending: u64,
    /// Bits in `pending`: under 8 after a flush, and never over 63.
    count: u32,
}

impl<'a> BitWriter<'a> {
    /// The spare bytes that the output needs, because a flush always stores a whole word.
    pub const SLACK: usize = 8;
    /// The most bits that may be added between two flushes.
    pub const MOST_BITS: u32 = 56;

    pub fn new(output: &'a mut [u8]) -> Self {
        Self { output, position: 0, pending: 0, count: 0 }
    }

    pub fn has_room_for(&self, bits: usize) -> bool {
        self.position + (self.count as usize + bits).div_ceil(8) + Self::SLACK <= self.output.len()
    }

    /// Appends `value`, which fits in `bits` bits, without storing it in the output yet.
    #[inline(always)]
    pub fn add(&mut self, value: u64, bits: u32) {
        self.pending |= value << self.count;
        self.count += bits;
    }

    /// Stores the pending bits, and keeps those that do not fill a byte.
    #[inline(always)]
    pub fn flush(&mut self) {
        self.output[self.position..][..8].copy_from_slice(&self.pending.to_le_bytes());
        self.position += self.count as usize / 8;
        self.pending >>= self.count & 56;
        self.count %= 8;
    }

    pub fn put(&mut self, value: usize, bits: u32) {
        self.put_word(value as u64, bits);
    }

    #[inline(always)]
    pub fn put_word(&mut self, value: u64, bits: u32) {
        self.add(value, bits);
        self.flush();
    }

    /// Puts each of `values` in as many bits as `lens` says, at most [`MOST_BITS`](Self::MOST_BITS).
    /// The output must have room for a whole word per value, so that one bounds check serves for all.
    #[inline(always)]
    pub fn put_words<const N: usize>(&mut self, values: &[u64; N], lens: &[u64; N]) {
        let target = &mut self.output[self.position..][..8 * N + Self::SLACK];
        let mut pending = self.pending;
        let mut count = u64::from(self.count);
        let mut filled = 0;
        for (value, len) in values.iter().zip(lens) {
            pending |= value.wrapping_shl(count as u32);
            count += len;
            target[filled % (8 * N)..][..8].copy_from_slice(&pending.to_le_bytes());
            filled += count as usize / 8;
            pending >>= count & 56;
            count %= 8;
        }
        self.pending = pending;
        self.count = count as u32;
        self.position += filled;
    }

    /// Puts four values, each with its number of bits. Any two must fit one flush, and all four
    /// nearly always do.
    #[inline(always)]
    pub fn put_four(&mut self, [a, b, c, d]: [(u64, u32); 4]) {
        let join = |(first, first_len): (u64, u32), (second, second_len): (u64, u32)| {
            (first | second << first_len, first_len + second_len)
        };
        let front = join(a, b);
        let back = join(c, d);
        self.add(front.0, front.1);
        if front.1 + back.1 > Self::MOST_BITS {
            std::hint::cold_path();
            self.flush();
        }
        self.add(back.0, back.1);
        self.flush();
    }

    /// Runs `write` on a local copy of this writer, which the compiler can keep in registers.
    #[inline(always)]
    pub fn with_local_copy(&mut self, write: impl FnOnce(&mut BitWriter<'_>)) {
        let mut local = BitWriter { output: &mut *self.output, ..*self };
        write(&mut local);
        self.position = local.position;
        self.pending = local.pending;
        self.count = local.count;
    }

    /// Pads with zeros to a whole byte, and returns the length so far.
    pub fn align(&mut self) -> usize {
        self.put(0, self.count.wrapping_neg() % 8);
        self.position
    }

    /// The whole bytes that have been written so far.
    pub fn written(&self) -> &[u8] {
        &self.output[..self.position]
    }

    /// Like [`put_bytes`](Self::put_bytes), but returns `None` if there is no room.
    pub fn try_put_bytes(&mut self, bytes: &[u8]) -> Option<()> {
        self.has_room_for(8 * bytes.len()).then(|| self.put_bytes(bytes))
    }

    /// Appends whole bytes. The output must be at a byte boundary, as after [`align`](Self::align).
    pub fn put_bytes(&mut self, bytes: &[u8]) {
        self.output[self.position..][..bytes.len()].copy_from_slice(bytes);
        self.position += bytes.len();
    }
}
