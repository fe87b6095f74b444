//! Rows of little-endian numbers.

/// Appends `fields`, each of which is a width in bytes and a number.
pub fn put(bytes: &mut Vec<u8>, fields: &[(usize, u64)]) {
    fields.iter().for_each(|&(width, value)| bytes.extend(&value.to_le_bytes()[..width]));
}

/// The number in `width` bytes at `offset`. What `bytes` lack reads as zeros.
pub fn get(bytes: &[u8], offset: usize, width: usize) -> u64 {
    bytes.iter().skip(offset).take(width).rev().fold(0, |value, &byte| value << 8 | u64::from(byte))
}

/// The tag and data of each field of an extra area, which gzip and zip lay out alike.
pub fn extras(mut extra: &[u8]) -> impl Iterator<Item = ([u8; 2], &[u8])> {
    std::iter::from_fn(move || {
        let tag = *extra.first_chunk()?;
        let rest = extra.get(4..)?;
        let (data, after) = rest.split_at_checked(get(extra, 2, 2) as usize)?;
        extra = after;
        Some((tag, data))
    })
}
