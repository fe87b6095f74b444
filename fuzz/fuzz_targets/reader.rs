//! Arbitrary bytes into the reader.
#![no_main]

use pargz_fuzz::{Setup, read_every_way};

libfuzzer_sys::fuzz_target!(|input: (Setup, u8, &[u8])| read_every_way(input.2, &input.0.options(), input.1));
