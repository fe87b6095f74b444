//! Files are reached through open folders, wherever those are.

use crate::support::*;

const ROUND_TRIP: &str = "-r --rm --verify --manifest m t; $pargz -dr --rm --check m --output-dir out t; test $(cat out/t/a) = content";

#[test]
fn the_current_folder_may_have_an_unsearchable_parent() {
    let dir = Scratch::with(&[("private/open/t/a", b"content")]);
    if dir.can_be_another_user() {
        let prepare = "chown -R 54321 private/open; chmod 700 private; cd private/open";
        dir.ok(&format!("{prepare}; pargz='as_user pargz'; $pargz {ROUND_TRIP}")).silently();
    }
}

#[test]
fn a_folder_need_not_be_readable() {
    let dir = Scratch::with(&[("drop/a", b"content")]);
    if dir.can_be_another_user() {
        dir.ok("chmod 1733 drop; chown 54321 drop/a; as_user pargz --rm --manifest drop/m drop/a").silently();
        dir.ok("as_user pargz -d --rm --output-dir drop/new drop/a.gz").silently();
        assert_eq!(dir.names(), "drop/m drop/new/a");
    }
}

#[test]
fn paths_may_be_longer_than_the_system_takes() {
    let dir = Scratch::new();
    let name = "n".repeat(200);
    let descend = format!("for n in $(seq 30); do mkdir -p {name}; cd -P {name}; done");
    dir.ok(&format!("{descend}; mkdir t; echo content > t/a; pargz=pargz; pargz {ROUND_TRIP}; rm m"))
        .silently();
    let deep = format!("{name}/").repeat(30);
    dir.ok(&format!(
        "pargz -r --rm --output-dir copy {name}; pargz -d --rm copy/{deep}out/t/a.gz -o {deep}b"
    ))
    .silently();
    assert_eq!(dir.ok(&format!("{descend}; cat b")).text(), "content\n");
}

#[test]
#[cfg(debug_assertions)]
fn a_folder_that_is_swapped_for_a_link_does_not_redirect_a_walk() {
    // With few descriptors, a folder is opened anew for each step.
    for limit in [1000, 9] {
        let names = ["t/a/1", "t/a/2", "t/b/1", "outside/1", "outside/2", "gate"];
        let dir = Scratch::with(&names.map(|name| (name, &b"content"[..])));
        let start = format!("PARGZ_FAULT=gate prlimit --nofile={limit} pargz -r --rm --engine seq t &");
        let swap = "for name in a b; do mv t/$name moved-$name; ln -s ../outside t/$name; done";
        dir.run(&format!(
            "{start} until test -e at-gate; do kill -0 $!; sleep .01; done; {swap}; rm gate; wait $!"
        ))
        .exits(1)
        .says("t/b: cannot open");
        assert_eq!(dir.ok("ls -A outside").text(), "1\n2\n");
        assert!(!dir.names().contains(".pargz"));
    }
}
