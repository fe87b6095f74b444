//! The way from the end of one gzip member to the data of the next.

use crate::container::{HeaderParser, Mark, StatedSize, Trailer};

/// A longer header is left to the sequential reader.
pub const LONGEST_HEADER: usize = 4 << 10;

/// Which members may follow without leaving the workers.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Crossing {
    Never,
    /// Those with neither marks nor a stated size.
    Unsized,
    /// Those without marks.
    Unmarked,
}

impl Crossing {
    /// The header that `bytes` start with and its length, if they show that its member may follow.
    pub fn allows(self, bytes: &[u8]) -> Option<(HeaderParser, usize)> {
        let bytes = &bytes[..bytes.len().min(LONGEST_HEADER)];
        let may_have_size = || {
            StatedSize::of(bytes).is_some()
                || (bytes.len() < StatedSize::PREFIX_LEN && StatedSize::could_start(bytes))
        };
        if self == Self::Never || (self == Self::Unsized && may_have_size()) {
            return None;
        }
        HeaderParser::whole(bytes).filter(|(_, len)| !Mark::could_start(&bytes[*len..]))
    }
}

/// The end of one member and the start of the next.
pub struct MemberEnd {
    pub trailer: [u8; Trailer::LEN],
    /// Where the header of the next member starts, and whether that is BGZF.
    pub offset: u64,
    pub is_bgzf: bool,
}
