//! Reused buffers. Fresh pages cost as much as decoding into them, so they are kept for the whole run.

use crate::error::{Error, ErrorKind, Result};
use crate::sync::lock;
use memmap2::MmapMut;
use std::ops::{Deref, DerefMut};
use std::sync::{Arc, Mutex};

/// The idle buffers of a run.
///
/// They are anonymous mappings: asking for one can fail without aborting, it takes no memory
/// until it is written, and dropping it returns the memory at once.
#[derive(Clone, Default)]
pub struct Spares(Arc<Mutex<Vec<MmapMut>>>);

impl Spares {
    /// A buffer of `len` bytes with unspecified content.
    pub fn take(&self, len: usize) -> Result<Buffer> {
        let memory = match self.reuse(len) {
            Some(memory) => memory,
            None => {
                // Rounding up lets blocks of nearly equal size share buffers.
                let granule = (len.next_power_of_two() / 8).max(4096);
                MmapMut::map_anon(len.max(1).next_multiple_of(granule)).map_err(|cause| {
                    Error::io(ErrorKind::Memory, format!("cannot get a buffer of {len} bytes"), cause)
                })?
            }
        };
        Ok(Buffer { memory: Some(memory), len, home: self.clone() })
    }

    pub fn clear(&self) {
        lock(&self.0).clear();
    }

    fn reuse(&self, len: usize) -> Option<MmapMut> {
        let mut idle = lock(&self.0);
        // Among equals, the one returned last is the most likely to be in a cache.
        let best = (0..idle.len()).rev().filter(|&i| idle[i].len() >= len).min_by_key(|&i| idle[i].len());
        if let Some(index) = best {
            return Some(idle.remove(index));
        }
        // The new buffer replaces an idle one, so there are never more than were in use at once.
        let outgrown = (0..idle.len()).max_by_key(|&i| idle[i].len());
        if let Some(index) = outgrown {
            idle.remove(index);
        }
        None
    }
}

/// Bytes on loan from [`Spares`].
pub struct Buffer {
    memory: Option<MmapMut>,
    len: usize,
    home: Spares,
}

impl Buffer {
    pub fn truncate(&mut self, len: usize) {
        self.len = self.len.min(len);
    }
}

impl Deref for Buffer {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        self.memory.as_ref().map_or(&[], |memory| &memory[..self.len])
    }
}

impl DerefMut for Buffer {
    fn deref_mut(&mut self) -> &mut [u8] {
        self.memory.as_mut().map_or(&mut [], |memory| &mut memory[..self.len])
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        lock(&self.home.0).extend(self.memory.take());
    }
}
