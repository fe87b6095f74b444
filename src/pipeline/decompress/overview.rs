//! What a file has shown beside its content.

use crate::container::{Header, Signature};
use crate::error::Error;
use crate::pipeline::Summary;
use crate::pipeline::map::Extent;
use crate::pipeline::members::LastMember;

/// What a file has shown beside its content: what gzip and pigz list, and what to warn of.
///
/// ```
/// use pargz::frontend::{Decompression, Reader, Signature, WriterSink};
///
/// let options = pargz::Options::new();
/// let file = [&pargz::compress_to_vec(b"text", &options)?[..], b"garbage"].concat();
/// let overview = Decompression::new(&options).run(&mut Reader(&file[..]), &mut WriterSink(Vec::new()))?;
/// assert_eq!((overview.signature, overview.last_member.raw_len), (Some(Signature::Gzip), 4));
/// assert!(overview.trailing_data.is_some());
/// # Ok::<(), pargz::Error>(())
/// ```
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Overview {
    /// The sizes, as far as the file was read.
    pub summary: Summary,
    /// The format of the first member, unless no header was read.
    pub signature: Option<Signature>,
    /// The name, time and comment of the first member.
    pub header: Header,
    /// The length of that member's header.
    pub header_len: u64,
    /// Whether the first member is BGZF.
    pub is_bgzf: bool,
    /// Whether the first member has marks or states its size, so that seeks in it are cheap.
    pub has_blocks: bool,
    /// The entry of a zip archive.
    pub zip_entry: Option<ZipEntry>,
    /// The last member that was met.
    pub last_member: LastMember,
    /// Whether the last thing that was decoded is a whole zip archive.
    pub ends_in_zip: bool,
    /// How many zeros after the last member were passed over.
    pub padding_len: u64,
    /// The [`TrailingData`](crate::ErrorKind::TrailingData) error, if other bytes follow the last member.
    pub trailing_data: Option<Error>,
    /// How many such bytes there are, counted up to two. gzip takes a single one for a cut member,
    /// so they are counted only under [`Accept::LikeGzip`](crate::Accept::LikeGzip).
    pub stray_bytes: usize,
    /// Under [`pass_through`](crate::frontend::Decompression::pass_through): the offset of bytes after
    /// the last member that are not padding, and were copied to the output.
    pub copied_garbage: Option<u64>,
    /// The parts of the file, if [`with_extents`](crate::frontend::Decompression::with_extents) asked for them.
    pub extents: Vec<Extent>,
}

/// The first entry of a zip archive. See [`Overview`].
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct ZipEntry {
    /// Whether its data is not compressed.
    pub is_stored: bool,
    /// The length of its data.
    pub packed_len: u64,
    /// What it is if it is not a file, in words: "a folder", for one.
    pub other_than_file: Option<&'static str>,
}

impl Overview {
    /// Takes note of a header, if it is the first.
    pub(crate) fn begin(&mut self, signature: Signature, header: Header, header_len: u64) {
        if self.signature.is_none() {
            self.signature = Some(signature);
            self.header = header;
            self.header_len = header_len;
        }
    }
}
