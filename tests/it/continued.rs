//! Our files after another program has gone on writing within their member.

use crate::support::*;
use pargz::ErrorKind;
#[cfg(all(unix, feature = "cli"))]
use {
    pargz::Archive,
    std::io::{Cursor, Read, Seek, SeekFrom},
};

/// Noise with a period of nearly the whole window, so that all of the history is needed.
fn echoing(len: usize) -> Vec<u8> {
    noise(32_000, 1).into_iter().cycle().take(len).collect()
}

#[cfg(all(unix, feature = "cli"))]
#[test]
fn ordinary_deflate_may_follow_any_block() {
    for (len, block, tail) in
        [(70_000, 100, 30_000), (100_005, 50_000, 5), (3 << 20, 33_000, 2 << 20), (9, 4, 1)]
    {
        let data = echoing(len);
        let member = continued(&data, block, tail);
        let gzip = member.repeat(2);
        let twice = data.repeat(2);
        for reader in readers() {
            assert!(unpack(&gzip, &reader).unwrap() == twice, "{len} {reader:?}");
        }
        let start = len - tail / 2 - 1;
        let mut rest = Vec::new();
        let mut archive = Archive::new(Cursor::new(&gzip), &pargz::Options::new()).unwrap();
        archive.seek(SeekFrom::Start(start as u64)).and_then(|_| archive.read_to_end(&mut rest)).unwrap();
        assert!(rest == twice[start..]);

        let dir = Scratch::with(&[("a.gz", &gzip), ("a", &twice), ("rest", &rest)]);
        dir.ok("gzip -t a.gz; pargz -dc --salvage a.gz | cmp - a").silently();
        for engine in ENGINE_NAMES {
            for input in ["a.gz", "< <(cat a.gz)"] {
                let pargz = format!("pargz --threshold 0 --engine {engine} {input}");
                dir.ok(&format!("{pargz} -dfo b; cmp a b; {pargz} -d --range {start}: | cmp - rest"))
                    .silently();
                assert!(dir.ok(&format!("{pargz} -l")).text().contains(&format!(" {} ", 2 * len)));
            }
        }
    }
}

#[test]
fn the_trailer_decides() {
    let gzip = continued(&echoing(300_000), 50_000, 200_000);
    for reader in readers() {
        for back in [1, 5] {
            let mut wrong = gzip.clone();
            wrong[gzip.len() - back] ^= 1;
            assert!(unpack(&wrong, &reader).unwrap_err().to_string().contains("mismatch"));
            assert_eq!(unpack(&gzip[..gzip.len() - back], &reader).unwrap_err().kind(), ErrorKind::Truncated);
        }
    }
}

#[test]
fn a_destroyed_mark_names_its_block_and_gives_no_false_bytes() {
    let data = text(20_000, 2);
    let sound = pack_blocks(&data, 4096);
    let offset = marks(&sound)[3].0;
    for byte in 0..=255 {
        let mut gzip = sound.clone();
        let mut out = Vec::new();
        gzip[offset..][..58].fill(byte);
        let error = pargz::decompress(&gzip[..], &mut out, &pargz::Options::new()).unwrap_err();
        assert!(error.to_string().starts_with(&format!("block 3 (at byte {offset}) is damaged")), "{error}");
        assert!(out == data[..3 * 4096], "{byte}");
    }
}

#[cfg(all(unix, feature = "cli"))]
#[test]
fn salvage_recovers_what_follows_the_marks() {
    let mut data = echoing(200_000);
    let mut gzip = continued(&data, 40_000, 80_000);
    spoil(&mut gzip, 0);
    data[..40_000].fill(0);
    assert!(Scratch::with(&[("a.gz", &gzip)]).run("pargz -dc --salvage a.gz").exits(2).stdout == data);
}
