use super::*;

#[test]
fn the_committed_manuals_are_made_from_the_table() {
    for (manual, path) in [
        (Manual::ManPage, "docs/pargz.1"),
        (Manual::Bash, "completions/pargz.bash"),
        (Manual::Zsh, "completions/_pargz"),
        (Manual::Fish, "completions/pargz.fish"),
    ] {
        let committed = std::fs::read_to_string(format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))).unwrap();
        assert!(committed == generate(manual), "{path} is stale; run `make manuals`");
    }
}

#[test]
fn help_fits_one_screen() {
    assert!(short_help().lines().count() < 24);
    assert_eq!((short_help() + &full_help()).lines().find(|line| line.len() > 80), None);
}

#[test]
fn no_summary_needs_quoting_in_a_shell() {
    assert_eq!(
        flags().map(|flag| flag.summary).find(|summary| summary.contains(['\'', '[', ']', '\\'])),
        None
    );
}
