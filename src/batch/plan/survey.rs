//! A look at the inputs before the work starts.

use crate::batch::admit::{self, Item};
use crate::batch::event::Deaf;
use crate::batch::{Action, Settings};
use crate::container::{MAX_SIZED, Members, Piece, Scanner};
use crate::error::Result;
use crate::options::DEFAULT_BLOCK;
use crate::storage::{Input, Spares};
use std::io::Empty;
use std::path::PathBuf;

pub struct Survey {
    pub files: u64,
    /// `None` if an input is a pipe.
    pub bytes: Option<u64>,
    pub largest_block: usize,
    /// The length of all paths.
    pub name_bytes: u64,
}

impl Survey {
    /// Archives are opened to learn their block sizes only if `reads_marks`.
    pub fn take(paths: &[PathBuf], settings: &Settings, reads_marks: bool, spares: &Spares) -> Self {
        let (mut files, mut bytes, mut largest, mut name_bytes) = (0, Some(0), None, 0);
        admit::each(paths, settings, &Deaf, &mut |item| {
            // Standard input may be a file. Opening a named pipe would disturb its writer.
            let is_stdin = crate::batch::names::is_standard_stream(item.path());
            let size = if is_stdin { item.open().ok().and_then(|source| source.size()) } else { item.size };
            files += 1;
            name_bytes += item.path().as_os_str().len() as u64;
            bytes = bytes.zip(size).map(|(sum, size)| sum + size);
            largest = largest.max(match settings.action {
                Action::Compress => Some(settings.block_size(size)),
                _ if reads_marks && size.is_some() => Some(largest_block(&item, spares).max(DEFAULT_BLOCK)),
                _ => None,
            });
        });
        let usual =
            if settings.action == Action::Compress { settings.options.block_size } else { DEFAULT_BLOCK };
        Self { files, bytes, name_bytes, largest_block: largest.unwrap_or(usual) }
    }
}

fn open(item: &Item, spares: &Spares) -> Result<Input<Empty>> {
    item.open()?.random_access(spares)
}

/// Hops over the marks as far as they go. Faults are left for the real reading to report.
fn largest_block(item: &Item, spares: &Spares) -> usize {
    let Ok(mut input) = open(item, spares) else { return 0 };
    let (mut scanner, mut largest) = (Scanner::default(), 0);
    loop {
        match scanner.next(&mut input) {
            Ok(Piece::Block(block)) if input.skip(block.mark.packed_len as usize).is_ok() => {
                largest = block.mark.size().max(largest)
            }
            Ok(Piece::MemberEnd) => {}
            _ => return largest,
        }
    }
}

/// Whether an archive starts with marks or stated sizes.
pub fn can_be_shared_out(item: &Item, spares: &Spares) -> bool {
    open(item, spares).is_ok_and(|mut input| {
        matches!(Members::next(&mut input, MAX_SIZED), Ok(Some(_)))
            || matches!(Scanner::default().next(&mut input), Ok(Piece::Block(_)))
    })
}
