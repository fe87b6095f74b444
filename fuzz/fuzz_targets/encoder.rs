//! Whatever the native encoder writes, at any level, miniz_oxide and zlib decode to the input.
//! The thread's encoder is reused from run to run, and a second run must give the same bytes.
#![no_main]

use pargz::Strategy;
use pargz::fuzzing::{Ending, Tuning, bound, encode};
use pargz_fuzz::{Piece, content, inflate, zlib_inflate};

fn encoded(level: u8, data: &[u8]) -> Vec<u8> {
    let mut stream = vec![0; bound(data.len())];
    let strategy =
        [Strategy::Matches, Strategy::Rle, Strategy::Huffman][usize::from(level / 12).saturating_sub(19)];
    let tuning = Tuning { codec: pargz::Codec::Native, level: u32::from(level % 12) + 1, strategy };
    let len = encode(tuning, data, &mut stream, Ending::Final, &mut |_| Some(()));
    stream[..len].to_vec()
}

libfuzzer_sys::fuzz_target!(|input: (u8, Vec<Piece<'_>>)| {
    // Level 1 searches long input in another way.
    let data = content(&input.1, if input.0.is_multiple_of(12) { 400_000 } else { 150_000 });
    let stream = encoded(input.0, &data);
    assert!(stream == encoded(input.0, &data));
    let expected = Some((data, &[][..]));
    assert!(inflate(&stream) == expected && zlib_inflate(&stream) == expected);
});
