//! One stream from end to end: the container's pieces, put through an engine.

mod allowance;
mod compress;
mod continuation;
mod decompress;
mod history;
mod outlet;
mod plain;
mod relay;
pub mod salvage;

pub use allowance::Allowance;
pub use compress::Compressor;
pub use decompress::{Decompressor, Extent, ExtentKind, Request};
pub use history::History;
pub use plain::PlainMember;

use std::sync::Arc;

/// Told how many more bytes of input are done.
pub type Meter = Arc<dyn Fn(u64) + Send + Sync>;

/// The sizes of a finished stream.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Summary {
    /// Bytes of content.
    pub uncompressed: u64,
    /// Bytes of gzip data.
    pub compressed: u64,
}
