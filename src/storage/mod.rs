//! Bytes in and out: buffers, inputs, sinks, and the custody of files.

mod buffer;
mod chunk;
pub mod custody;
mod descriptor;
mod file_sink;
mod input;
mod mapping;
mod sink;
mod sys;

pub use buffer::{Buffer, Spares};
pub use chunk::{Chunk, SharedFile};
pub use descriptor::{Descriptor, close_standard_output, print, print_error};
pub use file_sink::{FileSink, Region, WriteMode};
pub use input::Input;
pub use mapping::{MAP_STEP, absorb_bus_error};
pub use sink::{Sink, Stream};
pub use sys::limits;
