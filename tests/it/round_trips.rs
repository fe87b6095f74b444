use crate::support::*;
use pargz::Options;
use proptest::prelude::*;
use proptest::sample::select;

/// Content and a block size, with lengths that favour the edges of blocks.
fn content() -> impl Strategy<Value = (Vec<u8>, usize)> {
    (1024..9000usize, 0..12usize, select(vec![-1, 0, 1, 517]), 0..4u8, any::<u64>()).prop_map(
        |(block, blocks, extra, kind, seed)| {
            let len = (block * blocks).saturating_add_signed(extra);
            let data = match kind {
                0 => vec![0; len],
                1 => text(len, seed),
                2 => noise(len, seed),
                _ => [text(len / 2, seed), noise(len - len / 2, seed)].concat(),
            };
            (data, block)
        },
    )
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn every_engine_writes_the_same_bytes_and_reads_the_others(
        (data, block) in content(), level in 0..=9u32, threads in 1..9usize, codec in select(CODECS.to_vec()), read_size in 1..5000usize
    ) {
        let options = Options::new().level(level).threads(threads).block_size(block).codec(codec);
        let gzip = pack(&data, &options.clone().threads(1));
        prop_assert_eq!(marks(&gzip).len(), if data.len() > block { data.len().div_ceil(block) } else { 0 });
        for engine in ENGINES {
            let mut again = Vec::new();
            pargz::compress(Trickle(&data, read_size), &mut again, &options.clone().engine(engine)).unwrap();
            prop_assert!(again == gzip);
        }
        for reader in readers() {
            let mut back = Vec::new();
            pargz::decompress(Trickle(&gzip, read_size), &mut back, &reader.threads(threads)).unwrap();
            prop_assert!(back == data);
        }
    }
}

#[cfg(all(unix, feature = "cli"))]
#[test]
fn files_and_pipes_give_the_same_bytes_at_the_edges_of_a_block() {
    const BLOCK: usize = 1 << 20;
    for len in [0, 1, BLOCK - 1, BLOCK, BLOCK + 1] {
        for data in [vec![0; len], text(len, 1), noise(len, 1)] {
            let dir = Scratch::with(&[("a", &data), ("expected", &pack(&data, &Options::new().level(1)))]);
            dir.ok("gzip -dc < expected | cmp - a");
            for engine in ENGINE_NAMES {
                let pargz = format!("pargz -1 --engine {engine} --threshold 0");
                dir.ok(&format!("{pargz} -f a; cmp a.gz expected; cat a | {pargz} | cmp - expected; {pargz} < a | cmp - expected"));
                dir.ok(&format!(
                    "{pargz} -df a.gz -o b; cmp a b; cat a.gz | {pargz} -d | cmp - a; {pargz} -t a.gz"
                ))
                .silently();
            }
        }
    }
}

#[cfg(all(unix, feature = "cli"))]
#[test]
fn gzip_reads_every_level_and_we_read_its() {
    let dir = Scratch::with(&[("a", &[text(200_000, 2), noise(70_000, 2)].concat())]);
    dir.ok(
        "for level in 0 1 2 3 4 5 6 7 8 9; do pargz -c$level --block-size 64K a | gzip -d | cmp - a; done",
    );
    dir.ok("for level in 1 6 9; do gzip -c$level a | pargz -d | cmp - a; done");
}

#[test]
fn noise_grows_by_under_a_thousandth() {
    let data = noise(3 << 20, 3);
    for codec in CODECS {
        for level in [0, 1, 6, 9] {
            assert!(
                pack(&data, &Options::new().codec(codec).level(level)).len() < data.len() + data.len() / 1000
            );
        }
    }
}

#[test]
fn the_frame_is_as_the_format_says() {
    let data = text(3000, 4);
    let gzip = pack_blocks(&data, 1024);
    assert_eq!(gzip[..10], HEADER);
    assert!(gzip.ends_with(&[&[0, 0, 0xff, 0xff, 3, 0][..], &trailer(&data)].concat()));
    let fields: Vec<_> =
        marks(&gzip).iter().map(|(_, mark)| (mark.number, mark.raw_len as usize, mark.crc)).collect();
    let expected: Vec<_> = data
        .chunks(1024)
        .zip(0..)
        .map(|(block, number)| (number, block.len(), crc32fast::hash(block)))
        .collect();
    assert_eq!(fields, expected);
}

/// Made by `seq 1000 | pargz --codec miniz --block-size 1K > tests/fixtures/version-1.gz`.
/// It must open in every release, so it is never made again.
#[test]
fn the_version_1_fixture_opens() {
    let gzip = include_bytes!("../fixtures/version-1.gz");
    let expected: String = (1..=1000).map(|number| format!("{number}\n")).collect();
    assert_eq!(marks(gzip).len(), 4);
    for reader in readers() {
        assert_eq!(unpack(gzip, &reader).unwrap(), expected.as_bytes());
    }
}
