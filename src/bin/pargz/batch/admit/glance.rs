//! Choices of names that depend on the first bytes of an archive. An archive that cannot be read is not
//! reported here, but when it is opened for the work, if it ever is.

use crate::files::{InputFile, Place};
use pargz::Options;
use pargz::frontend::{Decompression, Overview, Signature};
use std::os::unix::ffi::OsStrExt;

fn glance(archive: &Place) -> Option<Overview> {
    let file = InputFile::open(archive, true, true).ok()?;
    Decompression::new(&Options::new()).glance(&mut file.random_access()).ok()
}

pub fn index_suffix(archive: &Place) -> &'static str {
    if glance(archive).is_some_and(|found| found.is_bgzf) { ".gzi" } else { ".gzindex" }
}

/// Whether `archive` is named like a zip but is not what `-K` writes, which is `x.zip` with `x` in it.
pub fn is_foreign_zip(archive: &Place) -> bool {
    let stem = archive.path.file_stem().map(OsStrExt::as_bytes);
    archive.path.extension().is_some_and(|suffix| suffix.eq_ignore_ascii_case("zip"))
        && !glance(archive)
            .is_some_and(|found| found.signature == Some(Signature::Zip) && found.header.name() == stem)
}
