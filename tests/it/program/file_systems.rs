//! File systems that lack something. A missing facility gets a fallback, and a real failure stays one.
#![cfg(target_os = "linux")]

use crate::support::*;

const NO_EXCLUSIVE_RENAME: &str = "renameat2:EINVAL,linkat:EPERM";

fn tree() -> Scratch {
    let dir = Scratch::with(&[("t/d/large", &[noise(300_000, 1), text(300_000, 1)].concat())]);
    (0..20).for_each(|index| dir.write(&format!("t/{index}"), &text(500, index)));
    dir.ok("cp -r t original");
    dir
}

/// Compresses and decompresses `t` in place, with every safety on.
fn there_and_back(pargz: &str) -> String {
    let pargz = format!("{pargz} -r --rm --verify --threshold 0 --block-size 64K");
    format!(
        "{pargz} -f --manifest m t; test -z \"$(find t -type f ! -name '*.gz')\"; {pargz} -d --check m t; diff -r t original"
    )
}

#[test]
fn every_missing_call_has_a_fallback() {
    let dir = tree();
    if !dir.can_trace() {
        return;
    }
    for lacking in [
        "renameat2:EINVAL",
        "renameat2:ENOSYS,linkat:ENOSYS",
        NO_EXCLUSIVE_RENAME,
        "fallocate:EOPNOTSUPP",
        "fallocate:EPERM,ftruncate:EPERM",
        "ftruncate:ENOSYS",
        "pwrite64:EINVAL",
        "syncfs:ENOSYS",
        "fsync:EINVAL,syncfs:EPERM",
        "flistxattr:EOPNOTSUPP,fstatfs:ENOSYS",
    ] {
        for flags in ["--engine seq", "--write pwrite", "--engine arena"] {
            dir.ok(&there_and_back(&format!("failing {lacking} pargz {flags}"))).silently();
        }
    }
}

#[test]
fn it_works_on_exfat() {
    let dir = tree();
    let mount = "device=$(losetup -f --show disk); mount.exfat-fuse $device fat > /dev/null; losetup -d $device; trap 'cd /; umount -l $top/fat' EXIT";
    let prepare = "top=$PWD; truncate -s 32M disk; mkfs.exfat disk > /dev/null; mkdir -p fat";
    if dir.can(&format!("unshare -m bash -ec \"{}\"", format!("{prepare}; {mount}").replace('$', "\\$"))) {
        let jobs = ENGINE_NAMES.map(|engine| there_and_back(&format!("pargz --engine {engine}"))).join("; ");
        dir.write("script", format!("{prepare}; {mount}; cp -r t original fat; cd fat; {jobs}").as_bytes());
        dir.ok("unshare -m bash -e script").silently();
    }
}

#[test]
fn without_exclusive_rename_nothing_is_replaced_unasked() {
    let dir = Scratch::with(&[("a.tar.gz", &plain(b"one")), ("a.tgz", &plain(b"two"))]);
    if dir.can_trace() {
        for (lacking, force) in
            [(NO_EXCLUSIVE_RENAME, ""), (NO_EXCLUSIVE_RENAME, "-f"), ("renameat2:EINVAL", "")]
        {
            let line =
                format!("mkdir d; cp a.* d; failing {lacking} pargz -d --rm {force} d/a.tar.gz d/a.tgz");
            assert_ne!(dir.run(&line).code, 0);
            assert_eq!(
                dir.ok("{ cat d/a.tar; echo; gzip -dc d/*gz; } | sort | xargs; rm -r d").text(),
                "one two\n"
            );
        }
    }
}

#[test]
fn force_works_where_rename_does_not_replace() {
    let dir = Scratch::with(&[("a", b"new"), ("a.gz", b"old")]);
    if dir.can_trace() {
        assert_eq!(dir.ok("failing renameat:EPERM:when=1 pargz -f a; gzip -dc a.gz").stdout, b"new");
        assert_eq!(dir.names(), "a a.gz");
    }
}

#[test]
fn without_any_rename_the_message_names_the_way_out() {
    let dir = Scratch::with(&[("a", b"a"), ("b", b"b"), ("b.gz", b"old")]);
    if dir.can_trace() {
        for name in ["a", "b"] {
            let line = format!("failing renameat2:ENOSYS,linkat:EPERM,renameat:ENOSYS pargz -f --rm {name}");
            dir.run(&line).exits(1).says("use -c");
        }
        assert_eq!((&*dir.names(), &*dir.read("b.gz")), ("a b b.gz", &b"old"[..]));
    }
}

#[test]
fn a_folder_that_cannot_be_synced_is_made_up_for_but_one_that_fails_keeps_the_source() {
    let dir = Scratch::with(&[("d/a", b"a"), ("d/b", b"b")]);
    if dir.can_trace() {
        dir.ok("strace -fyo log -e fsync -e inject=fsync:error=EINVAL:when=2 pargz --rm d/a; tail -2 log | grep d/a.gz");
        dir.run("failing fsync:EIO -P $PWD/d pargz --rm d/b").exits(1).says("cannot sync d/b.gz");
        assert_eq!(dir.names(), "d/a.gz d/b d/b.gz log");
    }
}

#[test]
fn space_is_not_claimed_ahead_where_that_defeats_compression() {
    let dir = Scratch::with(&[("a.gz", &pack_blocks(&b"one line of a log\n".repeat(1 << 20), 1 << 20))]);
    let mount =
        "truncate -s 128M disk; mkfs.btrfs -qf disk > /dev/null; mount -o loop,compress-force=zstd disk m";
    if dir.can(&format!("mkdir m low top; unshare -m bash -ec '{mount}'")) {
        let overlay =
            "mkdir m/up m/work; mount -t overlay none -o lowerdir=low,upperdir=m/up,workdir=m/work top";
        let used = "$(sync -f m; df --output=used m | tail -1)";
        for job in ["-o m/a", "--engine arena -o m/a", "-o top/a"] {
            let line = format!(
                "before={used}; pargz -d --threshold 0 a.gz {job}; test $(({used} - before)) -lt 3000"
            );
            dir.ok(&format!("unshare -m bash -ec '{mount}; {overlay}; {line}'"));
        }
    }
}

#[test]
fn a_file_that_does_not_end_where_it_claims_to_is_read_to_its_end() {
    let dir = Scratch::with(&[("a", &noise(100_000, 1))]);
    if dir.can_trace() {
        // The look at its last byte is told that another follows.
        dir.ok("strace -fo log -P $PWD/a -e inject=pread64:retval=2:when=1 pargz --engine seq a; gzip -dc a.gz | cmp - a");
        dir.ok(r#"grep 'read(.*"", .* = 0' log"#);
    }
}
