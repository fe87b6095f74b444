//! The name, time and comment in a file's header.

use crate::batch::{Action, Settings, is_standard_stream};
use crate::files::InputFile;
use pargz::frontend::Decompression;
use pargz::{Format, Header};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

/// A longer name in a header fits no file system, and is passed over.
const MAX_NAME: usize = 4096;

/// The name and time of the file at `path`, as far as `format` can hold them.
fn of_content(path: &Path, source: &InputFile, format: Format) -> Header {
    let seconds = source.stat.modified.seconds;
    let has_place = format == Format::Zip || u32::try_from(seconds).is_ok();
    let header = Header::new().with_timestamp(if has_place { seconds } else { 0 });
    match path.file_name().filter(|_| !is_standard_stream(path)) {
        Some(name) => header.with_name(name.as_bytes()),
        None => header,
    }
}

/// The header to store when `source` is compressed, or the name and time to restore when it is decoded.
pub fn header(path: &Path, source: &InputFile, settings: &Settings) -> Header {
    let coding = &settings.coding;
    let found = match settings.action {
        _ if source.size().is_none() || !(settings.uses_name || settings.uses_time) => Header::new(),
        Action::Compress => of_content(path, source, coding.format),
        Action::MakeIndex => Header::new(),
        _ if coding.format == Format::Raw => Header::new(),
        // A bad header is reported when the file is decoded.
        _ => {
            Decompression::new(&coding.decoding_options())
                .glance(&mut source.random_access())
                .unwrap_or_default()
                .header
        }
    };
    let header = coding.header.clone().with_timestamp(if settings.uses_time { found.timestamp() } else { 0 });
    match found.name().filter(|name| settings.uses_name && name.len() <= MAX_NAME) {
        Some(name) => header.with_name(name),
        None => header,
    }
}
