//! Any content with any options comes back, through our reader and through plain gzip.
#![no_main]

use pargz_fuzz::{Piece, Setup, Trickle, content, gunzip};

libfuzzer_sys::fuzz_target!(|input: (Setup, Setup, u8, Vec<Piece<'_>>)| {
    let (writer, reader, read_size, pieces) = input;
    let data = content(&pieces, 20_000);
    let mut gzip = Vec::new();
    let mut again = Vec::new();
    let mut back = Vec::new();
    pargz::compress(Trickle(&data, usize::from(read_size) + 1), &mut gzip, &writer.options()).unwrap();
    pargz::compress(&data[..], &mut again, &writer.options().engine(pargz::Engine::Seq)).unwrap();
    pargz::decompress(&gzip[..], &mut back, &reader.options()).unwrap();
    assert!(again == gzip && back == data && gunzip(&gzip) == Some(data));
});
