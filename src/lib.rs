//! Parallel, seekable gzip.
//!
//! What this crate writes is one ordinary gzip member, which every gzip reader opens. Within it
//! are independent blocks, so it is compressed and decompressed in parallel and can be read from
//! any offset. Any other gzip file is read too.
//!
//! | to | use |
//! |---|---|
//! | convert a whole stream | [`compress`], [`decompress`] |
//! | compress what you write | [`Encoder`] |
//! | decompress as you read | [`Decoder`] |
//! | read from any offset | [`Archive`] |
//!
//! ```
//! use pargz::Options;
//!
//! let text = b"to be, or not to be. ".repeat(100_000);
//! let mut gzip = Vec::new();
//! pargz::compress(&text[..], &mut gzip, &Options::new())?;
//!
//! let mut back = Vec::new();
//! pargz::decompress(&gzip[..], &mut back, &Options::new())?;
//! assert_eq!(back, text);
//! # Ok::<(), pargz::Error>(())
//! ```
//!
//! The library never prints, exits, installs a signal handler or maps a file of yours.

mod api;
mod batch;
mod codec;
mod container;
mod engine;
mod error;
#[cfg(debug_assertions)]
mod faults;
mod options;
mod pipeline;
mod storage;
mod sync;
mod text;

pub use api::{Archive, Decoder, Encoder, compress, decompress};
pub use codec::Codec;
pub use engine::Engine;
pub use error::{Error, ErrorKind};
pub use options::Options;
pub use pipeline::Summary;

/// What this package's own programs and fuzz targets need. It is not part of the API, and
/// changes without notice.
#[doc(hidden)]
pub mod __private {
    pub use crate::api::salvage;
    pub use crate::batch::{
        Action, BlockPolicy, Destination, Event, Nesting, Observer, Outcome, Plan, Settings,
        is_standard_stream, parse_manifest, run,
    };
    pub use crate::codec::{Decoder as Inflater, Ending, Stop, bound, encode};
    pub use crate::container::{MAX_BLOCK, Mark};
    pub use crate::options::{DEFAULT_BLOCK, MIN_BLOCK};
    pub use crate::pipeline::ExtentKind;
    pub use crate::storage::custody::{abandon_drafts, halt_if_abandoned};
    pub use crate::storage::{WriteMode, absorb_bus_error, close_standard_output, print, print_error};
    pub use crate::text::{exact_size, printable};
}
