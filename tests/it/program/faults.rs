//! What the real program does when the world goes wrong.

use crate::support::*;

/// The flags for each engine and way of writing, with blocks large enough to be mapped.
fn setups() -> Vec<String> {
    let writes = ["seq", "threads --write stream", "threads --write pwrite", "threads --write mmap", "arena"];
    writes.map(|engine| format!("-1 -p2 --threshold 0 --block-size 512K --engine {engine}")).into()
}

fn content() -> Vec<u8> {
    [noise(2 << 20, 1), vec![7; 6 << 20]].concat()
}

#[test]
fn a_write_error_keeps_the_source_and_leaves_nothing() {
    let data = content();
    let dir = Scratch::with(&[("a", &data), ("b.gz", &pack_blocks(&data, 1 << 20))]);
    for flags in setups() {
        dir.run(&format!("ulimit -f 1000; pargz {flags} --rm a"))
            .exits(1)
            .says("a: cannot write a.gz: File too large");
        dir.run(&format!("ulimit -f 1000; pargz {flags} -d --rm b.gz"))
            .exits(1)
            .says("b.gz: cannot write b: File too large");
        if dir.can("test -c /dev/full") {
            dir.run(&format!("pargz {flags} -c a > /dev/full")).exits(1).says("No space left on device");
        }
        assert_eq!(dir.names(), "a b.gz");
    }
    dir.assert_holds("a", &data);
}

#[test]
fn full_disk_keeps_the_source() {
    let data = content();
    let dir = Scratch::with(&[("a", &data), ("b.gz", &pack_blocks(&data, 1 << 20))]);
    let on_disk = |size: &str, line: &str| {
        format!("mkdir -p disk; unshare -rm bash -c 'mount -t tmpfs -o size={size} none disk && {line}'")
    };
    if dir.can(&on_disk("1m", "true")) {
        for flags in setups() {
            for job in ["a", "-d b.gz"] {
                let line =
                    format!("pargz {flags} --rm {job} -o disk/out; status=$?; ls -A disk; exit $status");
                assert_eq!(
                    dir.run(&on_disk("1m", &line)).exits(1).says("No space left on device").text(),
                    ""
                );
            }
            // Space claimed ahead must not fail an output that fits.
            dir.ok(&on_disk("8200k", &format!("pargz {flags} -d b.gz -o disk/out && cmp a disk/out")));
        }
        assert_eq!(dir.names(), "a b.gz");
    }
}

#[cfg(debug_assertions)]
mod midway {
    use super::*;
    use std::os::unix::process::ExitStatusExt;
    use std::process::{ExitStatus, Stdio};

    /// Runs pargz, and the shell line `meddle` while it is in the middle of its first block.
    fn meddled(dir: &Scratch, start: &str, meddle: &str) -> (ExitStatus, String) {
        dir.write("gate", b"");
        let child = dir
            .command("bash")
            .args(["-c", start])
            .env("PARGZ_FAULT", "gate")
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        wait_until(|| dir.path("at-gate").exists());
        dir.ok(&format!("pid={}; {meddle}; rm gate", child.id()));
        let output = child.wait_with_output().unwrap();
        dir.ok("rm at-gate");
        (output.status, String::from_utf8(output.stderr).unwrap())
    }

    #[test]
    fn a_signal_leaves_no_temporary_file_and_is_the_cause_of_death() {
        let dir = Scratch::with(&[("a", &content()), ("b", &content())]);
        for flags in setups() {
            for signal in [libc::SIGINT, libc::SIGTERM, libc::SIGHUP, libc::SIGUSR1] {
                let start = format!("exec env --default-signal pargz {flags} --rm --manifest m a b");
                let (status, stderr) = meddled(&dir, &start, &format!("ls .pargz-*; kill -{signal} $pid"));
                assert_eq!((status.signal(), &*stderr, &*dir.names()), (Some(signal), "", "a b"));
            }
        }
    }

    #[test]
    fn an_ignored_signal_stays_ignored() {
        let dir = Scratch::with(&[("a", b"content")]);
        assert!(meddled(&dir, "trap '' HUP; exec pargz a", "kill -HUP $pid").0.success());
    }

    #[test]
    fn a_mapped_source_that_shrinks_is_an_error() {
        for flags in setups() {
            let dir = Scratch::with(&[("a", &content())]);
            let (status, stderr) = meddled(&dir, &format!("exec pargz {flags} --rm a"), "truncate -s 1000 a");
            assert_eq!(
                (status.code(), &*stderr, &*dir.names()),
                (Some(1), "pargz: a: the file shrank while it was being read\n", "a")
            );
        }
    }

