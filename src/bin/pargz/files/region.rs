//! A stretch of an output file that one worker fills, by `pwrite` or through a mapping.

use super::holes::{between, holes};
use super::mapping::{self, MAP_STEP, MapError};
use super::sys;
use crate::failure::Result;
use pargz::Error;
use pargz::frontend::Region;
use std::fs::File;
use std::io;
use std::ops::Range;
use std::os::unix::fs::FileExt;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

pub struct FileRegion {
    pub file: Arc<File>,
    pub offset: u64,
    pub len: usize,
    pub mapped: bool,
    /// Whether disk space may have been claimed for the region already.
    pub is_allocated: bool,
    /// `None` if no holes may be made, or else whether the file has any. Relaxed, since it is only a hint.
    pub has_holes: Option<Arc<AtomicBool>>,
}

impl FileRegion {
    fn holes(&self, bytes: &[u8]) -> Vec<Range<usize>> {
        let Some(has_holes) = &self.has_holes else { return Vec::new() };
        let found = holes(bytes, self.offset);
        if !found.is_empty() {
            has_holes.store(true, Ordering::Relaxed);
        }
        found
    }

    /// Frees the disk space behind `holes`. A failure is ignored, since the zeros then only take up space.
    fn punch(&self, holes: &[Range<usize>]) {
        for hole in holes {
            _ = sys::punch_hole(&self.file, self.offset + hole.start as u64, hole.len() as u64);
        }
    }

    fn map<T>(&self, offset: u64, len: usize, fill: impl FnOnce(&mut [u8]) -> T) -> Result<T> {
        // Zeros are written first. On ext4 that makes the pages in large pieces, where faults
        // would read each one ahead and clear it: up to eight times the cost. It also shows a
        // full disk as a plain error on file systems that cannot allocate ahead.
        static ZEROS: LazyLock<Vec<u8>> = LazyLock::new(|| vec![0; MAP_STEP]);
        for at in (0..len).step_by(MAP_STEP) {
            self.file
                .write_all_at(&ZEROS[..MAP_STEP.min(len - at)], offset + at as u64)
                .map_err(Error::write)?;
        }
        mapping::fill(&self.file, offset, len, fill).map_err(|error| match error {
            MapError::Refused(cause) => Error::write(cause),
            MapError::Faulted => {
                Error::write(io::Error::other("no space left under the mapping, or the disk failed"))
            }
        })
    }

    fn write_at(&self, bytes: &[u8], offset: u64) -> Result<()> {
        if !self.mapped {
            return self.file.write_all_at(bytes, offset).map_err(Error::write);
        }
        let mut steps = bytes.chunks(MAP_STEP).zip((offset..).step_by(MAP_STEP));
        steps.try_for_each(|(step, offset)| self.map(offset, step.len(), |pages| pages.copy_from_slice(step)))
    }
}

impl Region for FileRegion {
    /// A file with holes is not filled through a mapping: it is quicker to look for zeros in the output
    /// first than to take their pages back.
    fn is_mapped(&self) -> bool {
        self.mapped && !self.has_holes.as_ref().is_some_and(|has_holes| has_holes.load(Ordering::Relaxed))
    }

    fn fill(&self, fill: &mut dyn FnMut(&mut [u8]) -> Result<()>) -> Result<()> {
        let holes = self.map(self.offset, self.len, |pages| fill(pages).map(|()| self.holes(pages)))??;
        self.punch(&holes);
        Ok(())
    }

    fn write(&self, bytes: &[u8]) -> Result<()> {
        assert_eq!(bytes.len(), self.len);
        let holes = self.holes(bytes);
        if self.is_allocated {
            self.punch(&holes);
        }
        between(&holes, self.len)
            .try_for_each(|data| self.write_at(&bytes[data.clone()], self.offset + data.start as u64))
    }
}
