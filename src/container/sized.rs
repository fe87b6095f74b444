//! The extra fields in which BGZF, mgzip and MiGz state a member's size.

use super::header::{FEXTRA, FIXED_LEN, MAGIC};
use super::{END_BLOCK, Trailer};

/// Where the extra field starts, after its length.
const EXTRA_START: usize = FIXED_LEN + 2;

#[derive(Clone, Copy)]
pub struct StatedSize {
    /// The length of the whole member, with its header and trailer.
    pub len: usize,
    pub is_bgzf: bool,
}

impl StatedSize {
    /// How many of a member's first bytes are needed to read its size. No member that states one is shorter.
    pub const PREFIX_LEN: usize = EXTRA_START + 8;

    /// Whether `start`, however short, could be that of a member which states its size.
    pub fn could_start(start: &[u8]) -> bool {
        start.iter().zip(MAGIC).all(|(&found, expected)| found == expected)
            && start.get(3).is_none_or(|flags| flags & FEXTRA != 0)
            && start.get(EXTRA_START).is_none_or(|letter| b"BIM".contains(letter))
    }

    pub fn of(start: &[u8]) -> Option<Self> {
        let start = start.get(..Self::PREFIX_LEN).filter(|start| Self::could_start(start))?;
        let extra_len = usize::from(u16::from_le_bytes([start[FIXED_LEN], start[FIXED_LEN + 1]]));
        let framing = (EXTRA_START + extra_len + Trailer::LEN) as u64;
        let (len, is_bgzf): (u64, bool) = match start[EXTRA_START..][..extra_len.min(8)] {
            [b'B', b'C', 2, 0, a, b, ..] => (u64::from(u16::from_le_bytes([a, b])) + 1, true),
            [b'I', b'G', 4, 0, a, b, c, d] => (u32::from_le_bytes([a, b, c, d]).into(), false),
            // MiGz counts the DEFLATE data alone.
            [b'M', b'Z', 4, 0, a, b, c, d] => (u64::from(u32::from_le_bytes([a, b, c, d])) + framing, false),
            _ => return None,
        };
        (len >= framing + END_BLOCK.len() as u64).then_some(Self { len: len.try_into().ok()?, is_bgzf })
    }
}
