//! Any bytes as an index, or a true one with a change: a read gives an error or the right bytes.
#![no_main]

use pargz::{Archive, Format, Options};
use std::io::{Cursor, Read, Seek, SeekFrom, Write};
use std::sync::LazyLock;

static CONTENT: LazyLock<Vec<u8>> = LazyLock::new(|| {
    (0..400_000u32).flat_map(|line| format!("line {:04}\n", line / 7 % 1013).into_bytes()).collect()
});

/// Ordinary gzip and BGZF, each with its index.
static FILES: LazyLock<[(Vec<u8>, Vec<u8>); 2]> = LazyLock::new(|| {
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    for part in CONTENT.chunks(100_000) {
        encoder.write_all(part).and_then(|()| encoder.flush()).unwrap();
    }
    let bgzf = pargz::compress_to_vec(&CONTENT, &Options::new().format(Format::Bgzf)).unwrap();
    [encoder.finish().unwrap(), bgzf].map(|gzip| {
        let mut index = Vec::new();
        pargz::make_index(Cursor::new(&gzip), &mut index, &Options::new()).unwrap();
        if index.starts_with(b"GZIDX") {
            // An even spacing holds no checksum.
            index[23] = 0;
        }
        (gzip, index)
    })
});

libfuzzer_sys::fuzz_target!(|input: (bool, u32, Option<(u32, u8)>, &[u8])| {
    let (is_bgzf, offset, change, bytes) = input;
    let (gzip, true_index) = &FILES[usize::from(is_bgzf)];
    let mut index = if change.is_some() { true_index.clone() } else { bytes.to_vec() };
    if let Some((at, shift)) = change {
        let at = (at >> (shift % 32)) as usize % index.len();
        index[at..].iter_mut().zip(bytes.iter().take(8)).for_each(|(byte, flips)| *byte ^= flips);
    }
    let Ok(mut archive) =
        Archive::with_index(Cursor::new(gzip), Cursor::new(index), &Options::new().threads(1))
    else {
        return;
    };
    let offset = offset as usize % (CONTENT.len() - 100);
    let mut found = [0; 100];
    archive.seek(SeekFrom::Start(offset as u64)).unwrap();
    assert!(archive.read_exact(&mut found).is_err() || found == CONTENT[offset..][..100]);
});
