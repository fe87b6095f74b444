//! The parts that a file is made of.

use crate::container::Mark;
use crate::pipeline::scan::Block;

/// A part of a file, and the content that it holds.
///
/// ```
/// use pargz::frontend::{Decompression, ExtentKind, Reader};
///
/// let options = pargz::Options::new().block_size(4096);
/// let gzip = pargz::compress_to_vec(&[7; 10_000], &options)?;
/// let overview = Decompression::new(&options).with_extents(true).list(&mut Reader(&gzip[..]))?;
/// let last = overview.extents[2];
/// assert!(matches!(last.kind, ExtentKind::Block { number: 2, .. }));
/// assert_eq!((last.raw_offset, last.raw_len), (8192, 1808));
/// # Ok::<(), pargz::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Extent {
    /// What kind of part this is.
    pub kind: ExtentKind,
    /// Where it starts in the file: at a block's mark, or a member's header.
    pub offset: u64,
    /// Its length in the file: without a block's mark, but with a member's header and trailer.
    pub packed_len: u64,
    /// Where its content starts in that of the file.
    pub raw_offset: u64,
    /// The length of its content.
    pub raw_len: u64,
}

/// What an [`Extent`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ExtentKind {
    /// A block that this crate wrote, after a mark that states its lengths.
    #[non_exhaustive]
    Block {
        /// Its place in its member, counted from 0.
        number: u64,
        /// The CRC-32 of its content.
        crc: u32,
    },
    /// A whole gzip member without marks.
    Member,
    /// A whole stream in another format than gzip.
    Stream,
    /// What follows the blocks before it without marks, up to the end of their member's trailer.
    Continuation,
}

impl Extent {
    pub(crate) fn of_block(block: Block, raw_offset: u64) -> Self {
        Self {
            kind: ExtentKind::Block { number: block.index.unwrap_or_default(), crc: block.mark.crc },
            offset: block.offset,
            packed_len: block.mark.packed_len.into(),
            raw_offset,
            raw_len: block.mark.raw_len.into(),
        }
    }

    /// The extent as a block, if it is one. Only those fields of the mark that decoding needs are filled in.
    pub(crate) fn block(&self) -> Option<Block> {
        let ExtentKind::Block { number, crc } = self.kind else { return None };
        let mark = Mark {
            is_linked: false,
            number: 0,
            raw_len: self.raw_len as u32,
            packed_len: self.packed_len as u32,
            crc,
        };
        Some(Block { mark, index: Some(number), offset: self.offset })
    }
}
