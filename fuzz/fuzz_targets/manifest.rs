//! Arbitrary bytes into the manifest parser. A text reads the same in UTF-16 as in UTF-8.
#![no_main]

// `mod manifest`, which `build.rs` takes from the program.
include!(concat!(env!("OUT_DIR"), "/manifest.rs"));

type NameAndDigest = (Vec<u8>, [u8; 16]);

fn read(bytes: &[u8]) -> Vec<Result<NameAndDigest, usize>> {
    let mut lines = Vec::new();
    manifest::parse(bytes, &mut |line| lines.push(line.map(|entry| (entry.name, entry.digest))));
    lines
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    assert!(read(bytes).iter().flatten().all(|(name, _)| !name.is_empty() && !name.contains(&0)));
    let text = format!("\u{feff}{}", String::from_utf8_lossy(bytes));
    assert_eq!(
        read(text.as_bytes()),
        read(&text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>())
    );
});
