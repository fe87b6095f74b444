//! The public functions and streams.

mod archive;
mod auto_finish;
mod decoder;
mod encoder;
mod failure;
pub mod frontend;
mod functions;
mod memory_sinks;
mod open_ended;

pub use archive::Archive;
pub use auto_finish::AutoFinishEncoder;
pub use decoder::Decoder;
pub use encoder::Encoder;
pub use functions::{
    compress, compress_to_vec, decompress, decompress_range, decompress_to_vec, list, make_index, salvage,
};
