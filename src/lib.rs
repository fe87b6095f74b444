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
//! | read one range, or only the sizes | [`decompress_range`], [`list`] |
//! | recover a damaged file | [`salvage`] |
//! | share threads among many streams | [`Pool`] |
//! | show progress, cancel, or limit memory | [`Options::progress`], [`Options::memory_limit`] |
//! | build a program or a binding | [`frontend`] |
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
// The fuzzer's build opens inner parts, which are no part of the API.
#![cfg_attr(not(fuzzing), deny(missing_docs), warn(clippy::missing_errors_doc, clippy::missing_panics_doc))]

mod allowance;
mod api;
mod codec;
mod container;
mod engine;
mod error;
#[cfg(fuzzing)]
pub mod fuzzing;
mod io;
mod options;
mod pipeline;
mod progress;
mod size;
mod sync;

pub use api::{
    Archive, AutoFinishEncoder, Decoder, Encoder, compress, compress_to_vec, decompress, decompress_range,
    decompress_to_vec, frontend, list, make_index, salvage,
};
pub use codec::{Codec, Strategy};
pub use container::{Accept, Format, Header};
pub use engine::{Engine, Pool};
pub use error::{Error, ErrorKind};
pub use options::Options;
pub use pipeline::Summary;
pub use pipeline::salvage::Loss;

/// Makes the README's Rust example a test.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
