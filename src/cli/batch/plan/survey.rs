//! A look at the inputs before the work starts.

use crate::cli::batch::admit::{self, Item};
use crate::cli::batch::event::SilentObserver;
use crate::cli::batch::{Action, Settings};
use crate::error::Result;
use crate::io::{BufferPool, Input};
use crate::options::DEFAULT_BLOCK;
use crate::pipeline::{MAX_SIZED, Members, Piece};
use crate::pipeline::{MarkScanner, has_mark, read_header};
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
    pub fn take(paths: &[PathBuf], settings: &Settings, reads_marks: bool, buffers: &BufferPool) -> Self {
        let (mut files, mut bytes, mut largest, mut name_bytes) = (0, Some(0), None, 0);
        admit::each(paths, settings, &SilentObserver, &mut |item| {
            // Standard input may be a file. Opening a named pipe would disturb its writer.
            let is_stdin = crate::cli::batch::names::is_standard_stream(item.path());
            let size = if is_stdin { item.open().ok().and_then(|source| source.size()) } else { item.size };
            files += 1;
            name_bytes += item.path().as_os_str().len() as u64;
            bytes = bytes.zip(size).map(|(sum, size)| sum + size);
            largest = largest.max(match settings.action {
                Action::Compress => Some(settings.block_size(size)),
                _ if reads_marks && size.is_some() => Some(largest_block(&item, buffers).max(DEFAULT_BLOCK)),
                _ => None,
            });
        });
        let usual =
            if settings.action == Action::Compress { settings.options.block_len() } else { DEFAULT_BLOCK };
        Self { files, bytes, name_bytes, largest_block: largest.unwrap_or(usual) }
    }
}

fn open(item: &Item, buffers: &BufferPool) -> Result<Box<Input<'static>>> {
    Ok(item.open()?.random_access(buffers))
}

/// Hops over the marks as far as they go. Faults are left for the real reading to report.
fn largest_block(item: &Item, buffers: &BufferPool) -> usize {
    let Ok(mut input) = open(item, buffers) else { return 0 };
    let mut largest = 0;
    while read_header(&mut *input).is_ok() {
        let mut scanner = MarkScanner::new(0);
        loop {
            match scanner.next(&mut *input) {
                Ok(Piece::Block(block)) if input.skip(block.mark.packed_len as usize).is_ok() => {
                    largest = block.mark.size().max(largest)
                }
                Ok(Piece::End) => break,
                _ => return largest,
            }
        }
    }
    largest
}

/// Whether an archive starts with marks or stated sizes, and the length in its last trailer.
pub fn glance(item: &Item, buffers: &BufferPool) -> (bool, u64) {
    let Ok(mut input) = open(item, buffers) else { return (false, 0) };
    let has_blocks = matches!(Members::next(&mut *input, MAX_SIZED), Ok(Some(_)))
        || read_header(&mut *input).and_then(|_| has_mark(&mut *input)).unwrap_or(false);
    input.seek(input.known_len().unwrap_or(0).saturating_sub(4));
    let last_len = input.peek(4).ok().and_then(|bytes| Some(u32::from_le_bytes(*bytes.first_chunk()?)));
    (has_blocks, last_len.unwrap_or(0).into())
}
