//! Sizes as messages show them.

/// An exact size in the largest unit that divides it, as the command line takes it.
pub fn exact_size(bytes: u64) -> String {
    [(30, "G"), (20, "M"), (10, "K")]
        .into_iter()
        .find(|(shift, _)| bytes != 0 && bytes.trailing_zeros() >= *shift)
        .map_or_else(|| bytes.to_string(), |(shift, unit)| format!("{}{unit}", bytes >> shift))
}

#[cfg(test)]
#[test]
fn sizes_take_the_largest_exact_unit() {
    assert_eq!([0, 1000, 3 << 19, 12 << 20].map(exact_size), ["0", "1000", "1536K", "12M"]);
}
