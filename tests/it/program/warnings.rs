//! No flag hides what `-t` would say, and what the names of archives settle.

use crate::support::*;

#[test]
fn every_way_of_reading_says_what_a_test_says() {
    let data = text(300_000, 1);
    let whole = bgzf(&data, 20_000);
    let cut = whole[..whole.len() - 28].to_vec();
    for (gzip, warning) in [
        (cut.clone(), "no end marker"),
        ([cut, vec![0; 99]].concat(), "no end marker"),
        ([&whole[..], &[0; 512], &whole[512..]].concat(), "trailing garbage"),
        ([&plain(&data)[..], b"junk"].concat(), "trailing garbage"),
    ] {
        let dir = Scratch::with(&[("a.gz", &gzip)]);
        for flags in [
            "-t",
            "--make-index -o i",
            "-dcf",
            "-t --index i",
            "-dcf --index i",
            "-d --index i --range 290000:",
        ] {
            dir.run(&format!("pargz {flags} a.gz")).exits(2).says(warning);
        }
    }
}

#[test]
fn quiet_accepts_bgzf_without_its_end_marker() {
    let whole = bgzf(b"reads", 3);
    let dir = Scratch::with(&[("a.gz", &whole[..whole.len() - 28])]);
    assert_eq!(dir.ok("pargz -qt a.gz; pargz -qd --rm a.gz; cat a").silently().text(), "reads");
    assert_eq!(dir.names(), "a");
}

#[test]
fn bgz_and_deflate_are_known_suffixes() {
    let zlib = pack(b"H", &pargz::Options::new().format(pargz::Format::Zlib));
    let dir = Scratch::with(&[("d/a.bgz", &bgzf(b"A", 9)), ("d/b.BGZF", &bgzf(b"B", 9)), ("d/r", b"R")]);
    dir.ok("pargz -r --rm --format raw d").silently();
    dir.write("d/h.deflate", &zlib);
    assert_eq!(dir.ok("pargz -dr --rm d; cat d/a d/b d/h d/r").silently().text(), "ABHR");
    assert_eq!(dir.names(), "d/a d/b d/h d/r");
}

#[test]
fn a_suffix_or_flag_settles_that_input_is_zlib() {
    let dir = Scratch::with(&[("a", &text(0xc240, 1)), ("t.zz", b"x^2"), ("t", b"x^2")]);
    dir.ok("pargz -0zc a | pargz -dcf | cmp - a; pargz -dcf t | cmp - t");
    dir.run("exits 1 pargz -dcf t.zz; pargz -dcfz t").exits(1).says("unexpected end");
    dir.run("{ pargz -z < a; echo x^2 y; } > b.zz; pargz -t b.zz").exits(2).says("trailing garbage");
}

#[test]
fn progress_moves_within_a_block_at_the_slow_levels() {
    let dir = Scratch::with(&[("a", &text(1 << 20, 1))]);
    for engine in ENGINE_NAMES {
        let shown = dir.ok(&format!("pargz -10f --progress --engine {engine} a")).stderr;
        assert!(shown.lines().next().unwrap().contains(" KiB of 1.0 MiB"), "{shown}");
    }
}
