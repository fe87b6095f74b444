//! Arbitrary bytes after the signature of zlib, zip or `.Z`, or as raw DEFLATE. The result does not
//! depend on how they arrive, and what zlib decodes, we decode.
#![no_main]

use pargz::Format;
use pargz_fuzz::{Setup, Trickle, zlib_inflate};
use std::io::{Cursor, Read};

const SIGNATURES: [&[u8]; 6] =
    [b"", b"\x78\x9c", b"\x1f\x9d", b"\x1f\x9d\x89", b"PK\x03\x04", b"PK\x03\x04\x14\0\x08\0\x08\0"];

libfuzzer_sys::fuzz_target!(|input: (Setup, u8, u8, &[u8])| {
    let (setup, kind, read_size, rest) = input;
    let signature = SIGNATURES[usize::from(kind) % SIGNATURES.len()];
    let file = [signature, rest].concat();
    let options = setup.options().format(if signature.is_empty() { Format::Raw } else { Format::Gzip });
    let mut trickled = Vec::new();
    let mut sought = Vec::new();
    let whole = pargz::decompress_to_vec(&file, usize::MAX, &options).ok();
    let result = pargz::decompress(Trickle(&file, usize::from(read_size) + 1), &mut trickled, &options);
    assert!(result.ok().map(|_| trickled) == whole);
    // BGZF members are measured without being decoded, so their damage shows only when they are read.
    let archive = pargz::Archive::new(Cursor::new(&file), &options).ok();
    assert!(archive.and_then(|mut archive| archive.read_to_end(&mut sought).ok()).map(|_| sought) == whole);
    if let (b"", Some((content, []))) = (signature, zlib_inflate(rest)) {
        assert!(whole == Some(content));
    }
});
