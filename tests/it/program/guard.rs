//! `-f` replaces no file that the run reads.

use crate::support::*;

#[test]
fn an_archive_further_on_in_a_walk_is_not_replaced() {
    let inner = plain(b"new");
    let named = pack(b"new", &pargz::Options::new().header(pargz::Header::new().with_name("z.gz")));
    for engine in ENGINE_NAMES {
        let dir = Scratch::with(&[
            ("new/d/z.gz.gz", &plain(&inner)),
            ("n/d/a.gz", &named),
            ("out/d/z.gz", &plain(b"old")),
        ]);
        for job in ["--output-dir out new/d out/d", "-N --output-dir out n/d out/d"] {
            dir.run(&format!("pargz -drf --engine {engine} {job}"))
                .exits(1)
                .says("out/d/z.gz is also an input");
            dir.assert_holds("out/d/z.gz", &plain(b"old"));
        }
    }
}

#[test]
fn as_gzip_a_file_that_a_walk_reads_through_a_link_is_not_replaced() {
    let dir = Scratch::with(&[("d/a.gz", &plain(b"new")), ("d/a", &plain(b"old"))]);
    dir.run(&format!("ln -s a d/z.gz; ln -s {PARGZ} gunzip; ./gunzip -rf d"))
        .exits(1)
        .says("d/a is also an input");
    dir.assert_holds("d/z", b"old");
}

#[test]
fn the_index_the_manifests_and_standard_input_are_not_replaced() {
    let dir = Scratch::with(&[("a", &text(9000, 1)), ("b.gz", &plain(b"B"))]);
    dir.ok("pargz --manifest m a; pargz --make-index a.gz -o i; ln -s a.gz link; cp b.gz b");
    let before = dir.ok("cksum *").text();
    for (job, refusal) in [
        ("-d --index i a.gz -o i", "i is the index"),
        ("-t --index i a.gz --manifest i", "i is the index"),
        ("-d --check m a.gz -o m", "m is the manifest being checked"),
        ("-t --check m a.gz --manifest m", "m is the manifest being checked"),
        ("a -o m --manifest m", "m is the manifest"),
        ("-d b.gz - < b", "b is also an input"),
        ("-t link --manifest a.gz", "is one of the inputs"),
        ("-rt . --manifest b.gz", "has the name of an archive"),
    ] {
        dir.run(&format!("pargz -f {job} > /dev/null")).exits(1).says(refusal);
        assert_eq!(dir.ok("cksum *").text(), before, "{job}");
    }
}

#[test]
fn a_link_to_a_folder_that_is_walked_is_not_replaced_and_a_dry_run_says_so() {
    let dir = Scratch::with(&[("real/a.gz", &plain(b"A")), ("link.gz", &plain(b"B"))]);
    dir.run("ln -s real link; exits 1 pargz -drf --dry-run link.gz link; pargz -drf link.gz link")
        .exits(1)
        .says("link is also an input");
    assert_eq!(dir.names(), "link link.gz real/a real/a.gz");
}
