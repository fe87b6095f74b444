//! Packs a folder as `tar -c FOLDER | pargz > ARCHIVE` would.
//!
//!     cargo run --release --example tar_pipeline src src.tar.gz

use std::error::Error;
use std::fs::File;
use std::io;
use std::process::{Command, Stdio};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().collect();
    let [_, folder, archive] = &arguments[..] else {
        return Err("usage: tar_pipeline FOLDER ARCHIVE".into());
    };
    let mut encoder = pargz::Encoder::new(File::create_new(archive)?, &pargz::Options::new())?;

    let mut tar = Command::new("tar").args(["-cf", "-", "--", folder]).stdout(Stdio::piped()).spawn()?;
    let len = io::copy(tar.stdout.as_mut().ok_or("tar has no output")?, &mut encoder)?;
    // Without `finish` the archive has no trailer, so nobody can take it for whole.
    if !tar.wait()?.success() {
        return Err("tar failed".into());
    }
    let file = encoder.finish()?;
    file.sync_all()?;
    println!("{len} bytes became {}", file.metadata()?.len());
    Ok(())
}
