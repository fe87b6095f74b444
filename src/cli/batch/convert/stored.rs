//! The name, time and comment in a file's header.

use crate::cli::batch::{Action, Settings, is_standard_stream};
use crate::cli::files::{LOCAL_ZONE, Source};
use crate::container::{Format, Header, Signature};
use crate::error::Result;
use crate::io::{BufferPool, Input};
use crate::pipeline::{read_header, read_zip_header};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

/// A longer name in a header fits no file system, and is passed over.
const MAX_NAME: usize = 4096;

fn read(input: &mut Input) -> Result<Header> {
    match Signature::of(input.peek(Signature::LEN)?) {
        Signature::Zip => read_zip_header(input, LOCAL_ZONE).map(|(_, header)| header),
        _ => read_header(input),
    }
}

/// What to store for `source`, or what to restore from it.
pub fn header(path: &Path, source: &Source, settings: &Settings, buffers: &BufferPool) -> Header {
    let found = match settings.action {
        _ if source.size().is_none() || !(settings.uses_name || settings.uses_time) => Header::new(),
        Action::Compress => Header {
            name: path.file_name().filter(|_| !is_standard_stream(path)).map(|name| name.as_bytes().to_vec()),
            mtime: Some(source.about.modified.seconds)
                .filter(|&seconds| settings.options.format == Format::Zip || u32::try_from(seconds).is_ok())
                .unwrap_or(0),
            comment: None,
        },
        Action::MakeIndex => Header::new(),
        _ if settings.options.format == Format::Raw => Header::new(),
        // A bad header is reported when the file is decoded.
        _ => read(&mut *source.random_access(buffers)).unwrap_or_default(),
    };
    let Header { name, comment, .. } = settings.options.header.clone();
    Header {
        name: found.name.filter(|name| settings.uses_name && name.len() <= MAX_NAME).or(name),
        mtime: if settings.uses_time { found.mtime } else { 0 },
        comment,
    }
}
