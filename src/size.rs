//! Sizes as messages show them.

/// A size in the largest of the units K, M and G that divides it, as this crate's messages give it.
///
/// ```
/// let sizes = [0, 1000, 3 << 19, 12 << 20].map(pargz::frontend::exact_size);
/// assert_eq!(sizes, ["0", "1000", "1536K", "12M"]);
/// ```
pub fn exact_size(bytes: u64) -> String {
    [(30, "G"), (20, "M"), (10, "K")]
        .into_iter()
        .find(|(shift, _)| bytes != 0 && bytes.trailing_zeros() >= *shift)
        .map_or_else(|| bytes.to_string(), |(shift, unit)| format!("{}{unit}", bytes >> shift))
}
