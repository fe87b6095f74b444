//! The `native` codec: our own DEFLATE encoder and decoder.

mod cpu;
mod deflate;
mod format;
mod inflate;

#[cfg(test)]
pub use cpu::vector_cpus;
pub use cpu::{Cpu, Vector, loops};
pub use deflate::{Encoder, Lanes, Pieces, SEARCHES};
pub use inflate::{BlockStart, Decoder};
