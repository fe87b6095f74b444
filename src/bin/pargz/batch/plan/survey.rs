//! A look at the inputs before the work starts.

use crate::batch::admit::{self, Item};
use crate::batch::event::SilentObserver;
use crate::batch::{Action, Settings, is_standard_stream};
use pargz::Options;
use pargz::frontend::Decompression;
use std::path::PathBuf;

pub struct Survey {
    pub files: u64,
    /// The size of all inputs together. `None` if one is a pipe.
    pub bytes: Option<u64>,
    /// The largest block that any input needs. `None` if nothing speaks against the usual size.
    pub largest_block: Option<usize>,
    /// The length of all paths.
    pub name_bytes: u64,
}

impl Survey {
    /// Walks the inputs and counts them. Archives are opened to learn their block sizes only if
    /// `reads_marks`.
    pub fn take(paths: &[PathBuf], settings: &Settings, reads_marks: bool) -> Self {
        let mut survey = Self { files: 0, bytes: Some(0), largest_block: None, name_bytes: 0 };
        admit::each(paths, settings, &SilentObserver, &mut |item| {
            // Standard input may be a file. Opening a named pipe would disturb its writer.
            let is_stdin = is_standard_stream(item.path());
            let size = if is_stdin { item.open().ok().and_then(|source| source.size()) } else { item.size };
            survey.files += 1;
            survey.name_bytes += item.path().as_os_str().len() as u64;
            survey.bytes = survey.bytes.zip(size).map(|(sum, size)| sum + size);
            survey.largest_block = survey.largest_block.max(match settings.action {
                Action::Compress => Some(settings.block_size(size)),
                _ if reads_marks && size.is_some() => unusually_large_block(&item),
                _ => None,
            });
        });
        survey
    }
}

/// The largest block of an archive, if it is over the default size, which any plan allows for.
fn unusually_large_block(item: &Item) -> Option<usize> {
    let options = Options::new();
    let largest = Decompression::new(&options).largest_block(&mut item.open().ok()?.random_access());
    (largest > options.effective_block_size()).then_some(largest)
}

/// Whether an archive starts with marks or stated sizes, and the length in its last trailer.
pub fn glance(item: &Item) -> (bool, u64) {
    let found =
        item.open().and_then(|file| Decompression::new(&Options::new()).glance(&mut file.random_access()));
    found.map_or((false, 0), |found| (found.has_blocks, found.last_member.raw_len))
}
