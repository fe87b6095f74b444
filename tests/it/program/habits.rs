//! gzip's command line. The shared cases run against the system's gzip too, which proves them.

use crate::support::*;

/// A line in which `z` is the program, its exit status, and the names left. Each starts with `a`,
/// which holds "A", and `b.gz`, which holds "B".
const SHARED: [(&str, i32, &str); 37] = [
    ("z a", 0, "a.gz b.gz"),
    ("z -k a", 0, "a a.gz b.gz"),
    ("z a --best --keep", 0, "a a.gz b.gz"),
    ("z -9fk --fast a; z --decomp -c a.gz | cmp - a", 0, "a a.gz b.gz"),
    ("z -d b.gz", 0, "a b"),
    ("z -d b", 0, "a b"),
    ("z - < a | z -d - | cmp - a", 0, "a b.gz"),
    ("mv a ./-x; z -- -x", 0, "-x.gz b.gz"),
    ("mv a help; z help", 0, "b.gz help.gz"),
    ("z -S .pk a; z -dS.pk a.pk; z --suffix=_x a", 0, "a_x b.gz"),
    ("z -S '' a", 1, "a b.gz"),
    ("mv b.gz b.tgz; z -d b.tgz", 0, "a b.tar"),
    ("mv b.gz b.GZ; z -d b.GZ", 0, "a b"),
    ("z b.gz", 0, "a b.gz"),
    ("z -f b.gz", 0, "a b.gz.gz"),
    ("z -d a", 2, "a b.gz"),
    ("z -dq a", 0, "a b.gz"),
    ("z -dr .", 0, "a b"),
    ("z -tr .", 0, "a b.gz"),
    ("z -r .", 0, "a.gz b.gz"),
    ("mkdir d; z d", 2, "a b.gz"),
    ("mkdir d; z -q d", 2, "a b.gz"),
    ("mkdir d; z d missing a", 1, "a.gz b.gz"),
    ("touch a.gz; z a", 2, "a a.gz b.gz"),
    ("z -t a", 1, "a b.gz"),
    ("z -d < /dev/null", 1, "a b.gz"),
    ("test $(z -dcf a b.gz a) = ABA; z -dcf < /dev/null", 0, "a b.gz"),
    ("cat a >> b.gz; cat a >> b.gz; test $(z -dcf b.gz) = BAA", 0, "a b.gz"),
    ("ln -s a l; z l", 1, "a b.gz l"),
    ("ln -s a l; z -c l > /dev/null; z -f l", 0, "a b.gz l.gz"),
    ("ln a l; z a", 2, "a b.gz l"),
    ("mkfifo p; z p", 2, "a b.gz p"),
    ("z -N a; mv a.gz c.gz; z -d c.gz", 0, "b.gz c"),
    (
        "touch -d @1000000 a; z -N a; mv a.gz c.gz; touch c.gz; z -dN c.gz; test $(date -r a +%s) = 1000000",
        0,
        "a b.gz",
    ),
    ("z -n a; mv a.gz c.gz; z -dN c.gz", 0, "b.gz c"),
    ("test \"$(z -l b.gz | awk 'NR == 2 { print $2, $4 }')\" = '1 b'", 0, "a b.gz"),
    ("z --no-such-flag a", 1, "a b.gz"),
];

fn start() -> Scratch {
    Scratch::with(&[("a", b"A"), ("b.gz", &plain(b"B"))])
}

fn run_shared(program: &str) {
    for (line, code, names) in SHARED {
        let dir = start();
        dir.run(&format!("z() {{ {program} \"$@\"; }}; {line}")).exits(code);
        assert_eq!(dir.names(), names, "{program}: {line}");
    }
}

#[test]
fn the_shared_cases_hold_for_gzip() {
    // Before 1.10, and on the BSDs, some exit statuses differ.
    if start().can("gzip --version | grep -E '^gzip 1\\.[1-9][0-9]'") {
        run_shared("gzip");
    }
}

