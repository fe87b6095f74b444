//! Under the names of gzip and pigz, each line of a table must do what the real tool does.

use crate::support::*;

/// What every line starts with. The archives are the real gzip's, and `real` is that program.
const START: &str = r#"
real() { /usr/bin/env -u GZIP PATH="$REAL_PATH" gzip "$@"; }
numberless() { sed -E 's/ *-?[0-9]+\.[0-9]%/ N%/'; }
header() { od -An -tx1 -j3 -N"${1:-5}"; cat > /dev/null; }
on_terminal() { script -qec "$1" /dev/null; }
seq 30000 > a; echo B > b; touch -d @1000000000 a b; real b; real -c a > c.gz; touch -d @1100000000 b.gz c.gz
cut() { head -c "$1" c.gz; }
flipped() { head -c "-$1" c.gz; printf X; tail -c "$(($1 - 1))" c.gz; }
set +e
"#;

/// Each file's name, mode and content, and its time unless it is new.
const FILES_LEFT: &str = r#"
find . -type f | LC_ALL=C sort | while read -r name; do
    echo "$name $(stat -c '%a %Y' "$name" | sed 's/ 1[7-9][0-9]\{8\}$//') $(pargz -dcf "$name" 2>&1 | cksum)"
done; find . ! -type f | LC_ALL=C sort"#;

fn outcome(line: &str, links: Option<&Scratch>) -> (i32, String, String, String) {
    let dir = Scratch::new();
    let path = links.map_or(String::new(), |links| format!("{}:", links.path("").display()));
    let ran = dir.run(&format!("export REAL_PATH=$PATH TZ=UTC-3 LC_ALL=C; {START} PATH={path}$PATH; {line}"));
    // The real gunzip and zcat are scripts that call gzip.
    let stderr = ran.stderr.replace("gunzip:", "gzip:").replace("zcat:", "gzip:");
    (ran.code, ran.text(), stderr, dir.ok(FILES_LEFT).text())
}

fn links() -> Scratch {
    let links = Scratch::new();
    links.ok(&format!("for name in gzip gunzip zcat pigz unpigz; do ln -s {PARGZ} $name; done"));
    links
}

fn compare<'a>(lines: impl Iterator<Item = &'a str>) {
    let links = links();
    let differences: Vec<String> = lines
        .filter(|line| !line.is_empty() && !line.starts_with('#'))
        .map(|line| (line, outcome(line, None), outcome(line, Some(&links))))
        .filter(|(_, real, ours)| real != ours)
        .map(|(line, real, ours)| format!("{line}\n  real: {real:?}\n  ours: {ours:?}"))
        .collect();
    assert!(differences.is_empty(), "{}", differences.join("\n"));
}

const TOOLS: &str = "command -v script compress zip";

#[test]
fn the_links_do_what_gzip_does() {
    if Scratch::new().can(&format!("gzip --version | grep -E '^gzip 1\\.1[23]' && {TOOLS}")) {
        compare(include_str!("gzip.txt").lines());
    }
}

#[test]
fn the_links_do_what_pigz_does() {
    let dir = Scratch::new();
    if dir.can(&format!("pigz -V 2>&1 | grep -E '^pigz 2\\.[6-8]' && {TOOLS}")) {
        let (all, recent) = include_str!("pigz.txt").split_once("# From pigz 2.8 on").unwrap();
        compare(all.lines().chain(recent.lines().filter(|_| dir.run("pigz -V 2>&1 | grep 2.8").code == 0)));
    }
}

/// These hold whichever tools are installed.
#[test]
fn the_deliberate_differences_and_the_newer_rules_hold() {
    let links = links();
    for (line, code, said, names) in [
        ("echo junk >> b.gz; gunzip b.gz", 2, "trailing garbage ignored", "a b b.gz c.gz"),
        ("echo junk >> b.gz; unpigz b.gz", 0, "b.gz is kept", "a b b.gz c.gz"),
        ("cut 99 > d.gz; gunzip d.gz b.gz", 1, "gunzip: d.gz: unexpected end of file", "a b c.gz d.gz"),
        ("ln a l; pigz a", 1, "a has hard links -- not unlinking", "a a.gz b.gz c.gz l"),
        (
            "real -c b.gz > b.gz.gz; echo y | gunzip -k ---presume-input-tty b.gz b.gz.gz",
            1,
            "b.gz is also an input",
            "a b b.gz b.gz.gz c.gz",
        ),
        ("echo old > a.gz; gzip -kf a a.gz && zcat a.gz | cmp - a", 0, "", "a a.gz b.gz c.gz"),
        ("real -k a; gzip -f a.gz a", 1, "a.gz is also an input", "a a.gz.gz b.gz c.gz"),
        (
            "mkdir d; mkfifo d/p; zcat -r d; status=$?; rm -r d; exit $status",
            2,
            "not a directory or a regular file",
            "a b.gz c.gz",
        ),
        ("pigz -q missing", 1, "", "a b.gz c.gz"),
        ("gzip -V >&2; pigz -V >&2", 0, concat!("this is pargz ", env!("CARGO_PKG_VERSION")), "a b.gz c.gz"),
        ("gzip --threads 1 --engine=seq --verify a", 0, "", "a.gz b.gz c.gz"),
        ("PIGZ=--rm GZIP=-0 pargz a; test $(stat -c %s a.gz) -lt 99999", 0, "", "a a.gz b.gz c.gz"),
    ] {
        let (found, _, stderr, files) = outcome(line, Some(&links));
        let left: Vec<&str> =
            files.lines().filter_map(|file| file.strip_prefix("./")?.split(' ').next()).collect();
        assert_eq!((found, &*left.join(" ")), (code, names), "{line}");
        assert!(stderr.contains(&said.replace("gunzip:", "gzip:")), "{line}: {stderr}");
    }
}

#[test]
fn messages_start_with_the_name_that_was_called() {
    let links = links();
    for name in ["gzip", "gunzip", "zcat", "pigz", "unpigz"] {
        assert!(links.run(&format!("./{name} missing")).exits(1).stderr.starts_with(&format!("{name}: ")));
    }
}

#[test]
fn synchronous_syncs_what_is_not_a_replacement() {
    let dir = Scratch::with(&[("a", b"A")]);
    if dir.can_trace() {
        let syncs = |flags: &str| {
            dir.ok(&format!("strace -fqq -o log -e fsync,fdatasync pargz -f {flags} a > out; wc -l < log"))
                .text()
        };
        assert_eq!(["", "-Y", "-c", "-cY"].map(syncs), ["0\n", "2\n", "0\n", "1\n"]);
        let others = ["-Y -o /dev/fd/3 3> fd", "-Y --manifest m", "-Y --manifest /dev/fd/3 3> fd"];
        assert_eq!(others.map(syncs), ["1\n", "4\n", "3\n"]);
    }
}
