//! Outputs, trees and threads.

use crate::support::*;
use std::os::unix::fs::MetadataExt;

#[test]
fn a_tree_of_small_and_large_files_round_trips() {
    for engine in ENGINE_NAMES {
        let dir = Scratch::with(&[
            ("t/empty", b""),
            ("t/a/small", &text(900, 1)),
            ("t/a/b/large", &text(300_000, 2)),
            ("t/large", &noise(200_000, 3)),
        ]);
        let pargz = format!("pargz -r -p3 --engine {engine} --threshold 64K --block-size 8K");
        dir.ok(&format!(
            "cp -r t original; {pargz} t; find t -type f ! -name '*.gz' -delete; {pargz} -t t; {pargz} -d t"
        ))
        .silently();
        dir.ok("find t -name '*.gz' -delete; diff -r t original");
    }
}

#[test]
fn the_output_takes_the_mode_and_time_and_the_source_stays() {
    let dir = Scratch::with(&[("a", b"content")]);
    dir.ok("chmod 741 a; touch -d '2001-02-03 04:05:06.123456789' a; pargz a; pargz -d a.gz -o b");
    let facts = |name| {
        std::fs::metadata(dir.path(name))
            .map(|about| (about.mode(), about.mtime(), about.mtime_nsec()))
            .unwrap()
    };
    assert_eq!([facts("a.gz"), facts("b")], [facts("a"); 2]);
    assert_eq!(dir.names(), "a a.gz b");
}

#[test]
fn output_from_standard_input_gets_the_mode_of_a_new_file() {
    assert_eq!(
        Scratch::new().ok("umask 027; echo hi | pargz -o a.gz; ls -l a.gz | cut -c1-10").text(),
        "-rw-r-----\n"
    );
}

#[test]
fn nothing_is_replaced_without_force() {
    let dir = Scratch::with(&[("a", b"new"), ("a.gz", b"old")]);
    dir.run("pargz a").exits(2).says("a.gz already exists");
    dir.run("echo | pargz -o a.gz").exits(2);
    dir.run("ln -s nowhere b.gz; cp a b; pargz b").exits(2);
    dir.assert_holds("a.gz", b"old");
    assert_eq!(dir.ok("pargz -f a; gzip -dc a.gz").stdout, b"new");
}

#[test]
fn one_bad_file_does_not_stop_the_rest() {
    let dir = Scratch::with(&[("a", b"a"), ("c", b"c")]);
    dir.run("pargz a b c").exits(1).says("pargz: b: cannot open: No such file");
    assert_eq!(dir.names(), "a a.gz c c.gz");
}

#[test]
fn several_files_reach_standard_output_in_order() {
    let a = text(400_000, 1);
    let b = text(10, 2);
    let dir = Scratch::with(&[("a", &a), ("b", &b)]);
    let line = "echo x | pargz -c -p4 --block-size 4K --threshold 1K --write pwrite a b - a > all.gz; gzip -dc all.gz";
    assert!(dir.ok(line).stdout == [&a[..], &b, b"x\n", &a].concat());
}

#[test]
fn what_cannot_be_mapped_is_read() {
    let dir = Scratch::with(&[("a", &text(200_000, 1))]);
    dir.ok("pargz -c <(cat a) | pargz -dc /dev/stdin | cmp - a");
    dir.ok("{ head -c 1000 > /dev/null; pargz; cat; } < a | gzip -d | cmp - <(tail -c +1001 a)");
    if dir.can("test -r /proc/version") {
        dir.ok("pargz -c /proc/version | gzip -d | cmp - /proc/version").silently();
    }
}

#[test]
fn a_device_or_pipe_named_as_the_output_is_written_not_replaced() {
    let dir = Scratch::with(&[("a", b"content")]);
    dir.ok("mkfifo pipe; gzip -d < pipe > b & pargz -f --rm a -o pipe; wait; test -p pipe; cmp a b");
    dir.ok("ln -s /dev/fd/1 link; pargz -f a -o link > c; test -L link; gzip -d < c | cmp - a");
}

#[test]
fn an_output_folder_mirrors_the_tree() {
    let dir = Scratch::with(&[("in/t/a", b"a"), ("in/t/d/b", b"b"), ("in/c", b"c")]);
    dir.ok("pargz -r --output-dir out in/t in/c; cd out; pargz -dr --output-dir back .; diff -r back ../in");
    assert_eq!(dir.ok("find out -name '*.gz' | sort").text(), "out/c.gz\nout/t/a.gz\nout/t/d/b.gz\n");
}

#[test]
fn seq_starts_no_thread_and_the_others_start_one_pool() {
    let dir = Scratch::new();
    (0..6).for_each(|index| dir.write(&format!("t/{index}"), &text(50_000, index)));
    if dir.can_trace() {
        let threads = |flags: &str| {
            dir.ok(&format!(
                "strace -f -o log -e trace=clone,clone3 pargz -rf -p3 --block-size 1K {flags} t; rm t/*.gz"
            ));
            String::from_utf8(dir.read("log")).unwrap().matches("CLONE_THREAD").count()
        };
        assert_eq!(threads("--engine seq --progress --manifest m"), 0);
        assert!((1..=3).contains(&threads("--engine threads")));
        assert!((1..=3).contains(&threads("--engine arena --nesting blocks")));
    }
}

#[test]
fn finished_blocks_come_out_while_the_input_is_silent() {
    let dir = Scratch::with(&[("a", &text(10_000, 1))]);
    for engine in ENGINE_NAMES {
        // The writer goes on only once the first blocks have passed through both programs.
        let writer = "{ cat a; until test -s b; do sleep 0.01; done; }";
        dir.ok(&format!("rm -f b; {writer} | pargz --engine {engine} --block-size 4K | pargz -d --engine {engine} > b; cmp a b"));
    }
}

#[test]
fn force_never_replaces_another_input() {
    for job in [
        "-df z.gz.gz z.gz",
        "-df -p1 z.gz.gz z",
        "-df --nesting split --threshold 1K z.gz z.gz.gz",
        "-drf .",
        "-f z.gz.gz z.gz",
    ] {
        let only_copy = plain(&text(9000, 1));
        let other = plain(&plain(b"other"));
        let dir = Scratch::with(&[("z.gz", &only_copy), ("z.gz.gz", &other)]);
        dir.run(&format!("pargz {job}")).exits(1).says("is also an input");
        dir.assert_holds("z.gz", &only_copy);
        dir.assert_holds("z.gz.gz", &other);
    }
}

#[test]
fn a_forced_walk_refreshes_archives_and_does_not_compress_them_again() {
    let dir = Scratch::with(&[("a", b"old")]);
    assert_eq!(dir.ok("pargz -r .; printf new > a; pargz -rf .; gzip -dc a.gz").silently().stdout, b"new");
    assert_eq!(dir.names(), "a a.gz");
}

#[test]
#[cfg(target_os = "linux")]
fn a_closed_standard_stream_is_an_error() {
    let dir = Scratch::with(&[("a", b"content")]);
    dir.run("pargz -c a >&-").exits(1).says("cannot write to standard output: Bad file descriptor");
    dir.run("pargz -o b <&-").exits(1).says("stdin: cannot read: Bad file descriptor");
    dir.ok("pargz a <&- >&-");
}

#[test]
fn a_link_to_an_open_descriptor_is_written_through() {
    let dir = Scratch::with(&[("a", b"content")]);
    dir.ok("ln -s /dev/fd/3 three; ln -s /dev/fd/1 one; pargz -f a -o three --manifest one 3> z > m");
    dir.ok("test -L three; test -L one; gzip -d < z | cmp - a; md5sum -c m");
}
