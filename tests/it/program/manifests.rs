use crate::support::*;

const ABC: &str = "900150983cd24fb0d6963f7d28e17f72";

fn tree() -> Scratch {
    Scratch::with(&[
        ("t/a", b"abc"),
        ("t/d/large", &text(300_000, 1)),
        ("t/empty", b""),
        ("t/odd\\na\nme\r", b"odd"),
        ("t/ blank ", b"x"),
    ])
}

#[test]
fn the_manifest_is_that_of_md5sum_on_every_engine() {
    for engine in ENGINE_NAMES {
        let dir = tree();
        let pargz = format!("pargz -r --engine {engine} --block-size 4K --threshold 1K");
        dir.ok("find t -type f -print0 | LC_ALL=C sort -z | xargs -0 md5sum > theirs");
        dir.ok(&format!("{pargz} --rm --manifest in t; cmp in theirs; {pargz} -t --check theirs t"))
            .silently();
        dir.ok(&format!("{pargz} -d --rm --check in --manifest out t; cmp out theirs; md5sum -c in"))
            .silently();
    }
}

#[test]
fn standard_input_is_read_once_and_listed_as_a_dash() {
    let dir = Scratch::new();
    assert_eq!(
        dir.ok("printf abc | pargz --manifest m | cat > a; pargz -t --check m < a; cat m").text(),
        format!("{ABC}  -\n")
    );
}

#[test]
fn only_files_that_succeeded_are_listed() {
    let dir = Scratch::with(&[("a", b"abc"), ("b", b"b"), ("b.gz", b"in the way")]);
    assert_eq!(dir.run("pargz --manifest - a b missing").exits(1).text(), format!("{ABC}  a\n"));
}

#[test]
fn a_manifest_is_not_replaced_without_force_or_compressed_by_its_own_run() {
    let dir = Scratch::with(&[("a", b"abc"), ("m", b"old")]);
    dir.run("pargz -r --rm --manifest m .").exits(1).says("m already exists");
    dir.ok("pargz -rf --rm --manifest m .");
    assert_eq!((dir.names(), dir.read("m")), ("a.gz m".into(), format!("{ABC}  ./a\n").into_bytes()));
}

#[test]
fn a_mismatch_is_an_error_that_keeps_the_archive() {
    let dir = Scratch::with(&[
        ("a.gz", &plain(b"abd")),
        ("b.gz", &plain(b"abc")),
        ("m", format!("{ABC}  a\n{ABC}  b\n").as_bytes()),
    ]);
    dir.run("pargz -d --rm --check m a.gz b.gz").exits(1).says("a.gz: the MD5 of a does not match");
    assert_eq!(dir.names(), "a.gz b m");
}

#[test]
fn a_missing_file_is_an_error_and_an_unlisted_one_a_warning() {
    let dir = Scratch::with(&[
        ("a.gz", &plain(b"abc")),
        ("b.gz", &plain(b"abc")),
        ("m", format!("{ABC}  a\n").as_bytes()),
    ]);
    dir.run("pargz -t --check m b.gz")
        .exits(1)
        .says("pargz: a: is in the manifest, but its archive is missing");
    dir.run("pargz -d --rm --check m a.gz b.gz").exits(2).says("b.gz: is not in the manifest");
    assert_eq!(dir.names(), "a b b.gz m");
    dir.write("m", &[ABC.as_bytes(), b"  caf\xe9"].concat());
    dir.run("pargz -t --check m b.gz").exits(1).says("legacy code page");
}

#[test]
fn a_manifest_reads_the_same_however_it_was_saved() {
    let dir = Scratch::with(&[("d/a.gz", &plain(b"abc"))]);
    let windows = format!("\u{feff}# saved\r\n\r\n{} *.\\d\\a \r\n", ABC.to_uppercase());
    let utf16 = windows.encode_utf16().flat_map(u16::to_le_bytes).collect();
    for manifest in [
        windows.into_bytes(),
        utf16,
        format!("MD5 (./d//a) = {ABC}").into_bytes(),
        format!("{ABC}  {}", dir.path("d/a").display()).into_bytes(),
    ] {
        dir.write("m", &manifest);
        dir.ok("pargz -t --check m d/a.gz; pargz -tr --check m .").silently();
    }
}

#[test]
fn a_bad_line_is_reported_with_its_number() {
    let dir = Scratch::with(&[("a.gz", &plain(b"abc")), ("m", format!("{ABC}  a\n\nnonsense\n").as_bytes())]);
    dir.run("pargz -t --check m a.gz").exits(1).says("pargz: m: line 3 ");
}

