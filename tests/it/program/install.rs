//! `make install`.

use crate::support::*;

#[test]
fn install_and_uninstall_expand_a_tilde_that_the_shell_has_left() {
    let dir = Scratch::new();
    if dir.can("make --version | grep GNU") {
        // `-o all` leaves out the build, and the program under test stands in for its result.
        let make = format!(
            "HOME=$PWD/home make -s -C {} -o all RELEASE={} 'PREFIX=~/my tools'",
            env!("CARGO_MANIFEST_DIR"),
            std::path::Path::new(PARGZ).parent().unwrap().display()
        );
        dir.ok(&format!(
            "{make} install-links; cd 'home/my tools'; echo A | bin/pargz | bin/pargzcat | grep A"
        ));
        dir.ok("cd 'home/my tools/share/man/man1'; cmp pargz.1 unpargz.1; cmp pargz.1 pargzcat.1");
        dir.ok(&format!("{make} uninstall"));
        assert_eq!(dir.names(), "");
    }
}
