//! Limits on threads, descriptors and address space. None of them changes the output.

use crate::support::*;

/// Many folders of small files, and two large files, one of which has an ordinary archive.
fn tree() -> Scratch {
    let large = text(3 << 20, 1);
    let dir = Scratch::with(&[("t/large", &large), ("t/0/large", &large), ("plain.gz", &plain(&large))]);
    (0..300).for_each(|index| dir.write(&format!("t/{}/{index}/a", index % 7), &text(300, index)));
    dir.ok("cp -r t original");
    dir
}

fn assert_works(dir: &Scratch, pargz: &str) {
    let pargz = format!("{pargz} -1 --threshold 1M");
    dir.ok(&format!(
        "{pargz} -r --rm -f --manifest m t; {pargz} -dr --rm --output-dir back t; diff -r back/t original"
    ))
    .silently();
    dir.ok(&format!(
        "test -z \"$(find t -type f)\"; rm -r t; mv back/t t; {pargz} -dc plain.gz | cmp - t/large"
    ));
    dir.ok(&format!("cat t/large | {pargz} | cmp - <(pargz -1c t/large)"));
}

const STRATEGIES: [&str; 5] =
    ["", "--engine arena", "--nesting split", "--nesting sqrt", "--nesting oversubscribe"];

#[test]
fn it_goes_on_with_no_thread_at_all() {
    let dir = tree();
    for flags in STRATEGIES {
        assert_works(&dir, &format!("RUST_MIN_STACK={} pargz -p4 {flags}", 1u64 << 60));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn it_goes_on_with_the_threads_that_there_are() {
    let dir = tree();
    if dir.can_trace() {
        for (flags, when) in STRATEGIES.into_iter().zip(["2+", "3+", "4+", "1+2", "2+3"]) {
            assert_works(
                &dir,
                &format!("failing clone3:EAGAIN:when={when},clone:EAGAIN:when={when} pargz -p8 {flags}"),
            );
        }
    }
}

#[test]
fn it_keeps_within_a_low_limit_on_descriptors() {
    let dir = tree();
    for (flags, limit) in STRATEGIES.into_iter().zip([64, 10, 100, 50, 200]) {
        assert_works(&dir, &format!("prlimit --nofile={limit} pargz -p32 {flags}"));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn it_keeps_within_a_limit_on_address_space() {
    let dir = tree();
    for flags in STRATEGIES {
        assert_works(&dir, &format!("prlimit --as={} pargz -p64 {flags}", 100 << 20));
    }
}

#[test]
fn the_limit_of_the_container_is_heeded_and_changes_no_byte() {
    let dir = Scratch::with(&[("a", &text(3 << 20, 1))]);
    if !dir.can("unshare --mount mount -t tmpfs none /sys/fs/cgroup") {
        return;
    }
    // In a mount namespace of its own, the groups are replaced by plain files for both versions.
    dir.write(
        "contained",
        b"mount -t tmpfs none /sys/fs/cgroup; mkdir /sys/fs/cgroup/memory
        echo 134217728 | tee /sys/fs/cgroup/memory.max > /sys/fs/cgroup/memory/memory.limit_in_bytes; exec \"$@\"",
    );
    let plan = dir.ok("unshare --mount sh contained pargz -p64 --dry-run a").text();
    let threads: usize =
        plan.lines().find_map(|line| line.strip_prefix("threads: ")).unwrap().parse().unwrap();
    assert!((4..20).contains(&threads), "{plan}");
    dir.ok("for size in 1M per-thread; do
        unshare --mount sh contained pargz -p64 -c --block-size $size a | cmp - <(pargz -p64 -c --block-size $size a)
    done");
}