    #[test]
    fn a_fault_under_a_mapped_output_is_an_error() {
        let dir = Scratch::with(&[("a.gz", &pack_blocks(&content(), 1 << 20))]);
        let start = "PARGZ_FAULT=gate-in-mapping exec pargz -d --rm --threshold 0 --engine arena a.gz";
        let (status, stderr) = meddled(&dir, start, "truncate -s 0 .pargz-*");
        assert_eq!((status.code(), &*dir.names()), (Some(1), "a.gz"));
        assert!(stderr.contains("a.gz: cannot write a: no space left under the mapping"), "{stderr}");
    }

    #[test]
    fn a_source_that_changes_is_kept_and_its_archive_is_sound() {
        let overwrite = "printf x | dd of=a bs=1 seek=5 conv=notrunc";
        let disguised = format!("touch -r a then; {overwrite}; touch -r then a; rm then");
        for flags in setups() {
            for change in ["echo more >> a", "cp -p a new; mv new a", overwrite, &disguised] {
                let dir = Scratch::with(&[("a", &content())]);
                let (status, stderr) =
                    meddled(&dir, &format!("exec pargz {flags} --rm a"), &format!("sleep 0.02; {change}"));
                assert_eq!((status.code(), &*dir.names()), (Some(2), "a a.gz"), "{change}");
                assert!(stderr.starts_with("pargz: a: ") && stderr.contains("changed"), "{stderr}");
                dir.ok("pargz -t a.gz");
            }
        }
    }

    #[test]
    fn a_target_that_appears_meanwhile_is_not_replaced() {
        let dir = Scratch::with(&[("a", b"content")]);
        assert_eq!(meddled(&dir, "exec pargz --rm a", "echo other > a.gz").0.code(), Some(1));
        assert_eq!((&*dir.names(), &*dir.read("a.gz")), ("a a.gz", &b"other\n"[..]));
    }

    #[test]
    fn a_panic_in_a_worker_is_an_error() {
        let dir =
            Scratch::with(&[("a", &content()), ("small", b"x"), ("b.gz", &pack_blocks(&content(), 1 << 20))]);
        for flags in setups() {
            dir.run(&format!("PARGZ_FAULT=panic pargz {flags} --rm a small"))
                .exits(1)
                .says("a: a worker panicked")
                .says("small: a worker panicked");
            dir.run(&format!("PARGZ_FAULT=panic pargz {flags} --rm -d b.gz"))
                .exits(1)
                .says("b.gz: a worker panicked");
            assert_eq!(dir.names(), "a b.gz small");
        }
    }
}

#[test]
fn a_kill_at_any_moment_leaves_a_whole_copy_of_every_file() {
    let files: Vec<Vec<u8>> =
        (0..30).map(|index| text(if index % 10 == 0 { 1 << 20 } else { 3000 }, index)).collect();
    if !Scratch::new().can_trace() {
        return;
    }
    // Each thread counts its own calls, so these all come early in any of them.
    let moments =
        ["write,pwrite64:when=2", "write,pwrite64:when=5", "fsync", "/rename:when=3", "unlinkat:when=2"];
    for (moment, flags) in
        moments.into_iter().flat_map(|moment| setups().into_iter().map(move |flags| (moment, flags)))
    {
        let dir = Scratch::new();
        files.iter().enumerate().for_each(|(index, data)| dir.write(&index.to_string(), data));
        dir.ok(&format!(
            "exits 137 strace -fqq -o /dev/null -e inject={moment}:signal=KILL pargz {flags} -r --rm ."
        ));
        let is_between_deletions = moment.starts_with("unlink");
        assert!(
            is_between_deletions || dir.names().contains(".pargz-"),
            "{moment} {flags}: no output was open"
        );
        for (index, data) in files.iter().enumerate() {
            let source = std::fs::read(dir.path(index.to_string())).ok();
            let archive = std::fs::read(dir.path(format!("{index}.gz")))
                .ok()
                .map(|gzip| unpack(&gzip, &pargz::Options::new()).unwrap());
            let copies: Vec<_> = source.into_iter().chain(archive).collect();
            assert!(!copies.is_empty() && copies.iter().all(|copy| copy == data));
        }
    }
}

