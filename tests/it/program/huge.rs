//! Sizes around 2^32. Run with `make test-huge`; they need 13 GB of temporary space.

use crate::support::*;

#[test]
#[ignore = "moves gigabytes"]
fn sizes_around_4_gib_round_trip() {
    for (len, engine) in [(1u64 << 32) - 1, 1 << 32, (1 << 32) + 1].into_iter().zip(ENGINE_NAMES) {
        let dir = Scratch::new();
        dir.ok(&format!("truncate -s {} a; echo >> a; pargz -1 --engine {engine} a; gzip -t a.gz", len - 1));
        dir.ok(&format!("pargz -d --engine {engine} a.gz -o b; cmp a b"));
        assert!(dir.ok("pargz -l a.gz").text().contains(&format!(" {len} ")));
        assert!(dir.ok("gzip -1 < a | pargz -l").text().contains(&format!(" {len} ")));
    }
}

#[test]
#[ignore = "moves gigabytes"]
fn an_archive_larger_than_4_gib_round_trips() {
    let dir = Scratch::with(&[("part", &noise(10_000_019, 1))]);
    dir.ok("for i in $(seq 431); do cat part; done > a");
    for engine in ENGINE_NAMES {
        dir.ok(&format!("pargz -1 --engine {engine} a; test $(wc -c < a.gz) -gt 4294967296"));
        dir.ok(&format!("pargz -d --engine {engine} a.gz -o b; cmp a b; pargz -d --range 4300008170: a.gz | cmp - <(tail -c 10000019 a); rm a.gz b"));
    }
}
