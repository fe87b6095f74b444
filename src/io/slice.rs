//! Parts of one buffer that different threads own and fill.
#![allow(unsafe_code)]

use super::Buffer;
use std::ops::{Deref, DerefMut};
use std::ptr::NonNull;
use std::sync::Arc;

/// A part of a buffer, which goes back to its pool when all its parts have been dropped.
pub struct Slice {
    bytes: NonNull<[u8]>,
    /// Never read: it only keeps the memory alive.
    _whole: Arc<Buffer>,
}

// SAFETY: a slice is the only way to its bytes, as a `Box<[u8]>` is.
unsafe impl Send for Slice {}

impl Buffer {
    /// Cuts the buffer into parts of these sizes, as far as it has room for them.
    pub fn into_slices(mut self, sizes: &[usize]) -> Vec<Slice> {
        let mut rest: &mut [u8] = &mut self;
        let parts: Vec<NonNull<[u8]>> =
            sizes.iter().map_while(|&size| rest.split_off_mut(..size).map(NonNull::from)).collect();
        // The bytes are on the heap, and stay where they are when the buffer is moved.
        let whole = Arc::new(self);
        parts.into_iter().map(|bytes| Slice { bytes, _whole: whole.clone() }).collect()
    }
}

impl Deref for Slice {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        // SAFETY: `_whole` keeps the bytes alive and is never read, and no other slice overlaps them.
        unsafe { self.bytes.as_ref() }
    }
}

impl DerefMut for Slice {
    fn deref_mut(&mut self) -> &mut [u8] {
        // SAFETY: as for `deref`, and `self` is borrowed exclusively.
        unsafe { self.bytes.as_mut() }
    }
}
