//! One stream from end to end: the container's pieces, put through an engine.

mod boundary;
#[cfg(any(test, fuzzing))]
pub mod comparison;
mod compress;
mod cutter;
mod decompress;
mod envelope;
mod flushes;
mod history;
mod inflater;
pub mod map;
mod members;
mod memory;
mod pack;
pub mod salvage;
mod scan;
pub mod seek;
mod setup;
mod unpack;

pub use compress::Compressor;
pub use cutter::Cutter;
#[cfg(any(test, fuzzing))]
pub use decompress::ParallelLimits;
pub use decompress::{Decompressor, EVERYTHING, NOTHING, Overview, Request, Status, ZipEntry};
pub use envelope::Spool;
pub use history::History;
pub use members::{LastMember, MAX_SIZED, Members};
pub use memory::{Demand, Layout, MemoryPlan};
pub use scan::{Block, MarkScanner, MemberPart, has_mark, read_header, read_zip_header};
pub use setup::{Setup, workers_for_compressing};
pub use unpack::Unpack;

use crate::error::Result;

/// `Ok(None)` if the data is at fault.
fn unless_damaged<T>(result: Result<T>) -> Result<Option<T>> {
    result.map(Some).or_else(|error| if error.is_bad_data() { Ok(None) } else { Err(error) })
}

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
