//! Ordinary gzip on all workers, lone files, and holes.

use crate::support::*;
use flate2::{Compression, write::GzEncoder};
use std::io::Write;

fn by_zlib(data: &[u8]) -> Vec<u8> {
    let mut encoder = GzEncoder::new(Vec::new(), Compression::new(2));
    encoder.write_all(data).and_then(|()| encoder.finish()).unwrap()
}

fn sample() -> Vec<u8> {
    [text(9 << 20, 1), vec![0; 30 << 20], noise(2 << 20, 2), text(3 << 20, 3)].concat()
}

#[test]
fn every_way_of_reading_gives_the_content() {
    let data = sample();
    let members: Vec<u8> = data.chunks(20_000).flat_map(by_zlib).collect();
    let dir = Scratch::with(&[("a", &data), ("one.gz", &by_zlib(&data)), ("many.gz", &members)]);
    for engine in ["threads", "arena"] {
        for name in ["one.gz", "many.gz"] {
            let pargz = format!("pargz -p3 --engine {engine}");
            dir.ok(&format!(
                "{pargz} -df {name} -o out; cmp a out; cat {name} | {pargz} -d | cmp a -
                {pargz} -dc --memory-limit 24M {name} | cmp a -; {pargz} -dc --codec miniz {name} | cmp a -
                {pargz} -l {name} | grep -q {}
                {pargz} -d --range 5M:3M {name} | cmp - <(head -c 8M a | tail -c 3M)",
                data.len()
            ))
            .silently();
        }
    }
}

#[test]
fn a_fault_leaves_the_output_and_the_message_of_seq() {
    let sound: Vec<u8> = text(12 << 20, 4).chunks(5 << 20).flat_map(by_zlib).collect();
    let mut files = vec![sound[..sound.len() * 2 / 3].to_vec()];
    for at in [sound.len() / 3, sound.len() * 3 / 4, sound.len() - 6] {
        let mut damaged = sound.clone();
        damaged[at..at + 3].fill(0xff);
        files.push(damaged);
    }
    for file in files {
        let dir = Scratch::with(&[("a.gz", &file)]);
        let [seq, others @ ..] =
            ENGINE_NAMES.map(|engine| dir.run(&format!("pargz -dc -p4 --engine {engine} a.gz")).exits(1));
        others
            .into_iter()
            .for_each(|ran| assert!(ran.stdout == seq.stdout && ran.stderr == seq.stderr, "{}", ran.stderr));
    }
}

#[test]
fn a_lone_file_gets_the_workers_unless_it_is_under_a_given_threshold() {
    let data = text(3 << 20, 5);
    let dir = Scratch::with(&[
        ("d/a", &data),
        ("z.gz", &pack_blocks(&vec![0; 40 << 20], 1 << 20)),
        ("o.gz", &by_zlib(&data)),
    ]);
    if !dir.can_trace() {
        return;
    }
    let workers = |arguments: &str| {
        let line = format!(
            "strace -fq -e trace=prctl -o log pargz -f -p2 {arguments}; grep -c pargz-worker log || true"
        );
        dir.ok(&line).text().trim().parse::<u32>().unwrap()
    };
    assert_eq!(["d/a", "-r d", "-t z.gz"].map(workers), [2; 3]);
    assert!(workers("-t o.gz") > 0);
    assert_eq!(["--threshold 4M d/a", "--threshold 4M -t z.gz"].map(workers), [0; 2]);
}

#[test]
fn long_runs_of_zeros_become_holes() {
    let data = [vec![0; 9 << 20], text(100_001, 6), vec![0; 40 << 20], text(5000, 7), vec![0; (9 << 20) + 5]]
        .concat();
    let dir = Scratch::with(&[
        ("a", &data),
        ("marked.gz", &pack_blocks(&data, 1 << 20)),
        ("plain.gz", &by_zlib(&data)),
        ("bgzf.gz", &bgzf(&data, 65_280)),
    ]);
    if !dir.can("truncate -s 9M probe; test $(du -k probe | cut -f1) -lt 100") {
        return;
    }
    let kib_on_disk = |arguments: &str| {
        dir.ok(&format!("pargz -df -p3 {arguments} -o out; cmp a out; du -k out | cut -f1"))
            .text()
            .trim()
            .parse::<u32>()
            .unwrap()
    };
    for name in ["marked.gz", "plain.gz", "bgzf.gz"] {
        for flags in ["--engine seq", "--engine threads", "--engine arena", "--write stream"] {
            assert!(kib_on_disk(&format!("{flags} {name}")) < 1000, "{flags} {name}");
        }
        assert!(
            kib_on_disk(&format!("--no-sparse {name}")) > 50_000
                || !dir.ok("stat -fc %T .").text().contains("ext")
        );
    }
}
