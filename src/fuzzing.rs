//! The inner parts that the fuzz targets reach.

#[cfg(all(feature = "cli", unix))]
pub use crate::cli::parse_manifest;
pub use crate::codec::{Decoder as Inflater, Ending, Stop, Tuning, bound, encode};
pub use crate::container::Mark;
pub use crate::pipeline::comparison::{Trial, compare};

use crate::io::{BufferPool, Buffered, Seekable, WriterSink};
use crate::{Error, Options};
use std::io::{Cursor, Write};

/// Salvages `file` into `writer`, and counts the losses.
pub fn salvage(file: &[u8], writer: impl Write, options: &Options) -> Result<usize, Error> {
    let (buffers, mut losses) = (BufferPool::default(), 0);
    let mut input = Buffered::new(Seekable::new(Cursor::new(file))?, &buffers);
    let sink = &mut WriterSink(writer);
    crate::pipeline::salvage::salvage(
        &mut input,
        sink,
        &buffers,
        &crate::pipeline::Request::everything(options.codec),
        &mut |_| losses += 1,
    )?;
    Ok(losses)
}
