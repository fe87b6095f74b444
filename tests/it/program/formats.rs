//! The other formats, judged by the tools that own them.

use crate::support::*;

fn scratch() -> Scratch {
    Scratch::with(&[("f", &[text(1_500_000, 1), noise(100_000, 1)].concat())])
}

#[test]
fn every_format_is_verified_listed_checked_and_removed() {
    let scratch = scratch();
    for (flags, suffix, reading) in [
        ("--format bgzf", "gz", ""),
        ("-R", "gz", ""),
        ("-z", "zz", ""),
        ("-K", "zip", ""),
        ("--format raw", "deflate", "--format raw"),
    ] {
        for engine in ENGINE_NAMES {
            scratch.ok(&format!(
                "mkdir d; cp f d/a; : > d/e
                pargz {flags} --engine {engine} -r --rm --verify --manifest m d; test ! -e d/a
                pargz {reading} -rt --check m d
                pargz {reading} -l d/a.{suffix} | grep \" $(stat -c %s d/a.{suffix}) *1600000 .* d/a$\"
                pargz {reading} -d --range 1M:9 d/a.{suffix} | cmp - <(tail -c +1048577 f | head -c 9)
                pargz {reading} --engine {engine} -dr --rm --verify d; cmp d/a f; test \"$(ls d | xargs)\" = 'a e'; rm -r d m"
            ))
            .silently();
        }
    }
}

