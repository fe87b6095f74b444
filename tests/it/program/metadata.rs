//! Owners, modes, extended attributes and ACLs.
#![cfg(target_os = "linux")]

use crate::support::*;

#[test]
fn metadata_that_cannot_be_set_keeps_the_source_unless_forced() {
    for call in ["fchmod", "utimensat"] {
        let dir = Scratch::with(&[("a", b"content"), ("b.gz", &plain(b"content"))]);
        if dir.can_trace() {
            let pargz = format!("failing {call}:EPERM pargz --rm");
            dir.run(&format!("exits 2 {pargz} a; {pargz} -d b.gz")).exits(2).says("-f removes it");
            assert_eq!(dir.names(), "a a.gz b b.gz");
            dir.run(&format!("exits 2 {pargz} -f a; {pargz} -df b.gz"))
                .exits(2)
                .says("cannot give the output");
            assert_eq!(dir.names(), "a.gz b");
        }
    }
}

#[test]
fn a_process_that_may_only_give_files_away_sets_everything() {
    let dir = Scratch::with(&[("a", b"content"), ("sticky/a", b"content")]);
    let pargz = "setpriv --bounding-set -fowner pargz";
    if dir.can(&format!("chown 54321:54322 a sticky/a; chown 54323 sticky; {pargz} -V")) {
        dir.ok("chmod 1777 sticky; chmod 641 a sticky/a; touch -d @1000000 a sticky/a");
        let facts =
            dir.ok(&format!("{pargz} --rm a; {pargz} sticky/a; stat -c '%u %g %a %Y' a.gz sticky/a.gz"));
        assert_eq!(facts.silently().text(), "54321 54322 641 1000000\n".repeat(2));
        assert_eq!(dir.names(), "a.gz sticky/a sticky/a.gz");
    }
}

#[test]
fn set_id_bits_survive_a_change_of_owner_and_are_dropped_without_one() {
    let dir = Scratch::with(&[("a", b"content"), ("b", b"content")]);
    if dir.can_be_another_user() {
        dir.ok("chown 7:7 a b; chmod 6774 a b; pargz a; as_user pargz b");
        assert_eq!(dir.ok("stat -c '%u %a' a.gz b.gz").text(), "7 6774\n54321 744\n");
    }
}

#[test]
fn attributes_and_acls_make_the_round_trip() {
    let dir = Scratch::with(&[("d/a", b"content"), ("d/plain", b"content")]);
    if dir
        .can("setfattr -n user.origin -v camera d/a; setfattr -n user.empty d/a; setfacl -m u:7:rw,g::- d/a")
    {
        let facts = "{ getfattr -dm - d/*; getfacl d/*; }";
        dir.ok(&format!("chmod a-w d/a; setfacl -dm u:8:rwx d; {facts} > before"));
        dir.ok(&format!("pargz -r --rm d; pargz -dr --rm d; {facts} | diff - before")).silently();
    }
}

#[test]
fn a_target_without_acls_gives_the_group_no_more_than_it_had() {
    let dir = Scratch::with(&[("a", b"content")]);
    if dir.can_trace() && dir.can("chmod 640 a; setfattr -n user.origin -v camera a; setfacl -m u:7:rw a") {
        assert_eq!(
            dir.ok("failing fsetxattr:EOPNOTSUPP pargz a; stat -c %a a a.gz").silently().text(),
            "660\n640\n"
        );
        dir.run("rm a.gz; failing fsetxattr:EIO pargz --rm a").exits(2).says("Input/output error");
        assert_eq!(dir.names(), "a a.gz");
    }
}

#[test]
fn whoever_was_shut_out_of_the_source_is_shut_out_of_the_output() {
    let dir = Scratch::with(&[("a", b"content"), ("b", b"content")]);
    if dir.can_trace() && dir.can_be_another_user() && dir.can("chmod 644 a; setfacl -m u:7:- a") {
        dir.ok("chmod 604 b; failing fsetxattr:E2BIG pargz a; as_user pargz b").silently();
        assert_eq!(dir.ok("stat -c %a a.gz b.gz").text(), "600\n600\n");
    }
}

#[test]
fn lack_of_space_for_an_attribute_keeps_the_source_even_if_forced() {
    let dir = Scratch::with(&[("a", b"content")]);
    if dir.can_trace() && dir.can(&format!("setfattr -n user.origin -v camera a; ln -s {PARGZ} gzip")) {
        for (errno, program) in [("ENOSPC", "pargz --rm"), ("EDQUOT", "pargz --rm"), ("ENOSPC", "./gzip")] {
            dir.run(&format!("failing fsetxattr:{errno} {program} -f a")).exits(2).says("the source is kept");
            assert_eq!(dir.names(), "a a.gz gzip");
        }
    }
}

#[test]
fn as_gzip_and_pigz_a_mode_or_time_that_cannot_be_set_does_not_keep_the_source() {
    for (program, status) in [("gzip", 2), ("pigz", 0)] {
        for call in ["fchmod", "utimensat"] {
            let dir = Scratch::with(&[("a", b"content")]);
            if dir.can_trace() {
                let line = format!("ln -s {PARGZ} {program}; failing {call}:EPERM ./{program} a");
                dir.run(&line).exits(status).says("cannot give the output");
                assert_eq!(dir.names(), format!("a.gz {program}"));
            }
        }
    }
}
