//! Length-limited Huffman codes.
//!
//! With the symbols sorted by count, the tree's inner nodes are made in order of weight too, so
//! the two lightest are always at the front of two queues. Only the number of leaves at each depth
//! is kept. Leaves that are too deep are moved up, others move down to make room, and the rarest
//! symbols get the longest codes.

use super::entropy::log2;
use crate::codec::native::format::{FIXED_LITLEN_SYMBOLS, MAX_CODE_LEN, reversed};
use std::f32::consts::LOG2_E;
use std::hint::select_unpredictable;
use std::ops::RangeInclusive;

const MOST_SYMBOLS: usize = FIXED_LITLEN_SYMBOLS;
/// A sort key has its symbol in this many low bits, and the symbol's count above them.
const SYMBOL_BITS: u32 = 9;

/// Fills `lens` with code lengths of at most `limit`. The code is complete and has at least two
/// symbols, since strict decoders refuse any other. The counts must sum to less than 2^23.
pub fn build_lens(counts: &[u32], limit: usize, lens: &mut [u8]) {
    let mut keys = [0; MOST_SYMBOLS + 1];
    let mut used = 0;
    for (&count, symbol) in counts.iter().zip(0..) {
        keys[used] = count << SYMBOL_BITS | symbol;
        used += usize::from(count > 0);
    }
    lens.fill(0);
    let symbol_of = |key: u32| key as usize % (1 << SYMBOL_BITS);
    if used < 2 {
        let only = if used == 1 { symbol_of(keys[0]) } else { 0 };
        (lens[only], lens[usize::from(only == 0)]) = (1, 1);
        return;
    }
    keys[..used].sort_unstable();
    keys[used] = u32::MAX;

    let mut rarest_first = keys.iter();
    for (len, &leaves) in leaves_by_depth(&keys, used, limit).iter().enumerate().rev() {
        rarest_first.by_ref().take(leaves).for_each(|&key| lens[symbol_of(key)] = len as u8);
    }
}

/// Counts the leaves at each depth of the tree. The first `used` of `keys` are sorted, and are followed
/// by one that is heavier than any node.
fn leaves_by_depth(keys: &[u32; MOST_SYMBOLS + 1], used: usize, limit: usize) -> [usize; MAX_CODE_LEN + 1] {
    let mut weights = [u32::MAX; MOST_SYMBOLS];
    let mut parents = [0u16; MOST_SYMBOLS];
    let mut leaf = 0;
    let mut node = 0;
    for parent in 0..used - 1 {
        let mut take_lightest = || {
            let leaf_weight = keys[leaf] >> SYMBOL_BITS;
            let node_weight = weights[node];
            let is_leaf = leaf_weight <= node_weight;
            // If the node is not taken now, this is overwritten when it is.
            parents[node] = parent as u16;
            leaf += usize::from(is_leaf);
            node += usize::from(!is_leaf);
            select_unpredictable(is_leaf, leaf_weight, node_weight)
        };
        weights[parent] = take_lightest() + take_lightest();
    }

    // From the root down, each inner node turns one leaf at its depth into two below.
    let mut leaves = [0; MAX_CODE_LEN + 1];
    leaves[1] = 2;
    let mut depths = [0u16; MOST_SYMBOLS];
    for node in (0..used - 2).rev() {
        depths[node] = depths[usize::from(parents[node])] + 1;
        // At the limit, the deepest leaf that can still be split is split instead. The code stays complete.
        let mut depth = usize::from(depths[node]).min(limit - 1);
        while leaves[depth] == 0 {
            depth -= 1;
        }
        leaves[depth] -= 1;
        leaves[depth + 1] += 2;
    }
    leaves
}

