//! The wrappers that DEFLATE data can have.

use super::{END_BLOCK, Trailer};

/// What is written around the compressed data.
///
/// Input is recognised by its content whatever is chosen here, except that [`Raw`](Self::Raw) has
/// nothing to be recognised by, and that under [`Zlib`](Self::Zlib) whatever starts like zlib is
/// zlib. Otherwise that is decided by decoding its start. The `.Z` files of compress are read too.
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
    /// A zip archive of one entry, which has the name in the [`Header`](crate::Header), or else `-`.
    /// Its MS-DOS time is written and read as UTC, unless [`Options::time_zone`](crate::Options::time_zone)
    /// gives another zone. See also [`Options::size_hint`](crate::Options::size_hint).
    Zip,
    /// DEFLATE alone, with no checksum.
    Raw,
}

impl Format {
    /// Whether the format has a place for a name, a time and a comment.
    pub fn has_header(self) -> bool {
        matches!(self, Self::Gzip | Self::Zip)
    }

    /// The checksum and length of empty content, with the kind of checksum that the format uses.
    pub(crate) fn empty_trailer(self) -> Trailer {
        if self == Self::Zlib { Trailer::adler() } else { Trailer::default() }
    }

    /// The final DEFLATE block that follows our blocks, none of which is final. BGZF needs none, as its
    /// members are whole.
    pub(crate) fn end_block(self) -> &'static [u8] {
        if self == Self::Bgzf { &[] } else { &END_BLOCK }
    }
}

/// Which formats a reader takes. Zeros after the last member are padding under each.
///
/// ```
/// use pargz::{Accept, ErrorKind, Format, Options};
///
/// let zlib = pargz::compress_to_vec(b"text", &Options::new().format(Format::Zlib))?;
/// let refused = pargz::decompress_to_vec(&zlib, 100, &Options::new().accept(Accept::Gzip));
/// assert_eq!(refused.unwrap_err().kind(), ErrorKind::NotGzip);
/// # Ok::<(), pargz::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Accept {
    /// gzip, zlib, zip and `.Z`, but zlib and zip only at the start or after their own kind.
    #[default]
    Any,
    /// Like [`Any`](Self::Any), and input that starts like none of those formats is raw DEFLATE.
    AnyOrRaw,
    /// Only gzip, of which BGZF is a kind.
    Gzip,
    /// What GNU gzip takes: no zlib, and nothing is looked at after a zip.
    LikeGzip,
    /// What pigz takes: gzip, zlib, zip and `.Z` in any order.
    LikePigz,
    /// What Python's `gzip` module takes: only gzip, and zeros may stand between members too.
    LikePython,
}

impl Accept {
    pub(crate) fn is_only_gzip(self) -> bool {
        matches!(self, Self::Gzip | Self::LikePython)
    }
}
