//! The public functions and streams.

mod archive;
mod auto_finish;
mod decoder;
mod encoder;
mod failure;
pub mod frontend;
mod functions;
mod open_ended;

pub use archive::Archive;
pub use auto_finish::AutoFinishEncoder;
pub use decoder::Decoder;
pub use encoder::Encoder;
pub use functions::{
    compress, compress_to_vec, decompress, decompress_range, decompress_to_vec, list, make_index, salvage,
};

use std::io::{self, BufRead, Read};

/// `Read` by way of `BufRead`.
fn read_buffered(reader: &mut impl BufRead, into: &mut [u8]) -> io::Result<usize> {
    if into.is_empty() {
        return Ok(0);
    }
    let len = reader.fill_buf()?.read(into)?;
    reader.consume(len);
    Ok(len)
}
