//! MD5 manifests in the format of `md5sum`.

mod checker;
mod parse;
mod writer;

pub use checker::ManifestChecker;
#[cfg(fuzzing)]
pub use parse::parse;
pub use writer::ManifestWriter;

use crate::error::Result;
use crate::io::Sink;
use md5::Digest as _;
use std::io::{self, Read};

pub type Digest = [u8; 16];

#[derive(Default)]
pub struct Md5(md5::Md5);

impl Md5 {
    pub fn add(&mut self, bytes: &[u8]) {
        self.0.update(bytes);
    }

    pub fn finish(self) -> Digest {
        self.0.finalize().into()
    }

    /// `reader`, with all that it yields added to this digest.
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
