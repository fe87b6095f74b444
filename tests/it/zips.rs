//! Zip files that are unusual, built field by field.

use crate::support::*;
use pargz::{Encoder, ErrorKind, Format, Options};
use std::io::Write;

fn error_of(zip: &[u8]) -> String {
    unpack(zip, &Options::new()).unwrap_err().to_string()
}

#[test]
fn an_entry_that_cannot_be_read_names_the_cause() {
    for (flags, method, cause) in [
        (0, 93, "packed with zstd; try bsdtar"),
        (0, 95, "packed with xz; try bsdtar"),
        (0, 12, "packed with bzip2; try unzip"),
        (1, 8, "is encrypted; try unzip"),
        (1, 99, "encrypted with AES; try bsdtar"),
        (0x41, 8, "strong encryption"),
        (0, 77, "has method 77"),
    ] {
        let mut zip = pack(b"content", &Options::new().format(Format::Zip));
        zip[6] |= flags;
        zip[8] = method;
        assert!(error_of(&zip).contains(cause), "{}", error_of(&zip));
    }
}

#[test]
fn a_zip_with_a_prefix_is_named() {
    let zip = pack(b"content", &Options::new().format(Format::Zip));
    assert!(error_of(&[b"#!/bin/sh\n", &zip[..]].concat()).contains("zip file with other data before it"));
    let far = [text(500_000, 1), zip].concat();
    let error = pargz::decompress_to_vec(&far, 99, &Options::new()).unwrap_err();
    assert!(error.kind() == ErrorKind::NotGzip && error.to_string().contains("other data before it"));
}

#[test]
fn spare_bytes_after_the_data_are_named_and_a_wrong_crc_still_is() {
    let data = text(5000, 2);
    let ours = pack(b"", &Options::new().format(Format::Zip));
    let packed = [&deflate(&data)[..], b"\0ab"].concat();
    let directory = &ours[ours.len() - 69..];
    for crc in [crc32fast::hash(&data), 7] {
        let sums = [crc, packed.len() as u32, data.len() as u32].map(u32::to_le_bytes).concat();
        let with_descriptor = [&ours[..31], &packed, b"PK\x07\x08", &sums, directory].concat();
        let without = [&ours[..6], &[0], &ours[7..14], &sums, &ours[26..31], &packed, directory].concat();
        for zip in [with_descriptor, without] {
            let mut back = Vec::new();
            let error =
                pargz::decompress(Trickle(&zip, 7), &mut back, &Options::new()).unwrap_err().to_string();
            assert!(
                back == data && error.contains(if crc == 7 { "CRC mismatch" } else { "3 spare bytes" }),
                "{error}"
            );
        }
    }
}

#[test]
fn wide_sizes_are_announced_unless_they_are_known_not_to_be_needed() {
    let announces = |options: Options, data: &[u8]| {
        let mut encoder = Encoder::new(Vec::new(), &options.format(Format::Zip).level(0)).unwrap();
        encoder.write_all(data).unwrap();
        let zip = encoder.finish().unwrap();
        assert!(unpack(&zip, &Options::new()).unwrap() == data);
        zip[31..].starts_with(&[1, 0, 16, 0])
    };
    let large = vec![7; 70 << 20];
    assert!(!announces(Options::new(), &large[..3 << 20]) && announces(Options::new(), &large));
    assert!(!announces(Options::new().size_hint(70 << 20), &large));
    assert!(announces(Options::new().size_hint(5 << 30), b"less than was hinted"));
}
