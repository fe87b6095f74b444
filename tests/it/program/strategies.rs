//! `--nesting`, `--block-size`, `--write`, `--memory-limit` and `--dry-run`.

use crate::support::*;

#[test]
fn every_strategy_writes_the_same_bytes_and_reads_them_back() {
    let dir = Scratch::new();
    for (index, len) in [0, 100, 5000, 70_000, 150_000, 300_000].into_iter().enumerate() {
        dir.write(&format!("t/{index}"), &text(len, index as u64));
    }
    dir.ok("pargz -r --engine seq --block-size 4K --output-dir expected t");
    for engine in ["threads", "arena"] {
        for nesting in ["flat", "split", "blocks", "oversubscribe", "sqrt"] {
            for write in ["stream", "pwrite", "mmap"] {
                let pargz = format!(
                    "pargz -r -p5 --block-size 4K --threshold 10K --engine {engine} --nesting {nesting} --write {write}"
                );
                dir.ok(&format!("rm -rf z back; {pargz} --output-dir z t; diff -r z expected; {pargz} -d --output-dir back z/t; diff -r back/t t")).silently();
            }
        }
    }
}

#[test]
fn block_policies_cut_a_file_differently() {
    let dir = Scratch::with(&[("a", &vec![0; 5_000_000])]);
    for engine in ["threads", "arena"] {
        let sizes = |flags: &str| -> Vec<u32> {
            let gzip = dir
                .ok(&format!(
                    "pargz -1 --engine {engine} {flags} > z; pargz -d --engine {engine} < z | cmp - a; cat z"
                ))
                .stdout;
            marks(&gzip).iter().map(|(_, mark)| mark.raw_len).collect()
        };
        assert_eq!(sizes("-p2 --block-size per-thread -c a"), [2_500_000; 2]);
        assert_eq!(sizes("-p2 --block-size twice-per-thread -c a"), [1_250_000; 4]);
        assert_eq!(sizes("-p8 --block-size twice-per-thread < a"), [1_000_000; 5]);
        assert_eq!(sizes("-p2 --block-size auto -c a")[0], 64 << 10);
        assert_eq!(sizes("-p2 --block-size per-thread < <(cat a)")[0], 1 << 20);
    }
}

#[test]
fn write_modes_use_different_system_calls() {
    let data = text(100_000, 1);
    let dir = Scratch::with(&[("a", &data), ("b.gz", &pack_blocks(&data, 4096))]);
    if !dir.can_trace() {
        return;
    }
    for job in
        ["--engine threads a", "--engine threads -d b.gz", "--engine arena a", "--engine arena -d b.gz"]
    {
        for (mode, call) in [("stream", " write("), ("pwrite", " pwrite64("), ("mmap", " mmap(")] {
            dir.ok(&format!(
                "strace -f -y -o log pargz -f -p2 --threshold 0 --block-size 4K --write {mode} {job} -o out"
            ));
            let log = String::from_utf8(dir.read("log")).unwrap();
            let main = log.split(' ').next().unwrap();
            let calls: Vec<&str> =
                log.lines().filter(|line| line.contains(".tmp>") && line.contains(call)).collect();
            assert!(calls.len() >= 25, "{mode} {job}");
            assert_eq!(calls.iter().all(|line| line.starts_with(main)), mode == "stream", "{mode} {job}");
        }
    }
}

#[test]
fn an_output_without_offsets_is_streamed_and_verbose_says_so() {
    let dir = Scratch::with(&[("a", &text(100_000, 1))]);
    let pargz = "pargz -cv --threshold 0 --block-size 4K";
    for flags in ["--write pwrite", "--write mmap", "--engine arena"] {
        dir.ok(&format!("{pargz} {flags} a | gzip -d | cmp - a")).says("written as a stream");
        dir.ok(&format!("gzip < a > z; {pargz} {flags} a >> z; gzip -d < z | cmp - <(cat a a)"))
            .says("written as a stream");
    }
}

#[test]
fn a_dry_run_prints_the_plan_and_changes_nothing() {
    let dir = Scratch::with(&[("t/a", b"a"), ("t/b", b"b")]);
    let plan = dir.ok("pargz -r --rm -p3 --engine arena --block-size 2M --manifest m --output-dir out --dry-run t; test ! -e out").text();
    for line in [
        "engine: arena\n",
        "threads: 3\n",
        "block size: 2M\n",
        "memory: ",
        "t/b: would compress to out/t/b.gz in blocks of 2M, and remove the source\n",
    ] {
        assert!(plan.contains(line), "{plan}");
    }
    assert_eq!(dir.names(), "t/a t/b");
}

#[test]
fn a_limit_that_cannot_be_met_is_refused_with_the_least_that_would_do() {
    let data = text(5 << 20, 1);
    let dir = Scratch::with(&[
        ("a", &data),
        ("b.gz", &pack(&data, &pargz::Options::new().level(1).block_size(4 << 20))),
    ]);
    for job in ["a", "-d b.gz", "--engine arena -d b.gz"] {
        let refusal = dir
            .run(&format!("pargz -f1 -p8 --memory-limit 1M {job}"))
            .exits(1)
            .says("the least that would do is ")
            .stderr;
        let least = refusal.trim_end().rsplit(' ').next().unwrap();
        let kib: u64 =
            least[..least.len() - 1].parse::<u64>().unwrap() << if least.ends_with('M') { 10 } else { 0 };
        dir.run(&format!("pargz -f1 -p8 --memory-limit {}K {job}", kib - 1)).exits(1);
        dir.ok(&format!("pargz -f1 -p8 --memory-limit {kib}K {job}"));
    }
}

#[test]
fn the_limit_named_for_a_pipe_is_enough() {
    let dir = Scratch::with(&[("a", &noise(9 << 20, 1))]);
    let named = |ran: Ran| {
        ran.exits(1).says("that would do is ").stderr.trim_end().rsplit(' ').next().unwrap().to_owned()
    };
    for engine in ENGINE_NAMES {
        let line = |block: &str, limit: &str| {
            format!(
                "pargz -t -p8 --engine {engine} --memory-limit {limit} < <(pargz -c --block-size {block} a)"
            )
        };
        let least = named(dir.run(&line("1M", "1M")));
        dir.ok(&line("1M", &least));
        dir.ok(&line("8M", &named(dir.run(&line("8M", &least)))));
    }
}