/// More files than one batch of removals takes.
fn large_tree() -> Scratch {
    let dir = Scratch::new();
    (0..2500).for_each(|index| dir.write(&format!("t/{index}"), index.to_string().as_bytes()));
    dir.ok("md5sum t/* | LC_ALL=C sort -k2 > all");
    dir
}

/// Succeeds if some sources are gone and others are not, and `m` has the line of each that is.
const LISTS_THE_REMOVED: &str = r#"
    while read -r sum name; do test -e "$name" || echo "$sum  $name"; done < all | sort > removed
    test -s removed; test "$(wc -l < removed)" -lt 2500
    test -z "$(sort m | comm -13 - removed)"; test -z "$(sort m | comm -23 - <(sort all))"
"#;

#[test]
fn a_run_that_is_cut_short_lists_every_source_that_it_removed() {
    for (signal, manifest) in [("TERM", "m"), ("KILL", "m"), ("HUP", "- > m")] {
        let dir = large_tree();
        if dir.can_trace() {
            let stop = format!("strace -fqq -o /dev/null -e inject=unlinkat:signal={signal}:when=1500");
            assert_ne!(
                dir.run(&format!("{stop} pargz -r --rm --engine seq t --manifest {manifest}")).code,
                0
            );
            dir.ok(LISTS_THE_REMOVED);
        }
    }
}

#[test]
fn no_source_goes_without_its_line() {
    for engine in ENGINE_NAMES {
        let dir = large_tree();
        dir.run(&format!("ulimit -f 60; pargz -r --rm --engine {engine} --manifest m t"))
            .exits(1)
            .says("kept: cannot write m: File too large");
        dir.ok(LISTS_THE_REMOVED);
    }
    let dir = Scratch::with(&[("a", b"abc")]);
    dir.run("pargz --rm --manifest /dev/full a").exits(1).says("a: kept: cannot write /dev/full");
    dir.run("rm a.gz; pargz --rm --manifest a.gz a").exits(1).says("a.gz is the manifest");
    dir.assert_holds("a", b"abc");
}

#[test]
fn a_manifest_written_in_stages_ends_sorted_and_is_not_walked() {
    let dir = large_tree();
    dir.ok("mkdir t/z; pargz -r --rm --manifest t/z/m t; cmp t/z/m all; test $(ls -A t/z) = m").silently();
}

#[test]
fn a_manifest_keeps_the_lines_of_sources_that_are_gone() {
    let dir = Scratch::with(&[("d/mon", b"abc")]);
    let nightly = "pargz -r --rm --verify --manifest m d";
    dir.ok(&format!("{nightly}; sed -i '1i # nightly' m; chmod 640 m; echo B > d/a; {nightly}; {nightly}"))
        .silently();
    dir.ok("echo C > c; pargz -f --manifest m c; pargz -rt --check m c.gz d; test $(stat -c %a m) = 640")
        .silently();
    assert_eq!(dir.ok("cut -c35- m | xargs; head -1 m").text(), "c d/a d/mon\n# nightly\n");
    dir.run("pargz --manifest m c -o other").exits(1).says("already exists");
}

#[test]
fn only_force_replaces_the_line_of_a_file_that_is_read_again() {
    let dir = Scratch::with(&[("a", b"other"), ("m", format!("{ABC}  ./a\n{ABC}  b\n").as_bytes())]);
    dir.run("pargz --rm --manifest m a").exits(1).says("another MD5 for a; -f replaces that line");
    assert_eq!(dir.names(), "a m");
    dir.ok(&format!("{{ md5sum a; echo '{ABC}  b'; }} > want; mv m real; ln -s real m; pargz -f --rm --manifest m a; cmp real want"));
}

#[cfg(debug_assertions)]
#[test]
fn lines_that_another_run_adds_meanwhile_are_not_lost() {
    let dir =
        Scratch::with(&[("a", b"A"), ("b", b"B"), ("gate", b""), ("m", format!("{ABC}  old\n").as_bytes())]);
    dir.run(
        "PARGZ_FAULT=gate pargz -f --rm --manifest m a & until test -e at-gate; do sleep 0.01; done
        pargz --rm --manifest m b; rm gate; wait $!",
    )
    .exits(1)
    .says("m has been changed by another program");
    assert_eq!(dir.ok("cut -c35- m | xargs; cat a").text(), "b old\nA");
}
