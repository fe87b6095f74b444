//! Prints ten lines from an offset of a gzip file's content.
//!
//!     cargo run --release --example random_access log.gz 5000000

use std::error::Error;
use std::fs::File;
use std::io::{BufRead, Seek, SeekFrom};

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().collect();
    let [_, path, offset] = &arguments[..] else { return Err("usage: random_access FILE.gz OFFSET".into()) };

    let mut archive = pargz::Archive::new(File::open(path)?, &pargz::Options::new())?;
    println!("{} bytes of content", archive.len());
    archive.seek(SeekFrom::Start(offset.parse()?))?;
    for line in archive.split(b'\n').take(10) {
        println!("{}", String::from_utf8_lossy(&line?));
    }
    Ok(())
}
