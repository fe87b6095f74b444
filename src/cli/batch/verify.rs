//! `--verify`: reads the finished output back and compares it with the source, by way of
//! miniz_oxide, so that no fault of our own codec can confirm itself.

use super::manifest::{Digest, Md5};
use crate::cli::files::{SharedFile, Source, Stat, TempOutput};
use crate::codec::Codec;
use crate::engine::Workers;
use crate::error::{Error, ErrorKind, Result};
use crate::io::{Input, Sink};
use crate::pipeline::{Decompressor, Request};

fn differs() -> Error {
    Error::refused("the content differs")
}

/// A sink that accepts only the bytes of another input.
struct Comparison(Box<Input<'static>>);

impl Sink for Comparison {
    fn append(&mut self, mut bytes: &[u8]) -> Result<()> {
        while !bytes.is_empty() {
            let expected = self.0.peek_some()?;
            let len = expected.len().min(bytes.len());
            if len == 0 || expected[..len] != bytes[..len] {
                return Err(differs());
            }
            self.0.consume(len);
            bytes = &bytes[len..];
        }
        Ok(())
    }
}

fn decode(archive: &mut Input, sink: &mut dyn Sink, workers: &Workers, request: Request) -> Result<()> {
    match Decompressor::new(workers, Request { codec: Codec::Miniz, ..request }).run(archive, sink) {
        // The first reading has warned of it.
        Err(error) if error.kind() == ErrorKind::TrailingData => Ok(()),
        result => result.map(drop),
    }
}

fn compare(
    archive: &mut Input,
    content: Box<Input<'static>>,
    workers: &Workers,
    request: Request,
) -> Result<()> {
    let mut comparison = Comparison(content);
    decode(archive, &mut comparison, workers, request)?;
    if comparison.0.peek(1)?.is_empty() { Ok(()) } else { Err(differs()) }
}

/// `digest` stands in for a source that was compressed from a pipe and cannot be read again.
pub fn verify(
    source: &Source,
    temp: &TempOutput,
    compressed: bool,
    digest: Option<Digest>,
    workers: &Workers,
    request: Request,
) -> Result<()> {
    let check = || {
        let len = Stat::of(&temp.file).map_err(Error::read)?.len;
        let output = SharedFile { file: temp.file.clone(), base: 0, has_holes: false, may_grow: false };
        let mut output = output.input(len, &workers.buffers);
        match (source.size(), compressed) {
            (Some(_), true) => {
                compare(&mut *output, source.random_access(&workers.buffers), workers, request)
            }
            (Some(_), false) => {
                compare(&mut *source.random_access(&workers.buffers), output, workers, request)
            }
            (None, _) => {
                let mut found = Md5::default();
                decode(&mut *output, &mut found, workers, request)?;
                if Some(found.finish()) == digest { Ok(()) } else { Err(differs()) }
            }
        }
    };
    check().map_err(|error| Error::refused(format!("verification failed, output discarded: {error}")))
}
