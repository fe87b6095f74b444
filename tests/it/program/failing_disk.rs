//! `--rm` on a thin disk, which takes every write and fails it later, in write-back.
#![cfg(target_os = "linux")]

use crate::support::*;

/// Leaves a file system on `fs` whose disk has 5 MiB left, with 80 sources of 200 kB in `$work`.
const THIN_DISK: &str = r#"
    mkdir thin fs low top
    mount -t tmpfs -o size=200m none thin
    truncate -s 320M thin/disk; $mkfs thin/disk > /dev/null
    mount -o loop thin/disk fs; mkdir fs/files fs/scratch
    test $work = fs/files || mount -t overlay none -o lowerdir=low,upperdir=fs/files,workdir=fs/scratch top
    for n in $(seq 80); do head -c 200000 /dev/urandom > $work/$n; done
    (cd $work; md5sum *) > sums; sync -f fs
    cat /dev/zero > thin/filler 2> /dev/null || true; truncate -s -5M thin/filler
"#;

/// Every file must be whole, as its source or as its archive, on the disk and not just in memory.
const NOTHING_LOST: &str = r#"
    rm thin/filler; test $work = fs/files || umount top; umount fs; mount -o loop thin/disk fs
    while read -r sum n; do
        test "$(cat fs/files/$n 2> /dev/null | md5sum)" = "$sum  -" || test "$(gzip -dc fs/files/$n.gz | md5sum)" = "$sum  -"
    done < sums
"#;

/// Returns the calls with which the run synced.
fn run_on_thin_disk(mkfs: &str, work: &str) -> Option<String> {
    let dir = Scratch::new();
    let probe = format!("truncate -s 320M d; {mkfs} d; mkdir m; unshare -m mount -o loop d m; rm d");
    (dir.can_trace() && dir.can(&probe)).then(|| {
        let job = "exits 1 strace -fo log -e fsync,syncfs pargz -r --rm --engine seq $work";
        dir.write("script", format!("{THIN_DISK}\n{job}\n{NOTHING_LOST}").as_bytes());
        dir.ok(&format!("mkfs='{mkfs}' work={work} unshare -m bash -e script")).says("cannot sync");
        String::from_utf8(dir.read("log")).unwrap()
    })
}

const EXT4: &str = "mkfs.ext4 -q -b 4096 -E nodiscard,lazy_itable_init=0,lazy_journal_init=0";

#[test]
fn syncing_in_bulk_reports_failed_write_back_wherever_it_is_used() {
    if Scratch::new().can("printf '5.17\\n%s\\n' $(uname -r) | sort -VC") {
        for mkfs in [EXT4, "mkfs.xfs -qK", "mkfs.btrfs -qK"] {
            if let Some(log) = run_on_thin_disk(mkfs, "fs/files") {
                assert!(
                    log.lines().any(|call| call.contains("syncfs(") && call.contains("= -1")),
                    "{mkfs}\n{log}"
                );
            }
        }
    }
}

#[test]
fn under_overlayfs_each_file_is_synced() {
    if let Some(log) = run_on_thin_disk(EXT4, "top") {
        assert!(!log.contains("syncfs"), "{log}");
    }
}

#[test]
fn an_old_kernel_is_not_trusted_to_sync_in_bulk() {
    let dir = Scratch::new();
    (0..40).for_each(|index| dir.write(&format!("t/{index}"), b"content"));
    if dir.can_trace() && dir.can("setarch --uname-2.6 true") {
        dir.ok("setarch --uname-2.6 strace -fo log -e fsync,syncfs pargz -r --rm t; ! grep syncfs log");
        assert_eq!(dir.ok("grep -c 'fsync(' log").text().trim(), "41");
    }
}
