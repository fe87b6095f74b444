use crate::support::*;
use pargz::ErrorKind;

fn samples() -> (Vec<u8>, [Vec<u8>; 2]) {
    let data = text(2100, 1);
    let archives = [pack_blocks(&data, 1024), pack_blocks(&data, 4096)];
    (data, archives)
}

#[test]
fn a_file_cut_at_any_byte_fails() {
    for gzip in samples().1 {
        for reader in readers() {
            for len in 0..gzip.len() {
                let kind = unpack(&gzip[..len], &reader).unwrap_err().kind();
                assert!(matches!(kind, ErrorKind::Truncated | ErrorKind::Damaged), "{len}: {kind:?}");
            }
        }
    }
}

fn flipped(gzip: &[u8], bit: usize) -> Vec<u8> {
    let mut copy = gzip.to_vec();
    copy[bit / 8] ^= 1 << (bit % 8);
    copy
}

#[test]
fn a_flipped_bit_fails_or_changes_nothing() {
    let (data, archives) = samples();
    // New threads for each bit would exhaust qemu, which keeps the memory of those that have ended.
    let pool = pargz::Pool::new(2);
    for gzip in archives {
        for reader in readers() {
            for bit in 0..8 * gzip.len() {
                match unpack(&flipped(&gzip, bit), &reader.clone().pool(&pool)) {
                    Ok(back) => assert!(back == data, "bit {bit}"),
                    Err(error) => assert!(
                        matches!(
                            error.kind(),
                            ErrorKind::Damaged | ErrorKind::Truncated | ErrorKind::NotGzip
                        ),
                        "bit {bit}: {error}"
                    ),
                }
            }
        }
    }
}

#[cfg(all(unix, feature = "cli"))]
#[test]
fn the_program_names_each_bad_file_and_leaves_no_output() {
    let (data, [gzip, _]) = samples();
    let cuts = (0..gzip.len()).map(|len| gzip[..len].to_vec());
    let bad: Vec<_> = cuts.chain((0..gzip.len()).map(|byte| flipped(&gzip, 8 * byte + byte % 8))).collect();
    for engine in ENGINE_NAMES {
        let dir = Scratch::new();
        bad.iter().enumerate().for_each(|(index, file)| dir.write(&format!("{index}.gz"), file));
        let ran = dir.run(&format!("pargz -dr --nesting blocks --engine {engine} .")).exits(1);
        assert!(!ran.stderr.contains("panic") && !dir.names().contains(".pargz"));
        for index in 0..bad.len() {
            match std::fs::read(dir.path(index.to_string())) {
                Ok(back) => assert!(back == data && index >= gzip.len()),
                Err(_) => assert!(ran.stderr.contains(&format!("pargz: ./{index}.gz: ")), "{index}"),
            }
        }
    }
}

#[cfg(all(unix, feature = "cli"))]
#[test]
fn the_earliest_damage_is_reported_after_the_content_before_it() {
    let data = text(40 << 10, 2);
    let mut gzip = pack_blocks(&data, 1024);
    spoil(&mut gzip, 7);
    spoil(&mut gzip, 9);
    let dir = Scratch::with(&[("a.gz", &gzip[..gzip.len() - 20])]);
    for engine in ENGINE_NAMES {
        let message = format!("pargz: a.gz: block 7 (at byte {}) is damaged", marks(&gzip[..])[7].0);
        for write in ["stream", "pwrite"] {
            dir.run(&format!("pargz -dc -p4 --threshold 0 --engine {engine} --write {write} a.gz > out"))
                .exits(1)
                .says(&message)
                .says("--salvage");
            dir.assert_holds("out", &data[..7 << 10]);
        }
    }
}

/// A member of one marked block, whose mark and trailer vouch for `content`.
fn marked(body: &[u8], content: &[u8]) -> Vec<u8> {
    let mark = Mark {
        number: 0,
        raw_len: content.len() as u32,
        packed_len: body.len() as u32,
        crc: crc32fast::hash(content),
    };
    [&HEADER[..], &mark.encode(), body, &[3, 0], &trailer(content)].concat()
}

#[test]
fn a_block_must_be_what_a_plain_decoder_would_see() {
    let stored = |is_final: u8| vec![is_final, 2, 0, 0xfd, 0xff, b'h', b'i'];
    let flush = [0, 0, 0, 0xff, 0xff];
    for reader in readers() {
        assert_eq!(unpack(&marked(&[&stored(0)[..], &flush].concat(), b"hi"), &reader).unwrap(), b"hi");
        for (what, body, content) in [
            ("final bit", stored(1), &b"hi"[..]),
            ("a byte left over", [&stored(0)[..], &flush, &[0]].concat(), b"hi"),
            ("ends inside a byte", [&stored(0)[..], &[2, 0]].concat(), b"hi"),
            ("ends inside a block", vec![0, 3, 0, 0xfc, 0xff, b'h', b'i'], b"hi"),
            ("too long", [&stored(0)[..], &flush].concat(), b"h"),
            ("too short", [&stored(0)[..], &flush].concat(), b"hi\0"),
            ("reaches before its start", vec![2, 2, 0, 0, 0, 0xff, 0xff], b"\0\0\0"),
        ] {
            let error = unpack(&marked(&body, content), &reader).unwrap_err();
            assert!(error.to_string().starts_with("block 0 (at byte 10) is damaged"), "{what}: {error}");
        }
    }
}

#[test]
fn blocks_that_change_places_fail_the_trailer() {
    let gzip = pack_blocks(&text(3072, 3), 1024);
    let at: Vec<usize> = marks(&gzip).iter().map(|(offset, _)| *offset).collect();
    let swapped = [&gzip[..at[0]], &gzip[at[1]..at[2]], &gzip[at[0]..at[1]], &gzip[at[2]..]].concat();
    for reader in readers() {
        assert!(unpack(&swapped, &reader).unwrap_err().to_string().contains("CRC mismatch"));
    }
}
