//! The levels that search, and sparse sources.

use crate::support::*;

#[test]
fn the_searching_levels_write_one_seekable_archive_on_every_engine() {
    let data = text(70_000, 1);
    let dir = Scratch::with(&[("a", &data)]);
    let mut sizes = vec![dir.ok("pargz --best -b 32 -c a").stdout.len()];
    for level in ["-10", "-11", "--level 12"] {
        let [gzip, others @ ..] = ENGINE_NAMES
            .map(|engine| dir.ok(&format!("pargz {level} -b 32 -p3 --engine {engine} -c a")).stdout);
        assert!(others.iter().all(|other| *other == gzip) && marks(&gzip).len() == 3);
        dir.write("a.gz", &gzip);
        dir.ok("gzip -dc a.gz | cmp - a");
        sizes.push(gzip.len());
    }
    assert!(sizes[1] < sizes[0] && sizes.is_sorted_by(|a, b| a >= b), "{sizes:?}");
}

#[test]
fn levels_that_do_not_exist_are_refused_by_name() {
    let dir = Scratch::with(&[("a", b"text")]);
    dir.run("pargz -11 --codec miniz a").exits(1).says("miniz");
    dir.run("pargz -13 a").exits(1).says("0 to 12");
    assert_eq!(dir.names(), "a");
}

#[test]
fn the_holes_of_a_source_are_not_read() {
    let dir = Scratch::with(&[("part", &text(100_000, 8))]);
    if !dir.can_trace() {
        return;
    }
    dir.ok("truncate -s 30000001 a; cat part >> a; truncate -s 70M a
        strace -ffq -e trace=pread64 -o log pargz a; gzip -dc a.gz | cmp - a; cat a | pargz | cmp - a.gz");
    let read: u64 =
        dir.ok("cat log.* | awk '{ sum += $NF } END { print sum }'").text().trim().parse().unwrap();
    let is_believed = dir.run("stat -fc %T . | grep -qE 'ext|xfs|btrfs'").code == 0;
    assert_eq!(read < 3 << 20, is_believed);
}
