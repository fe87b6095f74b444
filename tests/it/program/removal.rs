//! `--remove-origin` and `--verify`.

use crate::support::*;

#[test]
fn sources_are_removed_in_both_directions() {
    for engine in ENGINE_NAMES {
        let data = text(100_000, 1);
        let dir = Scratch::with(&[("a", &data), ("empty", b"")]);
        let pargz = format!("pargz --engine {engine} --block-size 4K --threshold 1K --verify");
        dir.ok(&format!("{pargz} --rm a empty")).silently();
        assert_eq!(dir.names(), "a.gz empty.gz");
        dir.ok(&format!("{pargz} -d --remove-origin a.gz empty.gz")).silently();
        assert_eq!(dir.names(), "a empty");
        dir.assert_holds("a", &data);
    }
}

#[test]
fn reading_modes_keep_the_source_whatever_the_order() {
    let dir = Scratch::with(&[("a.gz", &plain(b"content"))]);
    for flag in [
        "-t",
        "-l",
        "-c",
        "-dc",
        "-dt",
        "-dk",
        "-d --range 0:1 -o part",
        "-d --salvage",
        "-d -o -",
        "-d --dry-run",
    ] {
        dir.ok(&format!("pargz -f --rm {flag} a.gz; pargz -f {flag} --rm a.gz; test -f a.gz"));
    }
}

/// The calls that matter for durability, in order, each as its name and the file concerned.
fn traced(dir: &Scratch, flags: &str) -> Vec<String> {
    dir.ok(&format!("strace -f -y -o log -e trace=fchmod,utimensat,fsync,fdatasync,syncfs,sync,msync,/rename,/unlink,openat pargz {flags}"));
    let log = String::from_utf8(dir.read("log")).unwrap();
    let calls = log.lines().filter(|line| {
        !line.contains("resumed")
            && line.contains('(')
            && (!line.contains("openat") || line.contains("O_CREAT"))
    });
    calls.map(|line| line.split_once(' ').unwrap().1.trim().to_owned()).collect()
}

#[test]
fn the_steps_come_in_the_safe_order() {
    let dir = Scratch::with(&[("d/a", b"content"), ("d/b", b"content")]);
    if dir.can_trace() {
        let calls = traced(&dir, "--rm d/a");
        let steps = [
            ("openat", "0600"),
            ("fchmod", ".tmp"),
            ("utimensat", ".tmp"),
            ("fsync", ".tmp"),
            ("rename", "a.gz"),
            ("fsync", "/d>"),
            ("unlink", "\"a\""),
        ];
        assert_eq!(calls.len(), steps.len(), "{calls:#?}");
        assert!(
            calls.iter().zip(steps).all(|(call, (name, part))| call.starts_with(name) && call.contains(part)),
            "{calls:#?}"
        );
        assert!(!traced(&dir, "d/b").iter().any(|call| call.contains("sync")));
    }
}

#[test]
fn a_tree_is_synced_in_batches_and_in_order() {
    let dir = Scratch::new();
    (0..1500).for_each(|index| dir.write(&format!("t/{index}"), b"content"));
    if dir.can_trace() {
        let calls = traced(&dir, "-r --rm t");
        let is_sync = |call: &String| call.starts_with("fsync") || call.starts_with("syncfs");
        let at = |name: &str, part: &str| {
            calls.iter().position(|call| call.starts_with(name) && call.contains(part)).unwrap()
        };
        for index in (0..1500).step_by(7) {
            let renamed = at("rename", &format!("\"{index}.gz"));
            let temporary = calls[renamed].split('"').nth(1).unwrap();
            assert!(calls[at("utimensat", temporary)..renamed].iter().any(is_sync));
            assert!(calls[renamed..at("unlink", &format!("\"{index}\""))].iter().any(is_sync));
        }
        if calls.iter().any(|call| call.starts_with("syncfs")) {
            assert!(calls.iter().filter(|call| is_sync(call)).count() < 30);
        }
    }
}

