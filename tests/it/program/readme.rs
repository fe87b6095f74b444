//! The README's commands work as they are written, in order, from a clone.

use crate::support::*;

const README: &str = include_str!("../../../README.md");

/// These build in the release profile, or run this test. `install.rs`, `.ci/run` and
/// `scripts/python-env` run them.
const RUN_ELSEWHERE: [&str; 4] =
    ["make test", "make install", "./bench.sh engines --quick src", "pip install ./python"];

#[test]
fn the_commands_run_in_order() {
    let blocks = README.split("```sh\n").skip(1).map(|rest| rest.split("```").next().unwrap());
    let lines =
        blocks.flat_map(str::lines).filter(|line| !RUN_ELSEWHERE.iter().any(|start| line.starts_with(start)));
    let script = lines.collect::<Vec<_>>().join("\n").replace("cargo run --release --", "pargz");
    let clone = Scratch::with(&[("README.md", README.as_bytes()), ("script", script.as_bytes())]);
    for folder in ["src", "docs", "tests"] {
        clone.ok(&format!("cp -R '{}/{folder}' .", env!("CARGO_MANIFEST_DIR")));
    }
    let output = clone.run("HOME=$PWD sh -e script").exits(0).text();
    assert!(output.contains("big.tar") && output.ends_with("status 2\n"), "{output}");
    clone.ok("gzip -dc README.md.gz | cmp - README.md && diff -r src demo/logs");
    assert_eq!(clone.read("demo/part"), clone.read("demo/big.tar")[1 << 20..][..4096]);
    let salvaged = clone.read("demo/cut");
    assert!(salvaged.len() > 100_000 && clone.read("demo/big.tar").starts_with(&salvaged));
}
