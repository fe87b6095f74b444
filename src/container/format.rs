//! The wrappers that DEFLATE data can have.

use super::{END_BLOCK, Header, Trailer, bgzf, zip, zlib};

/// What is written around the compressed data.
///
/// Input is recognised by its content whatever is chosen here, except that [`Raw`](Self::Raw) has
/// nothing to be recognised by. The `.Z` files of compress are read too.
///
/// ```
/// let options = pargz::Options::new();
/// let zlib = pargz::compress_to_vec(b"text", &options.clone().format(pargz::Format::Zlib))?;
/// assert_eq!(pargz::decompress_to_vec(&zlib, 100, &options)?, b"text");
/// # Ok::<(), pargz::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// One gzip member, of blocks that can be found without decoding.
    #[default]
    Gzip,
    /// The small gzip members that samtools and tabix index.
    Bgzf,
    /// RFC 1950.
    Zlib,
    /// A zip archive of one entry, which has the name in the [`Header`], or else `-`.
    Zip,
    /// DEFLATE alone, with no checksum.
    Raw,
}

impl Format {
    /// Whether it has a place for a name, a time and a comment.
    pub(crate) fn has_header(self) -> bool {
        matches!(self, Self::Gzip | Self::Zip)
    }

    /// The sums of no content.
    pub(crate) fn empty_trailer(self) -> Trailer {
        if self == Self::Zlib { Trailer::adler() } else { Trailer::default() }
    }

    /// What comes before the blocks.
    pub(crate) fn opening(self, header: &Header, level: u32) -> Vec<u8> {
        match self {
            Self::Gzip => header.encode(level),
            Self::Zlib => zlib::header(level).into(),
            Self::Zip => zip::opening(header),
            Self::Bgzf | Self::Raw => Vec::new(),
        }
    }

    /// What ends blocks of which none is final.
    pub(crate) fn end_block(self) -> &'static [u8] {
        if self == Self::Bgzf { &[] } else { &END_BLOCK }
    }

    /// What comes after `packed_len` bytes of DEFLATE data.
    pub(crate) fn closing(self, header: &Header, content: &Trailer, packed_len: u64) -> Vec<u8> {
        match self {
            Self::Gzip => content.encode().into(),
            Self::Bgzf => bgzf::END_MARKER.into(),
            Self::Zlib => content.checksum().to_be_bytes().into(),
            Self::Zip => zip::closing(header, content, packed_len),
            Self::Raw => Vec::new(),
        }
    }
}
