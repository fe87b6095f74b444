//! `--verify`: reads the finished output back and compares it with the source, by way of
//! miniz_oxide, so that no fault of our own codec can confirm itself.

use super::manifest::{Digest, Md5};
use crate::codec::Codec;
use crate::engine::Crew;
use crate::error::{Error, ErrorKind, Result};
use crate::pipeline::{Decompressor, Request};
use crate::storage::custody::{Draft, Source, Stat};
use crate::storage::{Input, SharedFile, Sink};
use std::io::Empty;

fn differs() -> Error {
    Error::refused("the content differs")
}

/// A sink that accepts only the bytes of another input.
struct Comparison(Input<Empty>);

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

fn decode(archive: Input<Empty>, sink: &mut dyn Sink, crew: &Crew) -> Result<()> {
    match Decompressor::new(archive, sink, crew, Request::everything(Codec::Miniz)).run() {
        // The first reading has warned of it.
        Err(error) if error.kind() == ErrorKind::TrailingData => Ok(()),
        result => result.map(drop),
    }
}

fn compare(archive: Input<Empty>, content: Input<Empty>, crew: &Crew) -> Result<()> {
    let mut comparison = Comparison(content);
    decode(archive, &mut comparison, crew)?;
    if comparison.0.peek(1)?.is_empty() { Ok(()) } else { Err(differs()) }
}

/// `digest` stands in for a source that was compressed from a pipe and cannot be read again.
pub fn verify(
    source: &Source,
    draft: &Draft,
    compressed: bool,
    digest: Option<Digest>,
    crew: &Crew,
) -> Result<()> {
    let check = || {
        let len = Stat::of(&draft.file).map_err(Error::read)?.len;
        let output = Input::file(
            SharedFile { file: draft.file.clone(), map: false, may_grow: false },
            0,
            len,
            &crew.spares,
        )?;
        match (source.size(), compressed) {
            (Some(_), true) => compare(output, source.random_access(&crew.spares)?, crew),
            (Some(_), false) => compare(source.random_access(&crew.spares)?, output, crew),
            (None, _) => {
                let mut found = Md5::default();
                decode(output, &mut found, crew)?;
                if Some(found.finish()) == digest { Ok(()) } else { Err(differs()) }
            }
        }
    };
    check().map_err(|error| Error::refused(format!("verification failed, output discarded: {error}")))
}
