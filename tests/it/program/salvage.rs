use crate::support::*;
use proptest::prelude::*;
use std::io::Write;

const BLOCK: usize = 2048;

fn sample() -> (Vec<u8>, Vec<u8>, Vec<usize>) {
    let data = text(9 * BLOCK + 700, 1);
    let gzip = pack_blocks(&data, BLOCK);
    let offsets = marks(&gzip).iter().map(|(offset, _)| *offset).collect();
    (data, gzip, offsets)
}

fn salvage(gzip: &[u8]) -> (Vec<u8>, Vec<String>) {
    let ran = Scratch::with(&[("a.gz", gzip)]).run("pargz -dc --salvage a.gz");
    assert_eq!(ran.code, if ran.stderr.is_empty() { 0 } else { 2 }, "{}", ran.stderr);
    (ran.stdout, ran.stderr.lines().map(|line| line.replace("pargz: a.gz: ", "")).collect())
}

fn without(data: &[u8], blocks: &[usize]) -> Vec<u8> {
    data.iter().enumerate().map(|(at, &byte)| if blocks.contains(&(at / BLOCK)) { 0 } else { byte }).collect()
}

#[track_caller]
fn assert_recovers(gzip: &[u8], expected: &[u8]) {
    let (data, losses) = salvage(gzip);
    assert!(data == expected && !losses.is_empty(), "{} bytes of {}: {losses:?}", data.len(), expected.len());
}

#[test]
fn lost_ranges_are_listed_and_the_archive_is_kept() {
    let (data, mut gzip, _) = sample();
    let dir = Scratch::with(&[("whole.gz", &gzip)]);
    dir.ok("pargz -d --salvage whole.gz").silently();
    dir.assert_holds("whole", &data);
    [2, 3, 7].into_iter().for_each(|index| spoil(&mut gzip, index));
    dir.write("a.gz", &gzip);
    dir.run("pargz -d --salvage --rm a.gz")
        .exits(2)
        .says("a.gz: lost 4096 bytes, from 4096 to 8192")
        .says("from 14336 to 16384");
    dir.assert_holds("a", &without(&data, &[2, 3, 7]));
    dir.assert_holds("a.gz", &gzip);
    assert!(dir.run("cat a.gz | pargz -d --salvage").exits(2).stdout == dir.read("a"));
    dir.run("pargz -dc --salvage whole").exits(1).says("not in gzip format");
}

#[test]
fn a_destroyed_mark_header_or_trailer_costs_nothing() {
    let (data, gzip, at) = sample();
    let marks = |indices: &[usize]| indices.iter().map(|&index| (at[index], Mark::LEN)).collect::<Vec<_>>();
    let end = gzip.len();
    for spans in [
        marks(&[0]),
        marks(&[4]),
        marks(&[9]),
        marks(&[4, 5, 8]),
        vec![(0, 10)],
        vec![(end - 10, 10)],
        vec![(end - 2, 2)],
    ] {
        let mut gzip = gzip.clone();
        spans.into_iter().for_each(|(start, len)| gzip[start..][..len].fill(0xaa));
        assert_recovers(&gzip, &data);
    }
}

#[test]
fn a_hole_over_marks_has_the_right_length() {
    let (data, gzip, at) = sample();
    let end = gzip.len() - 10;
    for (range, lost) in [
        (at[3] + 99..at[6] + 99, &[3, 4, 5, 6][..]),
        (0..at[1] + 99, &[0, 1]),
        (at[8]..end, &[8, 9]),
        (at[0]..at[9], &[0, 1, 2, 3, 4, 5, 6, 7, 8]),
    ] {
        let expected = without(&data, lost);
        assert_recovers(
            &[&gzip[..range.start], &vec![0; range.len()], &gzip[range.end..]].concat(),
            &expected,
        );
        assert_recovers(&[&gzip[..range.start], b"shorter", &gzip[range.end..]].concat(), &expected);
    }
}

#[test]
fn a_file_that_was_cut_gives_all_that_is_there() {
    let (data, gzip, at) = sample();
    let (recovered, losses) = salvage(&gzip[..at[5] + 100]);
    assert!(recovered.len() > 5 * BLOCK && data.starts_with(&recovered));
    assert!(losses[0].contains("from 10240 to") && losses[1].contains("unknown number"), "{losses:?}");
    let long = text(300_000, 2);
    let (recovered, _) = salvage(&plain(&long)[..30_000]);
    assert!(recovered.len() > 50_000 && long.starts_with(&recovered));
}

