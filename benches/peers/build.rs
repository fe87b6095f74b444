//! Compiles `src/isal.c`, and links it with the system's ISA-L.

use std::process::Command;

fn run(command: &mut Command) {
    let succeeded = command.status().is_ok_and(|status| status.success());
    assert!(succeeded, "{command:?} failed; it needs a C compiler and ISA-L (Debian's libisal-dev)");
}

fn main() {
    let folder = std::env::var("OUT_DIR").expect("cargo sets it");
    let object = format!("{folder}/isal.o");
    run(Command::new("cc").args(["-O2", "-fPIC", "-c", "src/isal.c", "-o", &object]));
    run(Command::new("ar").args(["rcs", &format!("{folder}/libisal_calls.a"), &object]));
    println!("cargo::rerun-if-changed=src/isal.c");
    println!("cargo::rustc-link-search={folder}");
    println!("cargo::rustc-link-lib=static=isal_calls");
    println!("cargo::rustc-link-lib=isal");
}
