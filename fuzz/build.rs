//! Copies the program's manifest parser for its fuzz target, since nothing can link to a program.

use std::path::PathBuf;
use std::{env, fs, io};

const PARSER: &str = "../src/bin/pargz/batch/manifest/parse.rs";

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed={PARSER}");
    let copy = PathBuf::from(env::var_os("OUT_DIR").ok_or(io::ErrorKind::NotFound)?).join("manifest.rs");
    fs::write(copy, format!("pub mod manifest {{\n{}}}\n", fs::read_to_string(PARSER)?))
}