#[test]
fn the_shared_cases_hold_under_the_name_gzip() {
    let bin = Scratch::new();
    bin.ok(&format!("ln -s {PARGZ} gzip"));
    run_shared(&bin.path("gzip").display().to_string());
}

#[test]
fn the_programs_name_sets_its_defaults() {
    for (name, arguments, stdout, names) in [
        ("pargz", "a", "", "a a.gz b.gz"),
        ("pigz", "a", "", "a.gz b.gz"),
        ("unpargz", "b.gz", "", "a b b.gz"),
        ("gunzip", "b.gz", "", "a b"),
        ("unpigz", "-k b.gz", "", "a b b.gz"),
        ("zcat", "b.gz", "B", "a b.gz"),
    ] {
        let dir = start();
        assert_eq!(dir.ok(&format!("ln -s {PARGZ} {name}; ./{name} {arguments}; rm {name}")).text(), stdout);
        assert_eq!(dir.names(), names, "{name}");
    }
}

#[test]
fn any_name_works_and_is_escaped_in_messages() {
    let dir = start();
    dir.ok(r"IFS=; n=$'\xff\n\e[2J'; cp a $n; pargz --rm $n -o $n$n; pargz -d $n$n --output=$n; cmp a $n");
    dir.run(r"pargz $'x\xff\n\e[2J'").exits(1).says(r"pargz: x\xff\n\x1b[2J: cannot open");
}

#[test]
fn a_stored_name_cannot_leave_the_folder() {
    let gzip =
        [&[0x1f, 0x8b, 8, 8, 0, 0, 0, 0, 0, 3][..], b"../evil\0", &deflate(b"x"), &trailer(b"x")].concat();
    let dir = Scratch::with(&[("d/a.gz", &gzip)]);
    dir.ok("pargz -dN d/a.gz");
    assert_eq!(dir.names(), "d/a.gz d/evil");
}

#[test]
fn pigz_flags_work_or_are_refused_by_name() {
    let dir = Scratch::with(&[("a", &text(100_000, 1))]);
    assert_eq!(marks(&dir.ok("pargz -ci -b 32 --processes 2 a").stdout)[0].1.raw_len, 32 << 10);
    for flag in ["-C text", "--lzw"] {
        dir.run(&format!("pargz {flag} a")).exits(1).says("pargz does not support");
    }
}

#[test]
fn tar_uses_it_both_ways() {
    let dir = Scratch::with(&[("t/a", &text(3 << 20, 1))]);
    dir.ok(
        "tar -I pargz -cf t.tgz t; mkdir out; tar -I pargz -xf t.tgz -C out; diff -r t out/t; tar -tzf t.tgz",
    );
}

#[test]
fn the_syntax_of_miniz_par_works() {
    let dir = Scratch::with(&[("d/a", b"A"), ("f", b"F")]);
    dir.ok("pargz -r 1 -C 0 d; pargz -C 1 -t 1048576 f");
    assert_eq!(dir.names(), "d/a d/a.gz f.gz");
    dir.ok("rm d/a; pargz -r 1 -D 1 d; pargz -r 0 -D 0 f.gz");
    assert_eq!(dir.names(), "d/a f f.gz");
    dir.run("pargz -r 0 -C 0 d").exits(2);
}

#[test]
fn compressed_data_is_not_written_to_a_terminal() {
    let dir = start();
    if dir.can("script -qec true /dev/null") {
        assert!(
            dir.run("script -qec 'pargz -c a' /dev/null")
                .exits(1)
                .text()
                .contains("not written to a terminal")
        );
        dir.ok("script -qec 'pargz -cf a; pargz -dc b.gz' /dev/null");
    }
}

#[test]
fn progress_reaches_a_log_only_when_asked_for() {
    let dir = start();
    dir.ok("{ cat a; sleep 1.2; cat a; } | pargz > /dev/null").silently();
    dir.ok("pargz --progress a").says("(100%)").says("1/1 files");
    dir.ok("pargz -dv b.gz").says(" -> 1 bytes, ").says("% saved -- created b");
}
