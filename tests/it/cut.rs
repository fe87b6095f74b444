//! A file that is cut short gives all that zlib gets from it, and then the error.

use crate::support::*;
use pargz::{ErrorKind, Format, Options};

#[test]
fn a_cut_at_any_byte_gives_what_zlib_gives() {
    let data = [text(3000, 1), noise(1500, 1)].concat();
    let blocks = Options::new().block_size(2048);
    let files = [
        pack(&data, &blocks),
        pack(&data, &blocks.clone().rsyncable(true)),
        pack(&data, &blocks.clone().format(Format::Bgzf)),
        continued(&data, 1024, 2500),
    ];
    // New threads for each cut would exhaust qemu, which keeps the memory of those that have ended.
    let pool = pargz::Pool::new(3);
    for gzip in files {
        for len in 0..gzip.len() - 28 {
            let expected = start_by_zlib(&gzip[..len]);
            for reader in readers().map(|reader| reader.pool(&pool)) {
                let mut got = Vec::new();
                match pargz::decompress(&gzip[..len], &mut got, &reader) {
                    Ok(summary) => assert!(summary.lacks_end_marker, "{len}"),
                    Err(error) => assert!(matches!(error.kind(), ErrorKind::Truncated | ErrorKind::Damaged)),
                }
                // Ten bytes after a block are taken for a damaged ending, and hold no content yet.
                assert!(got.len() >= expected.len() && data.starts_with(&got), "{len} {reader:?}");
            }
        }
    }
}

#[cfg(all(unix, feature = "cli"))]
#[test]
fn the_program_gives_the_start_of_a_cut_block_in_every_mode() {
    let data = text(3 << 20, 2);
    for gzip in [pack(&data, &Options::new()), continued(&data, 1 << 20, 30_000)] {
        for len in [100_000, gzip.len() - 3000, gzip.len() - 20] {
            let start = start_by_zlib(&gzip[..len]);
            let dir = Scratch::with(&[("a.gz", &gzip[..len])]);
            for engine in ENGINE_NAMES {
                for input in ["a.gz", "< <(cat a.gz)"] {
                    let pargz = format!("pargz -dc --engine {engine} {input}");
                    dir.run(&format!("{pargz} --write pwrite > out")).exits(1).says("unexpected end of file");
                    dir.assert_holds("out", &start);
                    let tail = dir.run(&format!("{pargz} --range {}:", start.len() - 99)).exits(1);
                    assert!(tail.stdout == start[start.len() - 99..]);
                }
            }
            let lost = format!("lost an unknown number of bytes at {}", start.len());
            assert!(dir.run("pargz -dc --salvage a.gz").exits(2).says(&lost).stdout == start);
        }
    }
}