/// Gives rows of neighbours with similar counts their mean, so that they get one code length and
/// the header can say so in a repeat. `repeat_gain` is the bits that each repeated length is taken
/// to save, against those that the symbols lose by the worse code.
pub fn even_out(counts: &mut [u32], repeat_gain: f32) {
    /// The row lengths that are tried: from one code length with its shortest repeat, up to where
    /// little more is gained.
    const ROWS: RangeInclusive<usize> = 4..=40;
    let len = counts.iter().rposition(|&count| count > 0).map_or(0, |last| last + 1);
    let weight = |count: f32| count * log2(count.max(1.0));
    // For each end: the most that can be gained before it, and the length of the last row.
    let mut best: [(f32, usize); MOST_SYMBOLS + 1] = [(0.0, 1); _];
    for end in 1..=len {
        best[end] = (best[end - 1].0, 1);
        let mut sum = 0.0;
        let mut weights = 0.0;
        let mut used = 0;
        for row in 1..=end.min(*ROWS.end()) {
            let count = counts[end - row] as f32;
            sum += count;
            weights += weight(count);
            used += usize::from(count > 0.0);
            // An unused symbol that gets a code takes its share from all others.
            let mean = (sum / row as f32).max(1.0);
            let loss = weights - sum * log2(mean) + (mean * row as f32 - sum) * LOG2_E;
            let gain = best[end - row].0 + repeat_gain * (row as f32 - 2.5) - loss;
            if ROWS.contains(&row) && 2 * used >= row && gain > best[end].0 {
                best[end] = (gain, row);
            }
        }
    }
    let mut end = len;
    while end > 0 {
        let row = &mut counts[end - best[end].1..end];
        if row.len() > 1 {
            row.fill(((row.iter().sum::<u32>() + row.len() as u32 / 2) / row.len() as u32).max(1));
        }
        end -= row.len();
    }
}

/// Calls `each` with every symbol and its canonical code, ready for the stream.
pub fn assign_codes(lens: &[u8], mut each: impl FnMut(usize, u16)) {
    let mut next = [0u32; MAX_CODE_LEN + 2];
    lens.iter().for_each(|&len| next[usize::from(len) + 1] += 1);
    next[1] = 0;
    (2..=MAX_CODE_LEN).for_each(|len| next[len] = (next[len - 1] + next[len]) << 1);
    for (symbol, &len) in lens.iter().enumerate().filter(|(_, len)| **len > 0) {
        each(symbol, reversed(next[usize::from(len)] as u16, len.into()));
        next[usize::from(len)] += 1;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn lens_of(counts: &[u32], limit: usize) -> Vec<u8> {
        let mut lens = vec![9; counts.len()];
        build_lens(counts, limit, &mut lens);
        let space: u32 =
            lens.iter().filter(|&&len| len > 0).map(|&len| 1 << (limit - usize::from(len))).sum();
        assert_eq!(space, 1 << limit, "incomplete: {lens:?}");
        lens
    }

    #[test]
    fn a_code_within_the_limit_is_optimal() {
        assert_eq!(lens_of(&[45, 13, 0, 12, 16, 9, 5], 15), [1, 3, 0, 3, 3, 4, 4]);
    }

    #[test]
    fn fibonacci_counts_are_held_to_both_limits() {
        let fibonacci: Vec<u32> = std::iter::successors(Some((1, 1)), |&(a, b)| Some((b, a + b)))
            .map(|(a, _)| a)
            .take(30)
            .collect();
        for (symbols, limit) in [(30, 15), (17, 15), (19, 7), (9, 7)] {
            let lens = lens_of(&fibonacci[..symbols], limit);
            assert!(usize::from(lens[0]) == limit && lens.is_sorted_by(|a, b| a >= b));
        }
    }

    #[test]
    fn there_are_always_two_codes() {
        assert_eq!(
            [[0, 0, 0], [7, 0, 0], [0, 0, 7]].map(|counts| lens_of(&counts, 15)),
            [[1, 1, 0], [1, 1, 0], [1, 0, 1]]
        );
    }

    #[test]
    fn codes_are_those_of_the_example_in_the_rfc() {
        let mut codes = Vec::new();
        assign_codes(&[3, 3, 3, 3, 3, 2, 4, 4], |_, code| codes.push(code));
        assert_eq!(codes, [0b010, 0b110, 0b001, 0b101, 0b011, 0b00, 0b0111, 0b1111]);
    }
}
