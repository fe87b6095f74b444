//! Parallel, seekable gzip.
//!
//! What this crate writes is one ordinary gzip member, which every gzip reader opens. Within it
//! are independent blocks, so it is compressed and decompressed in parallel and can be read from
//! any offset. Any other gzip file is read too, and so are zlib, zip and `.Z`.
//!
//! | to | use |
//! |---|---|
//! | convert a whole stream | [`compress`], [`decompress`] |
//! | convert a slice | [`compress_to_vec`], [`decompress_to_vec`] |
//! | compress what you write | [`Encoder`] |
//! | decompress as you read | [`Decoder`] |
//! | read from any offset | [`Archive`], and for other programs' files [`make_index`] |
//! | write BGZF, zlib, zip or raw DEFLATE | [`Options::format`] |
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
//! The library never prints, exits, installs a signal handler or maps a file of yours. Where no
//! thread can be started, as on `wasm32-unknown-unknown`, the calling thread does the work.
//!
//! The default feature `cli` builds the program. Turn it off with `default-features = false`.
#![cfg_attr(
    not(all(feature = "cli", unix)),
    allow(dead_code, unused_imports, reason = "salvage, ranges and budgets serve only the program")
)]

mod api;
/// The program's entry points. They are not part of the API.
#[cfg(all(feature = "cli", unix))]
#[doc(hidden)]
pub mod cli;
mod codec;
mod container;
mod engine;
mod error;
#[cfg(fuzzing)]
pub mod fuzzing;
mod io;
mod options;
mod pipeline;
mod size;
mod sync;

pub use api::{
    Archive, AutoFinishEncoder, Decoder, Encoder, compress, compress_to_vec, decompress, decompress_to_vec,
    make_index,
};
pub use codec::{Codec, Strategy};
pub use container::{Format, Header};
pub use engine::Engine;
pub use error::{Error, ErrorKind};
pub use options::Options;
pub use pipeline::Summary;