#[test]
fn the_output_may_not_be_the_input() {
    let dir = Scratch::with(&[("a", b"content")]);
    dir.ok("ln a hard; ln -s a soft; ln -s . here; ln -s a a.gz");
    for arguments in [
        "a -o a",
        "a -o ./a",
        "a -o hard",
        "a -o soft",
        "soft -o a",
        "a -o here/a",
        "a",
        "-o a < a",
        "-c a >> a",
        "< a >> hard",
    ] {
        dir.run(&format!("pargz -f --rm {arguments}")).exits(1).says("is the input itself");
    }
    dir.run("pargz -f a -o b --manifest hard").exits(1).says("is one of the inputs");
    dir.assert_holds("a", b"content");
}

#[test]
fn a_bad_archive_leaves_the_old_target_alone() {
    let mut gzip = pack_blocks(&content(), 1 << 20);
    spoil(&mut gzip, 1);
    let dir = Scratch::with(&[("a", b"old"), ("a.gz", &gzip)]);
    for flags in setups() {
        dir.run(&format!("pargz {flags} -df --rm a.gz")).exits(1).says("block 1");
        assert_eq!((&*dir.names(), &*dir.read("a")), ("a a.gz", &b"old"[..]));
    }
}

#[test]
fn a_reader_that_goes_away_ends_it_in_silence() {
    let dir = Scratch::new();
    for flags in setups() {
        dir.run(&format!("pargz {flags} --manifest m < /dev/zero | head -c 100 > /dev/null"))
            .exits(128 + libc::SIGPIPE)
            .silently();
        dir.run(&format!("pargz -1 < /dev/zero | pargz -d {flags} | head -c 100 > /dev/null"))
            .exits(128 + libc::SIGPIPE)
            .silently();
    }
    assert_eq!(dir.names(), "");
}

#[test]
fn trailing_zeros_are_ignored_and_other_bytes_keep_the_archive() {
    let data = text(100_000, 1);
    for flags in setups() {
        for gzip in [pack_blocks(&data, 4096), plain(&data)] {
            let dir = Scratch::with(&[
                ("a.gz", &[&gzip[..], &[0; 200_000]].concat()),
                ("b.gz", &[&gzip[..], &[0; 9], b"x"].concat()),
            ]);
            dir.ok(&format!("pargz {flags} -d --rm a.gz")).silently();
            dir.run(&format!("pargz {flags} -d --rm b.gz"))
                .exits(2)
                .says("b.gz: decompression OK, trailing garbage");
            assert!(dir.names() == "a b b.gz" && dir.read("a") == data && dir.read("b") == data);
        }
    }
}

#[test]
fn absurd_lengths_and_endless_fields_are_refused_in_little_memory() {
    let dir = Scratch::with(&[("name", &[0x1f, 0x8b, 8, 8, 0, 0, 0, 0, 0, 3])]);
    for flags in setups() {
        let pargz = format!("(ulimit -v 1000000; pargz {flags} -d)");
        for (raw_len, packed_len, cause) in [
            (u32::MAX, u32::MAX, "impossible"),
            (64 << 20, 100, "impossible"),
            (10, 1 << 30, "impossible"),
            (64 << 20, 128 << 20, "end of file"),
        ] {
            dir.write(
                "a.gz",
                &[&HEADER[..], &Mark { number: 0, raw_len, packed_len, crc: 0 }.encode(), &[0; 200]].concat(),
            );
            dir.run(&format!("{pargz} < a.gz")).exits(1).says(cause);
        }
        dir.run(&format!("{{ cat name; yes; }} | {pargz}"))
            .exits(1)
            .says("the name in the header has no end");
    }
}

#[test]
fn an_unreadable_and_a_damaged_file_are_named_and_the_rest_is_done() {
    for flags in setups() {
        let gzip = pack_blocks(&text(9000, 1), 1024);
        let dir = Scratch::with(&[("t/cut.gz", &gzip[..500]), ("t/good.gz", &gzip), ("t/secret.gz", &gzip)]);
        // Root reads anything, unless it gives that power up.
        let user = if dir.ok("id -u").text() == "0\n" {
            "setpriv --bounding-set -dac_override,-dac_read_search"
        } else {
            ""
        };
        if dir.can(&format!("{user} true")) {
            let ran = dir.run(&format!("chmod 0 t/secret.gz; {user} pargz {flags} -dr --rm t")).exits(1);
            ran.says("t/secret.gz: cannot open: Permission denied").says("t/cut.gz: unexpected end of file");
            assert_eq!(dir.names(), "t/cut.gz t/good t/secret.gz");
        }
    }
}