#[test]
fn a_failed_sync_keeps_the_sources() {
    let dir = Scratch::new();
    (0..40).for_each(|index| dir.write(&format!("t/{index}"), b"content"));
    if dir.can_trace() {
        let before = dir.names();
        dir.run("strace -f -o /dev/null -e inject=fsync,syncfs:error=EIO pargz -r --rm t")
            .exits(1)
            .says("cannot sync t/9.gz");
        assert_eq!(dir.names(), before);
    }
}

#[test]
#[cfg(debug_assertions)]
fn verify_catches_a_faulty_codec() {
    for engine in ENGINE_NAMES {
        for block in ["4K", "1M"] {
            let dir = Scratch::with(&[("a", &text(100_000, 1))]);
            let pargz =
                format!("PARGZ_FAULT=wrong-block pargz --engine {engine} --threshold 0 --block-size {block}");
            dir.run(&format!("{pargz} --rm --verify a")).exits(1).says("a: verification failed");
            dir.run(&format!("cat a | {pargz} --verify -o b")).exits(1).says("verification failed");
            assert_eq!(dir.names(), "a");
            dir.ok(&format!("{pargz} a"));
        }
    }
}

#[test]
fn verify_works_from_a_pipe() {
    Scratch::with(&[("a", &text(100_000, 1))])
        .ok("cat a | pargz --verify -o b; cat b | pargz -d --verify -o c; cmp a c");
}

#[test]
fn a_walk_neither_follows_nor_removes_links() {
    let dir = Scratch::with(&[("t/a", b"a"), ("outside/b", b"b")]);
    dir.run("ln -s ../outside t/folder; ln -s ../outside/b t/file; pargz -rf --rm t")
        .exits(2)
        .says("t/file: is a symbolic link");
    assert_eq!(dir.names(), "outside/b t/a.gz t/file t/folder");
}

#[test]
fn a_source_with_other_links_goes_only_with_force() {
    let dir = Scratch::with(&[("a", b"a")]);
    dir.run("ln a b; pargz --rm a").exits(2).says("a: has 1 other link");
    assert_eq!(dir.names(), "a b");
    dir.ok("pargz -f --rm a b");
    assert_eq!(dir.names(), "a.gz b.gz");
}

#[test]
fn two_sources_never_share_one_output() {
    let dir = Scratch::with(&[("a.tar.gz", &plain(b"one")), ("a.tgz", &plain(b"two"))]);
    dir.run("pargz -df --rm a.tar.gz a.tgz").exits(1).says("a.tar has just been written from another input");
    let mut survivors = [dir.read("a.tar"), dir.ok("gzip -dc *gz").stdout];
    survivors.sort();
    assert_eq!(survivors, [b"one", b"two"]);
}

#[test]
fn one_failed_sync_puts_its_whole_batch_in_doubt() {
    let dir = Scratch::with(&[("a", b"a"), ("b", b"b"), ("c", b"c")]);
    if dir.can_trace() {
        dir.run("failing fsync:ENOSPC:when=3 pargz --engine seq --rm a b c")
            .exits(1)
            .says("cannot trust a.gz")
            .says("cannot sync c.gz");
        assert_eq!(dir.names(), "a b c");
    }
}

#[test]
fn a_disk_needs_room_for_little_more_than_one_output() {
    let dir = Scratch::new();
    (0..60).for_each(|index| dir.write(&format!("t/{index}"), &noise(50_000, index)));
    let on_disk = "mkdir -p disk; unshare -rm bash -ec 'mount -t tmpfs -o size=3500k none disk; cp -r t disk";
    if dir.can(&format!("{on_disk}'")) {
        for engine in ENGINE_NAMES {
            let pargz = format!("pargz -p2 -r --rm --engine {engine}");
            dir.ok(&format!("{on_disk}; {pargz} disk; {pargz} -d disk; diff -r t disk/t'")).silently();
        }
    }
}
