//! One stream from end to end: the container's pieces, put through an engine.

mod budget;
mod compress;
mod cutter;
mod decompress;
mod envelope;
mod flushes;
mod history;
#[cfg(debug_assertions)]
pub mod hook;
mod index;
mod inflater;
mod members;
mod pack;
pub mod salvage;
mod scan;
mod unpack;

pub use budget::MemoryBudget;
pub use compress::Compressor;
pub use cutter::Cutter;
#[cfg(fuzzing)]
pub use decompress::comparison;
pub use decompress::{Accepts, Decompressor, Extent, ExtentKind, LastMember, Limits, Overview, Request};
pub use envelope::Spool;
pub use history::History;
pub use index::{Index, is_bgzf, make_index};
pub use members::{MAX_SIZED, Members};
pub use scan::{Block, MarkScanner, Piece, has_mark, read_header, read_zip_header};
pub use unpack::Unpack;

use std::sync::Arc;

/// Told how many more bytes of input are done.
pub type ProgressFn = Arc<dyn Fn(u64) + Send + Sync>;

/// The sizes of a finished stream.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// Bytes of content.
    pub uncompressed: u64,
    /// Bytes of gzip data.
    pub compressed: u64,
    /// Whether the input was BGZF that does not end in its marker. It has then probably been cut
    /// between two members, though Illumina's bcl2fastq writes whole files that way.
    pub lacks_end_marker: bool,
}

impl Summary {
    pub(crate) fn new(uncompressed: u64, compressed: u64) -> Self {
        Self { uncompressed, compressed, lacks_end_marker: false }
    }
}
