//! The `native` codec: our own DEFLATE encoder and decoder.

mod cpu;
mod deflate;
mod format;
mod inflate;

pub use cpu::{Cpu, LANES, Portable, Vector};
pub use deflate::Encoder;
pub use inflate::{Decoder, Seam};
