//! Buffers, and the traits through which bytes come in and go out.

mod buffer;
mod chunk;
mod input;
mod pause;
mod sink;
mod slice;
mod source;

pub use buffer::{Buffer, BufferPool};
pub use chunk::Chunk;
pub use input::{Buffered, Input, READ_SIZE, Supply};
pub use pause::PauseRisk;
pub use sink::{Region, Sink, WriterSink};
pub use slice::Slice;
pub use source::{ReadAt, Reader, Readiness, Seekable, Source};