#[test]
fn zip_goes_both_ways_with_info_zip() {
    let scratch = scratch();
    if scratch.can("command -v zip unzip") {
        scratch.ok("touch -d @1000000001 f; pargz -K --comment hello f; unzip -v f.zip | grep -x hello
            unzip -q f.zip -d out; cmp out/f f; test $(stat -c %Y out/f) = 1000000001; gzip -d < f.zip | cmp - f
            cat f | pargz -K | cat > piped.zip; unzip -p piped.zip - | cmp - f
            for flags in -6 -0 -fz; do zip -q $flags - f | cat | pargz -d | cmp - f; zip -q $flags x.zip f; pargz -dc x.zip | cmp - f; done
            zip -q - - < f | cat | pargz -d | cmp - f
            mkdir n; mv x.zip n; pargz -dN n/x.zip; cmp n/f f; test $(stat -c %Y n/f) = 1000000001");
        scratch.run("zip -qP word secret.zip f; pargz -dc secret.zip").exits(1).says("encrypted; try unzip");
    }
}

#[test]
fn a_zip_of_several_entries_is_never_removed() {
    let scratch = scratch();
    if scratch.can("command -v zip") {
        scratch.ok("echo second > g; zip -q two.zip f g");
        scratch.run("pargz -df --rm two.zip").exits(2).says("more than one entry -- unchanged");
        scratch.run("pargz -d --rm two.zip -o first").exits(2).says("more than one entry");
        scratch.ok("exits 2 pargz -dcf two.zip > piped; cmp piped f; cmp first f");
        assert_eq!(scratch.names(), "f first g piped two.zip");
    }
    scratch.run("pargz -Kc f f").exits(1).says("cannot be joined");
}

#[test]
fn a_walk_leaves_zips_alone_that_are_not_the_archive_of_their_name() {
    let scratch = scratch();
    scratch
        .ok("pargz -K f -o other.zip; pargz -K --rm f; echo text > text.zip; pargz -rt .; pargz -rd --rm .")
        .silently();
    assert_eq!(scratch.names(), "f other.zip text.zip");
    scratch.ok("rm text.zip; pargz -rdK --rm .; cmp other f");
}

#[test]
fn what_compress_writes_is_read_at_every_width() {
    let scratch = scratch();
    if scratch.can("command -v compress") {
        // The noise makes it clear its table.
        scratch.ok("cat f f > g; for bits in 10 11 12 13 14 15 16; do compress -b $bits < g | pargz -dcf | cmp - g; done
            compress -c g > h.Z; pargz -d --rm h.Z; cmp g h; { gzip < f; compress < f; } | pargz -d | cmp - g");
    }
}

#[test]
fn htslib_takes_our_bgzf() {
    let scratch = scratch();
    if scratch.can("command -v bgzip tabix") {
        scratch
            .ok("seq 200000 | awk '{ print \"c\\t\" $1 * 10 \"\\t\" $1 * 10 + 5 }' > a.bed
            pargz --format bgzf -@ 3 a.bed; bgzip -t a.bed.gz; tabix -p bed a.bed.gz
            test $(tabix a.bed.gz c:1500001-1500100 | wc -l) = 10; : | pargz --format bgzf | cmp - <(: | bgzip)")
            .silently();
    }
}

#[test]
fn only_what_is_not_compressed_passes_through() {
    let scratch = scratch();
    for start in [
        "x^2 + y^2",
        "x^",
        "x^2+y^2=z^2\r\n\x1a",
        "x\x01y\x01z",
        "HK$ 100",
        "x = 1",
        "8O",
        "(S",
        "PK",
        "\x1f",
        "BZh9",
    ] {
        for content in [start.as_bytes().to_vec(), [start.as_bytes(), &text(100_000, 2)].concat()] {
            scratch.write("t", &content);
            scratch.ok("pargz -dcf t | cmp - t; cat t | pargz -dcf | cmp - t; exits 1 pargz -dc t");
        }
    }
    scratch.ok("pargz -zc f | pargz -dcf | cmp - f; pargz -Kc f | pargz -dcf | cmp - f; pargz -z f");
    scratch.run("head -c 100 f.zz | pargz -dcf").exits(1).says("unexpected end");
    scratch.run(r"printf '\37\36\0\0' | pargz -dcf").exits(1).says("a pack (.z) file");
    scratch.run(r"printf '\37\240\0\0' | pargz -dcf").exits(1).says("an LZH");
}

#[test]
fn input_that_falls_silent_is_written() {
    for flags in ["", "-R", "--format bgzf", "-z --engine arena"] {
        Scratch::new().ok(&format!(
            "seen() {{ until (pargz -dc out 2> /dev/null || :) | grep -q $1; do sleep 0.02; done; }}
            : > out; {{ echo one; seen one; echo two; seen two; echo three; }} | pargz {flags} --flush-after 0.05 >> out
            test \"$(pargz -dc out | xargs)\" = 'one two three'"
        ));
    }
}

#[test]
fn rsyncable_blocks_are_salvaged_into_their_places() {
    // The second has a gzip file to show through the damage, and the third equal blocks.
    let nested = pack_blocks(&noise(3000, 3), 1024);
    let stored: Vec<u8> = (0..60).flat_map(|seed| [noise(2000, seed), nested.clone()].concat()).collect();
    for (data, level) in [(text(300_000, 2), 6), (stored, 0), (vec![1; 300_000], 6)] {
        let gzip = pack(&data, &pargz::Options::new().rsyncable(true).block_size(32 << 10).level(level));
        let found = marks(&gzip);
        let raw_offset =
            |block: usize| found[..block].iter().map(|(_, mark)| mark.raw_len as usize).sum::<usize>();
        let start = found[3].0;
        let end = found[5].0;
        let wiped = [
            &gzip[..start],
            &[0xff; 70],
            &gzip[start + 70..found[4].0],
            &[0xff; 70],
            &gzip[found[4].0 + 70..],
        ]
        .concat();
        let mut expected = data.clone();
        expected[raw_offset(3)..raw_offset(5)].fill(0);
        let scratch = Scratch::with(&[("a.gz", &wiped), ("b.gz", &[&gzip[..start], &gzip[end..]].concat())]);
        scratch.run("pargz -d --salvage a.gz").exits(2).says("lost");
        scratch.assert_holds("a", &expected);
        scratch.run("pargz -d --salvage b.gz").exits(2).says("lost");
        scratch.assert_holds("b", if data[0] == 1 { &data[2 * (32 << 10)..] } else { &expected });
    }
}

#[test]
fn salvage_believes_no_link_across_a_hole_in_content_that_repeats() {
    let data = vec![1; 10 << 15];
    let mut gzip = pack(&data, &pargz::Options::new().rsyncable(true).block_size(1 << 15));
    let found = marks(&gzip);
    gzip[found[2].0 + Mark::LEN + 5..found[6].0].fill(0xff);
    let scratch = Scratch::with(&[("a.gz", &gzip)]);
    scratch.run("pargz -d --salvage a.gz").exits(2).says("from 65536 to 196608");
    scratch.assert_holds("a", &[&data[..2 << 15], &[0; 4 << 15], &data[6 << 15..]].concat());
}

#[test]
fn other_formats_are_salvaged_up_to_the_fault() {
    let scratch = scratch();
    scratch
        .run("pargz -z f; head -c 100000 f.zz > g.zz; pargz -d --salvage g.zz")
        .exits(2)
        .says("lost an unknown number");
    assert!(scratch.read("g").len() > 300_000 && scratch.read("f").starts_with(&scratch.read("g")));
}

#[test]
fn flush_after_holds_no_steady_trickle_back() {
    // The writer never pauses for as long as the limit, and stops only once its first line is out.
    for format in ["gzip", "bgzf", "zlib", "zip", "raw"] {
        Scratch::new().ok(&format!(
            ": > out; {{ echo first; for _ in $(seq 300); do
                {{ pargz -dc --format {format} < out 2> /dev/null || true; }} | grep -x first > seen && break
                echo more; sleep 0.05
            done; }} | pargz --format {format} --flush-after 1 >> out; test -s seen"
        ));
    }
}
