//! `--verify`: reads the finished output back and compares it with the source, by way of
//! miniz_oxide, so that no fault of our own codec can confirm itself.

use super::manifest::{Digest, Md5};
use crate::failure::{Result, refused};
use crate::files::{InputFile, SharedFile, Stat, TempOutput};
use pargz::frontend::{Decompression, Sink, Source};
use pargz::{Codec, Error, Options};

/// How many bytes of the expected content are read at a time.
pub const BUFFER_SIZE: usize = 128 << 10;

fn differs() -> Error {
    refused("the content differs")
}

/// A sink that accepts only the bytes of a source.
struct Comparison<'a> {
    expected: &'a mut dyn Source,
    offset: u64,
    buffer: Vec<u8>,
}

impl Sink for Comparison<'_> {
    fn append(&mut self, mut bytes: &[u8]) -> Result<()> {
        while !bytes.is_empty() {
            let buffer = &mut self.buffer[..bytes.len().min(BUFFER_SIZE)];
            let len = self.expected.read(self.offset, buffer)?;
            bytes = bytes.strip_prefix(&buffer[..len]).filter(|_| len > 0).ok_or_else(differs)?;
            self.offset += len as u64;
        }
        Ok(())
    }
}

/// Decodes `archive` with miniz_oxide. Trailing data is no error, since the first reading has warned of it.
fn decode(archive: &mut dyn Source, sink: &mut dyn Sink, options: Options) -> Result<()> {
    Decompression::new(&options.codec(Codec::Miniz)).run(archive, sink).map(drop)
}

fn compare(archive: &mut dyn Source, content: &mut dyn Source, options: Options) -> Result<()> {
    let mut comparison = Comparison { expected: content, offset: 0, buffer: vec![0; BUFFER_SIZE] };
    decode(archive, &mut comparison, options)?;
    if comparison.expected.known_len() == Some(comparison.offset) { Ok(()) } else { Err(differs()) }
}

/// Checks that `temp` and `source` have the same content. `is_archive` says whether `temp` is the
/// compressed one. `digest` stands in for a source that came from a pipe and cannot be read again.
pub fn verify(
    source: &InputFile,
    temp: &TempOutput,
    is_archive: bool,
    digest: Option<Digest>,
    options: Options,
) -> Result<()> {
    let check = || {
        let len = Stat::of(&temp.file).map_err(Error::read)?.len;
        let output = SharedFile { file: temp.file.clone(), base: 0, has_holes: false, may_grow: false };
        let output = &mut output.source(len);
        match (source.size(), is_archive) {
            (Some(_), true) => compare(output, &mut source.random_access(), options),
            (Some(_), false) => compare(&mut source.random_access(), output, options),
            (None, _) => {
                let mut found = Md5::default();
                decode(output, &mut found, options)?;
                if Some(found.finish()) == digest { Ok(()) } else { Err(differs()) }
            }
        }
    };
    check().map_err(|error| refused(format!("verification failed, output discarded: {error}")))
}
