//! The header of a dynamic block: its code lengths, run-length coded and then Huffman coded.

use super::bits::BitWriter;
use super::huffman::{assign_codes, build_lens};
use super::tokens::SYMBOLS;
use crate::codec::native::format::{FIRST_LENGTH, MAX_PRECODE_LEN, PRECODE_ORDER, REPEATS};

const PRECODE_SYMBOLS: usize = PRECODE_ORDER.len();
const FIRST_REPEAT: usize = 16;

#[derive(Clone)]
pub struct Precode {
    /// The code lengths after run-length coding: precode symbols, each with the value of its extra bits.
    items: [(u8, u8); SYMBOLS],
    item_count: usize,
    counts: [u32; PRECODE_SYMBOLS],
    lens: [u8; PRECODE_SYMBOLS],
    litlen_count: usize,
    distance_count: usize,
}

fn extra_bits(symbol: usize) -> u32 {
    symbol.checked_sub(FIRST_REPEAT).map_or(0, |repeat| REPEATS[repeat].extra_bits.into())
}

/// How many of `lens` must be sent: those up to the last that is not zero.
fn needed(lens: &[u8]) -> usize {
    lens.iter().rposition(|&len| len > 0).map_or(0, |last| last + 1)
}

impl Precode {
    pub fn new(litlen_lens: &[u8], distance_lens: &[u8]) -> Self {
        let litlen_count = needed(litlen_lens);
        let distance_count = needed(distance_lens);
        let mut all = [0; SYMBOLS];
        all[..litlen_count].copy_from_slice(&litlen_lens[..litlen_count]);
        all[litlen_count..][..distance_count].copy_from_slice(&distance_lens[..distance_count]);

        let mut this = Self {
            items: [(0, 0); SYMBOLS],
            item_count: 0,
            counts: [0; PRECODE_SYMBOLS],
            lens: [0; PRECODE_SYMBOLS],
            litlen_count,
            distance_count,
        };
        all[..litlen_count + distance_count]
            .chunk_by(|a, b| a == b)
            .for_each(|run| this.add_run(run[0], run.len()));
        build_lens(&this.counts, MAX_PRECODE_LEN, &mut this.lens);
        this
    }

    /// Like [`new`](Self::new), but chooses the repeats by what they cost. Their costs depend on the
    /// choice, so it chooses again until the header stops shrinking.
    pub fn shortest(litlen_lens: &[u8], distance_lens: &[u8]) -> Self {
        let mut best = Self::new(litlen_lens, distance_lens);
        let all = [&litlen_lens[..best.litlen_count], &distance_lens[..best.distance_count]].concat();
        loop {
            let next = best.rechosen(&all);
            if next.size() >= best.size() {
                return best;
            }
            best = next;
        }
    }

    /// The cheapest items for `all` under this precode, with the precode that suits them.
    fn rechosen(&self, all: &[u8]) -> Self {
        let price = |symbol: usize| {
            extra_bits(symbol) + if self.lens[symbol] > 0 { self.lens[symbol].into() } else { 8 }
        };
        // From each place on: the bits, the first symbol, and how many lengths that stands for.
        let mut best: [(u32, usize, usize); SYMBOLS + 1] = [(0, 0, 0); _];
        let mut run: usize = 0;
        for (at, &len) in all.iter().enumerate().rev() {
            run = if all.get(at + 1) == Some(&len) { run + 1 } else { 1 };
            best[at] = (price(len.into()) + best[at + 1].0, len.into(), 1);
            let may_repeat = [at > 0 && all[at - 1] == len, len == 0, len == 0];
            for (symbol, span) in
                (FIRST_REPEAT..).zip(REPEATS).filter(|(symbol, _)| may_repeat[symbol - FIRST_REPEAT])
            {
                for count in
                    usize::from(span.base)..=run.min(usize::from(span.base) + (1 << span.extra_bits) - 1)
                {
                    best[at] = best[at].min((price(symbol) + best[at + count].0, symbol, count));
                }
            }
        }
        let mut next = Self { item_count: 0, counts: [0; _], ..self.clone() };
        let mut at = 0;
        while at < all.len() {
            let (_, symbol, count) = best[at];
            next.add(
                symbol,
                symbol
                    .checked_sub(FIRST_REPEAT)
                    .map_or(0, |repeat| count - usize::from(REPEATS[repeat].base)),
            );
            at += count;
        }
        build_lens(&next.counts, MAX_PRECODE_LEN, &mut next.lens);
        next
    }

    fn add(&mut self, symbol: usize, extra: usize) {
        self.items[self.item_count] = (symbol as u8, extra as u8);
        self.item_count += 1;
        self.counts[symbol] += 1;
    }

    /// Adds the items for `left` code lengths in a row that all equal `len`.
    fn add_run(&mut self, len: u8, mut left: usize) {
        if len > 0 {
            self.add(len.into(), 0);
            left -= 1;
        }
        while left >= usize::from(REPEATS[0].base) {
            let repeat = if len > 0 { 0 } else { 1 + usize::from(left >= usize::from(REPEATS[2].base)) };
            let base = usize::from(REPEATS[repeat].base);
            let extra = (left - base).min((1 << REPEATS[repeat].extra_bits) - 1);
            self.add(FIRST_REPEAT + repeat, extra);
            left -= base + extra;
        }
        (0..left).for_each(|_| self.add(len.into(), 0));
    }

    /// The precode's own lengths, in the order and number in which the header has them.
    fn sent_lens(&self) -> impl ExactSizeIterator<Item = u8> {
        let ordered = PRECODE_ORDER.map(|symbol| self.lens[symbol]);
        ordered.into_iter().take(needed(&ordered).max(4))
    }

    /// The size of the header in bits.
    pub fn size(&self) -> usize {
        let items: u32 = (0..PRECODE_SYMBOLS)
            .map(|symbol| self.counts[symbol] * (u32::from(self.lens[symbol]) + extra_bits(symbol)))
            .sum();
        5 + 5 + 4 + 3 * self.sent_lens().len() + items as usize
    }

    pub fn write(&self, out: &mut BitWriter<'_>) {
        out.put(self.litlen_count - FIRST_LENGTH, 5);
        out.put(self.distance_count - 1, 5);
        out.put(self.sent_lens().len() - 4, 4);
        self.sent_lens().for_each(|len| out.put(len.into(), 3));
        let mut codes = [0; PRECODE_SYMBOLS];
        assign_codes(&self.lens, |symbol, code| codes[symbol] = code);
        for &(symbol, extra) in &self.items[..self.item_count] {
            let (symbol, len) = (usize::from(symbol), u32::from(self.lens[usize::from(symbol)]));
            out.put(usize::from(codes[symbol]) | usize::from(extra) << len, len + extra_bits(symbol));
        }
    }
}
