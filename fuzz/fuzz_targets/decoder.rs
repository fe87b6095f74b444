//! The native decoder against miniz_oxide. Where the two disagree, zlib decides.
#![no_main]

use pargz::fuzzing::{Inflater, Stop};
use pargz_fuzz::{inflate, zlib_inflate};

fn native(input: &[u8], input_step: usize, output_step: usize) -> Option<(Vec<u8>, &[u8])> {
    let mut decoder = Inflater::new(pargz::Codec::Native);
    let mut output = Vec::new();
    let mut read = 0;
    let mut filled = 0;
    loop {
        let step = decoder.decode(&input[read..input.len().min(read + input_step)], &mut output, filled);
        read += step.consumed;
        filled = step.filled;
        match step.stop {
            Stop::OutputFull => output.resize(filled + output_step + filled / 8, 0),
            Stop::NeedsInput | Stop::BetweenBlocks if read < input.len() => {}
            Stop::End => return Some((output[..filled].to_vec(), &input[read..])),
            _ => return None,
        }
    }
}

libfuzzer_sys::fuzz_target!(|stream: &[u8]| {
    let ours = native(stream, 1 << 30, 4096);
    let step = 1 + stream.len() % 23;
    assert!(ours == native(stream, step, 13 * step));
    // zlib is also asked whenever we accept, in case both are too lenient.
    if ours.is_some() || inflate(stream).is_some() {
        assert!(ours == zlib_inflate(stream));
    }
});