#[test]
fn later_members_keep_their_offsets() {
    let (data, mut gzip, at) = sample();
    gzip[at[9]..][..99].fill(1);
    let mut bgzf = sized(Sized::Bgzf, &data[..BLOCK], 0);
    bgzf[99] ^= 1;
    let file = [gzip.clone(), plain(b"whole"), bgzf, gzip].concat();
    assert_recovers(
        &file,
        &[without(&data, &[9]), b"whole".into(), vec![0; BLOCK], without(&data, &[9])].concat(),
    );
}

#[test]
fn blocks_of_different_lengths_keep_their_offsets() {
    let mut data = text(9000, 3);
    let mut encoder = pargz::Encoder::new(Vec::new(), &pargz::Options::new()).unwrap();
    for part in [0..1000, 1000..4000, 4000..4500] {
        encoder.write_all(&data[part]).and_then(|()| encoder.flush()).unwrap();
    }
    encoder.write_all(&data[4500..]).unwrap();
    let mut gzip = encoder.finish().unwrap();
    let offset = marks(&gzip)[1].0;
    gzip[offset..][..99].fill(0);
    data[1000..4000].fill(0);
    assert_recovers(&gzip, &data);
}

#[test]
fn a_log_of_frequent_flushes_is_recovered_up_to_the_damage() {
    let data = text(100_000, 7);
    let mut encoder = pargz::Encoder::new(Vec::new(), &pargz::Options::new()).unwrap();
    let mut half_way = 0;
    for (index, line) in data.chunks(100).enumerate() {
        encoder.write_all(line).and_then(|()| encoder.flush()).unwrap();
        half_way = if index < 500 { encoder.get_ref().len() } else { half_way };
    }
    let mut gzip = encoder.finish().unwrap();
    gzip[half_way..][..99].fill(0xff);
    assert!(salvage(&gzip).0 == data[..50_000]);
}

#[test]
fn an_archive_within_the_content_is_not_mistaken_for_it() {
    let inner = pack_blocks(&text(4000, 4), 1024);
    let data = [noise(2 * BLOCK + 200, 5), inner, noise(3 * BLOCK, 6)].concat();
    let mut gzip = pack(&data, &pargz::Options::new().level(0).block_size(BLOCK));
    let offset = marks(&gzip)[2].0;
    gzip[offset..][..99].fill(0xff);
    assert_recovers(&gzip, &without(&data, &[2]));
}

#[test]
fn a_damaged_member_that_claims_to_be_empty_is_a_loss() {
    let mut member = sized(Sized::Bgzf, b"content", 0);
    member[18..].fill(0);
    assert_eq!(salvage(&member).1, ["lost an unknown number of bytes at 0; any later offsets are shifted"]);
}

proptest! {
    #![proptest_config(seeded(500))]

    #[test]
    fn every_untouched_block_comes_back_in_its_place(start in 0.0..1.0f64, len in 1..1500usize, seed: u64) {
        let (data, mut gzip, mut at) = sample();
        at.push(gzip.len() - 10);
        let start = (start * at[10] as f64) as usize;
        let end = at[10].min(start + len);
        gzip[start..end].copy_from_slice(&noise(end - start, seed));
        let (recovered, losses) = salvage(&gzip);
        prop_assert_eq!(recovered.len(), data.len(), "{:?}", losses);
        for (index, (got, original)) in recovered.chunks(BLOCK).zip(data.chunks(BLOCK)).enumerate() {
            let is_touched = start < at[index + 1] && end > at[index];
            prop_assert!(got == original || (is_touched && got.iter().all(|&byte| byte == 0)), "block {}: {:?}", index, losses);
        }
    }
}

#[test]
fn a_cut_member_gives_its_start_and_the_member_after_it_is_whole() {
    let (data, gzip, at) = sample();
    for cut in [&gzip[..at[0] + 300], &gzip[..at[3] + 300], &plain(&data)[..1000]] {
        assert_recovers(&[cut, &gzip].concat(), &[start_by_zlib(cut), data.clone()].concat());
    }
}

#[test]
fn a_file_that_cannot_be_read_at_all_is_named_for_what_it_is() {
    let mut zip = pack(b"content", &pargz::Options::new().format(pargz::Format::Zip));
    zip[6] |= 1;
    Scratch::with(&[("a.zip", &zip)]).run("pargz -dc --salvage a.zip").exits(1).says("encrypted");
}
