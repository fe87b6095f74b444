//! `-l` and `--range`.

use crate::support::*;

#[test]
fn list_gives_true_sizes_over_many_members() {
    let data = text(10_000, 1);
    let gzip = [pack_blocks(&data, 4096), plain(&data), sized(Sized::Mgzip, &data, 0)].concat();
    let dir = Scratch::with(&[("a.gz", &gzip), ("b.tgz", &plain(b""))]);
    let columns = |line: &str| {
        dir.ok(line)
            .text()
            .lines()
            .map(|row| row.split_whitespace().collect::<Vec<_>>().join(" "))
            .collect::<Vec<_>>()
    };
    let rows = columns("pargz -l a.gz b.tgz");
    assert!(rows[1].starts_with(&format!("{} 30000 ", gzip.len())) && rows[1].ends_with("% a"), "{rows:?}");
    assert!(rows[2].ends_with(" 0 0.0% b.tar") && rows[3].ends_with("(totals)"), "{rows:?}");
    assert!(columns("cat a.gz | pargz -l")[1].contains(" 30000 "));

    let (offset, mark) = marks(&gzip)[2];
    let table = columns("pargz -lv a.gz");
    assert_eq!(table[5], format!("2 {offset} {} 8192 1808 {:08x}", mark.packed_len, mark.crc));
    assert!(table[6].starts_with("member ") && table[7].ends_with(" 20000 10000 -"), "{table:?}");
}

#[test]
fn a_range_is_the_same_bytes_from_any_file() {
    let data = text(2 << 20, 2);
    let halves = [plain(&data[..5000]), pack_blocks(&data[5000..], 8192)].concat();
    let bgzf = bgzf(&data, 4096);
    for (gzip, engine) in
        [pack_blocks(&data, 4096), plain(&data), halves, bgzf].iter().zip(ENGINE_NAMES.iter().cycle().skip(1))
    {
        let dir = Scratch::with(&[("a.gz", gzip)]);
        for (start, len) in [
            (0, 0),
            (0, 1),
            (4095, 2),
            (4096, 4096),
            (4000, 600_000),
            (2_097_151, 9),
            (2_097_152, 1),
            (1 << 40, 1),
        ] {
            let expected = &data[start.min(data.len())..(start + len).min(data.len())];
            let pargz = format!("pargz -d --threshold 0 --engine {engine} --range {start}:{len}");
            assert!(dir.ok(&format!("{pargz} < <(cat a.gz)")).stdout == expected, "{start}:{len}");
            dir.ok(&format!("{pargz} a.gz -fo part"));
            dir.assert_holds("part", expected);
        }
    }
}

#[test]
fn only_the_blocks_of_a_range_are_decoded_and_they_are_checked() {
    let data = text(200 << 10, 3);
    let mut gzip = pack_blocks(&data, 1024);
    spoil(&mut gzip, 9);
    spoil(&mut gzip, 11);
    let dir = Scratch::with(&[("a.gz", &gzip)]);
    assert_eq!(dir.ok("pargz -d --range 10K:1K a.gz").stdout, data[10 << 10..11 << 10]);
    dir.run("pargz -d --range 10K:1025 a.gz").exits(1).says("block 11");
    dir.ok("pargz -l a.gz");
    dir.run("head -c -300 a.gz > b.gz; pargz -l b.gz").exits(1).says("unexpected end of file");
}

#[test]
fn a_range_after_a_missing_block_fails_but_odd_numbers_alone_do_not() {
    let data = text(9 << 10, 4);
    let mut gzip = pack_blocks(&data, 1024);
    let marks = marks(&gzip);
    let dir = Scratch::with(&[("cut.gz", &[&gzip[..marks[2].0], &gzip[marks[3].0..]].concat())]);
    dir.run("pargz -d --range 5K:9 cut.gz").exits(1).says("CRC mismatch");
    for (offset, mark) in marks {
        gzip[offset..][..Mark::LEN].copy_from_slice(&Mark { number: 77, ..mark }.encode());
    }
    dir.write("odd.gz", &gzip);
    assert_eq!(dir.ok("pargz -t odd.gz; pargz -d --range 5K:9 odd.gz").stdout, data[5 << 10..][..9]);
}
