//! What the first bytes of an archive decide of names. One that cannot be read is reported, if at
//! all, when it is opened for the work.

use crate::cli::files::{Place, Source};
use crate::container::zip::TimeZone;
use crate::error::Result;
use crate::io::{BufferPool, Input};
use crate::pipeline::{is_bgzf, read_zip_header};
use std::os::unix::ffi::OsStrExt;

fn holds(archive: &Place, test: impl FnOnce(&mut Input) -> Result<bool>) -> bool {
    let source = Source::open(archive, true, true);
    source.and_then(|source| test(&mut *source.random_access(&BufferPool::default()))).unwrap_or(false)
}

pub fn index_suffix(archive: &Place) -> &'static str {
    if holds(archive, is_bgzf) { ".gzi" } else { ".gzindex" }
}

/// Whether it has the suffix of a zip, and is not `x.zip` with `x` in it, as `-K` writes.
pub fn is_foreign_zip(archive: &Place) -> bool {
    let stem = archive.path.file_stem().map(OsStrExt::as_bytes);
    archive.path.extension().is_some_and(|suffix| suffix.eq_ignore_ascii_case("zip"))
        && !holds(archive, |input| Ok(read_zip_header(input, TimeZone::UTC)?.1.name() == stem))
}
