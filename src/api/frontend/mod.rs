//! What a program or a binding needs beyond the crate's root. The `pargz` program and the Python module use
//! nothing else.
//!
//! | to | use |
//! |---|---|
//! | let the workers read and write at positions | [`Source`] and [`ReadAt`], [`Sink`] and [`Region`] |
//! | use a plain reader or writer in their place | [`Reader`], [`Seekable`], [`WriterSink`] |
//! | compress between those | [`Compression`] |
//! | decompress, list, index or salvage | [`Decompression`] |
//! | read and seek in short steps, for a binding | [`SteppingReader`] |
//! | learn what a file has shown, to list it or to warn | [`Overview`], [`Extent`], [`Detail`] |
//! | keep several streams within one memory limit | [`MemoryPlan`] |
//!
//! The shared [`Pool`](crate::Pool), progress and cancelling are set in the [`Options`](crate::Options).

mod common_source;
mod compression;
mod decompression;
mod stepping_reader;

pub use crate::container::Signature;
pub use crate::error::Detail;
pub use crate::io::{ReadAt, Reader, Readiness, Region, Seekable, Sink, Source, WriterSink};
pub use crate::pipeline::map::{Extent, ExtentKind};
pub use crate::pipeline::{Demand, LastMember, Layout, MemoryPlan, Overview, Spool, ZipEntry};
pub use crate::size::exact_size;
pub use compression::Compression;
pub use decompression::Decompression;
pub use stepping_reader::SteppingReader;
