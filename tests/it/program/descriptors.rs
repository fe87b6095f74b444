//! Standard streams and signals as the caller left them.

use crate::support::*;

fn sample() -> Scratch {
    let data = noise(1 << 20, 1);
    Scratch::with(&[("a", &data), ("b.gz", &pack_blocks(&data, 64 << 10))])
}

#[test]
fn an_error_that_only_close_reports_is_an_error_on_every_output() {
    let dir = sample();
    if dir.can_trace() {
        for job in [
            "-c a",
            "-dc b.gz",
            "-dc --write pwrite b.gz",
            "-l b.gz",
            "-V",
            "-t --manifest - b.gz",
            "a -o /dev/stdout",
        ] {
            dir.run(&format!(": > out; failing close:EDQUOT -P $PWD/out pargz {job} > out"))
                .exits(1)
                .says("quota");
        }
        dir.run("failing close:EDQUOT -P $PWD/out pargz a -o /dev/fd/3 3> out").exits(1).says("quota");
        dir.run("failing close:EDQUOT -P $PWD/out pargz --rm a --manifest - > out").exits(1).says("a: kept");
        assert_eq!(dir.names(), "a a.gz b.gz out");
    }
}

#[test]
fn non_blocking_streams_are_waited_for() {
    let dir = sample();
    let late = |file: &str| format!("{{ sleep .1; head -c 999 {file}; sleep .3; tail -c +1000 {file}; }}");
    for engine in ENGINE_NAMES {
        let pargz = format!("nonblocking pargz --engine {engine}");
        dir.ok(&format!("{} | {pargz} | {{ sleep .6; gzip -d; }} | cmp - a", late("a")));
        dir.ok(&format!("{} | {pargz} -d | {{ sleep .6; cmp - a; }}", late("b.gz")));
    }
    dir.ok(&format!("{} | nonblocking pargz -d --salvage | cmp - a", late("b.gz")));
    dir.ok(&format!("md5sum a | sed s/a$/b/ > m; {} | nonblocking pargz -t --check - b.gz", late("m")));
}

#[test]
fn no_line_is_lost_to_a_non_blocking_stream() {
    let dir = Scratch::new();
    (0..3000).for_each(|index| dir.write(&format!("t/{index:040}.gz"), &plain(b"")));
    for job in ["-lqr t", "-tvr t 2>&1", "-tr --manifest - t"] {
        assert_eq!(
            dir.ok(&format!("nonblocking pargz {job} | {{ sleep .5; wc -l; }}")).text().trim(),
            "3000"
        );
    }
}

#[test]
fn with_sigpipe_ignored_a_reader_that_goes_away_is_a_write_error() {
    let dir = sample();
    for job in ["-c a", "-dc b.gz", "--manifest m -c a"] {
        dir.run(&format!("trap '' PIPE; pargz {job} | head -c 1 > /dev/null")).exits(1).says("Broken pipe");
    }
    assert_eq!(dir.names(), "a b.gz");
}

#[test]
fn a_signal_that_the_caller_ignores_does_nothing() {
    let dir = Scratch::new();
    for signal in ["PIPE", "BUS", "TERM", "USR1"] {
        // Opening the pipe shows that the program has started.
        let line = format!("mkfifo {signal}; trap '' {signal}; pargz -c {signal} > z & exec 3> {signal}");
        dir.ok(&format!("{line}; kill -{signal} $!; sleep .05; echo hi >&3; exec 3>&-; wait $!; gzip -t z"));
    }
}

#[test]
fn standard_input_that_grows_is_read_to_its_end() {
    let data = noise(3 << 20, 2);
    let dir = Scratch::with(&[("a", &data), ("a.gz", &pack_blocks(&data, 16 << 10))]);
    for engine in ENGINE_NAMES {
        let pargz = format!("pargz -p2 --block-size 16K --engine {engine}");
        // The first byte out shows that it has started, and the full pipe that it has not ended.
        let meanwhile = |change: &str| format!("{{ dd bs=1 count=1 status=none; {change} >> log; cat; }}");
        for flags in ["", "--manifest m -f"] {
            let line = format!("cp a log; {{ {pargz} {flags}; cat; }} < log | {}", meanwhile("echo late"));
            dir.ok(&format!("{line} | gzip -d | cmp - <(cat a; echo late)")).silently();
        }
        let line =
            format!("head -c 2500000 a.gz > log; {pargz} -d < log | {}", meanwhile("tail -c +2500001 a.gz"));
        dir.ok(&format!("{line} | cmp - a")).silently();
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_pipe_is_widened_only_after_much_data() {
    let dir = Scratch::new();
    if dir.can_trace() {
        for (size, widened) in [("1M", "0"), ("20M", "2")] {
            dir.ok(&format!("head -c {size} /dev/zero | strace -fo log -e fcntl pargz -0 | cat > /dev/null"));
            assert_eq!(dir.run("grep -c F_SETPIPE_SZ log").text().trim(), widened);
        }
    }
}

#[test]
fn standard_output_is_closed_once() {
    let dir = sample();
    if dir.can_trace() {
        for job in ["-c a a", "-l b.gz b.gz"] {
            let line =
                format!(": > out; strace -fqqo log -P $PWD/out -e close pargz {job} > out; wc -l < log");
            assert_eq!(dir.ok(&line).text().trim(), "1");
        }
    }
}
