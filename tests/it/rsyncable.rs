//! Blocks that are cut by content, and their version-2 marks.

use crate::support::*;
use pargz::{Archive, Options};
use std::collections::HashSet;
use std::io::{Cursor, Read, Seek, SeekFrom};

fn rsyncable(data: &[u8]) -> Vec<u8> {
    pack(data, &Options::new().rsyncable(true).block_size(16 << 10))
}

#[test]
fn each_mark_holds_the_crc_of_the_block_before() {
    let gzip = rsyncable(&[text(300_000, 1), vec![0; 100_000]].concat());
    let found = marks(&gzip);
    let mut previous = 0;
    assert!((35..70).contains(&found.len()), "{}", found.len());
    for (index, &(offset, mark)) in found.iter().enumerate() {
        assert_eq!(gzip[offset..][..Mark::LEN], Mark { number: previous % (1 << 24), ..mark }.encode_as(2));
        assert!((4 << 10..=16 << 10).contains(&mark.raw_len) || index == found.len() - 1);
        previous = mark.crc;
    }
}

#[test]
fn an_edit_changes_only_the_blocks_near_it() {
    let data = text(1 << 20, 2);
    let blocks = |gzip: Vec<u8>| -> HashSet<Vec<u8>> {
        marks(&gzip)
            .iter()
            .map(|&(at, mark)| gzip[at..][..Mark::LEN + mark.packed_len as usize].to_vec())
            .collect()
    };
    let old = blocks(rsyncable(&data));
    for (removed, added) in [(0, 1), (0, 60_000), (33_333, 0), (5, 5)] {
        let edited = [&data[..200_000], &noise(added, 3), &data[200_000 + removed..]].concat();
        let lost = old.difference(&blocks(rsyncable(&edited))).count();
        assert!((1..=6 + removed / 5000).contains(&lost), "{lost} of {}", old.len());
    }
}

/// Made by `seq 3000 | pargz --rsyncable --codec miniz --block-size 4K`. It must open in every
/// release, so it is never made again.
#[test]
fn the_version_2_fixture_opens_and_is_cut_as_it_would_be_today() {
    let gzip = include_bytes!("../fixtures/version-2.gz");
    let expected: String = (1..=3000).map(|number| format!("{number}\n")).collect();
    assert!(readers().all(|reader| unpack(gzip, &reader).unwrap() == expected.as_bytes()));
    let cuts = |gzip: &[u8]| marks(gzip).iter().map(|(_, mark)| mark.raw_len).collect::<Vec<u32>>();
    assert!(cuts(gzip).len() > 3);
    assert_eq!(
        cuts(&pack(expected.as_bytes(), &Options::new().rsyncable(true).block_size(4096))),
        cuts(gzip)
    );
}

#[test]
fn a_read_needs_only_its_own_block() {
    let data = text(300_000, 4);
    let mut gzip = rsyncable(&data);
    spoil(&mut gzip, 1);
    let mut archive = Archive::new(Cursor::new(gzip), &Options::new()).unwrap();
    let mut found = [0; 100];
    archive.seek(SeekFrom::Start(250_000)).unwrap();
    archive.read_exact(&mut found).unwrap();
    assert_eq!((archive.len(), &found[..]), (300_000, &data[250_000..250_100]));
}
