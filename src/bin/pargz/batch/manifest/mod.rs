//! MD5 manifests in the format of `md5sum`.

mod checker;
mod earlier;
mod parse;
mod writer;

pub use checker::ManifestChecker;
pub use parse::Digest;
pub use writer::ManifestWriter;

use crate::failure::{Result, refused};
use crate::text::printable;
use md5::Digest as _;
use pargz::frontend::Sink;
use pargz::{Error, ErrorKind};
use std::ffi::OsStr;
use std::io::{self, Read};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

fn as_path(name: &[u8]) -> &Path {
    Path::new(OsStr::from_bytes(name))
}

/// The bytes of the manifest at `path`.
fn read_whole(opened: io::Result<impl Read>, path: &Path) -> Result<Vec<u8>> {
    /// This size holds the lines of some two million files. Anything larger is taken for a mistake.
    const MAX_SIZE: u64 = 256 << 20;
    let mut bytes = Vec::new();
    opened.and_then(|reader| reader.take(MAX_SIZE + 1).read_to_end(&mut bytes)).map_err(|cause| {
        Error::io(ErrorKind::Read, format!("cannot read the manifest {}", printable(path)), cause)
    })?;
    if bytes.len() as u64 > MAX_SIZE {
        return Err(refused(format!("the manifest {} is larger than 256 MiB", printable(path))));
    }
    Ok(bytes)
}

#[derive(Default)]
pub struct Md5(md5::Md5);

impl Md5 {
    pub fn add(&mut self, bytes: &[u8]) {
        self.0.update(bytes);
    }

    pub fn finish(self) -> Digest {
        self.0.finalize().into()
    }

    /// Wraps `reader`, so that all that it yields is added to this digest.
    pub fn tap<R: Read>(&mut self, reader: R) -> Tap<'_, R> {
        Tap { reader, digest: self }
    }
}

impl Sink for Md5 {
    fn append(&mut self, bytes: &[u8]) -> Result<()> {
        self.add(bytes);
        Ok(())
    }
}

pub struct Tap<'a, R> {
    reader: R,
    digest: &'a mut Md5,
}

impl<R: Read> Read for Tap<'_, R> {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        self.reader.read(into).inspect(|&len| self.digest.add(&into[..len]))
    }
}
