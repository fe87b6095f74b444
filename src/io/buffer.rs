//! Reused buffers. Fresh pages cost as much as decoding into them, so they are kept for the whole run.

use crate::error::{Error, ErrorKind, Result};
use crate::sync::lock;
use std::alloc::{Layout, alloc_zeroed};
use std::cell::RefCell;
use std::io;
use std::ops::{Deref, DerefMut, Range};
use std::sync::{Arc, Mutex};

/// A buffer starts on a cache line.
const ALIGNMENT: usize = 64;
/// What a thread keeps between runs: enough for a call on a small input, and 2 MiB at most.
const KEPT_COUNT: usize = 4;
const KEPT_SIZE: usize = 512 << 10;

thread_local! {
    static KEPT: RefCell<Vec<Memory>> = const { RefCell::new(Vec::new()) };
}

#[derive(Default)]
struct Memory {
    bytes: Vec<u8>,
    /// Stands for the thread that took it last.
    user: usize,
}

fn this_thread() -> usize {
    KEPT.try_with(|kept| std::ptr::from_ref(kept).addr()).unwrap_or(0)
}

/// Like `vec![0; len]`, which takes no memory until it is written, but a failure does not abort.
#[allow(unsafe_code)]
fn zeroed(len: usize) -> Option<Vec<u8>> {
    let layout = Layout::array::<u8>(len).ok().filter(|layout| layout.size() > 0)?;
    // SAFETY: the layout is not empty. A pointer that is not null is to `len` initialised bytes
    // from the global allocator, with the layout that a vector of this capacity has.
    unsafe {
        let start = alloc_zeroed(layout);
        (!start.is_null()).then(|| Vec::from_raw_parts(start, len, len))
    }
}

/// Takes the smallest of `idle` that has `size` bytes.
fn best_fit(idle: &mut Vec<Memory>, size: usize) -> Option<Memory> {
    // Among equals, the one that this thread used last is the most likely to be in its cache. One
    // in the cache of a distant core can be five times as slow to fill.
    let me = this_thread();
    let fitting = (0..idle.len()).rev().filter(|&i| idle[i].bytes.len() >= size);
    let best = fitting.min_by_key(|&i| (idle[i].bytes.len(), idle[i].user != me));
    best.map(|index| idle.remove(index))
}

#[derive(Default)]
struct Idle(Mutex<Vec<Memory>>);

impl Drop for Idle {
    fn drop(&mut self) {
        _ = KEPT.try_with(|kept| {
            let mut kept = kept.borrow_mut();
            kept.extend(lock(&self.0).drain(..).filter(|memory| memory.bytes.len() <= KEPT_SIZE));
            let oldest = kept.len().saturating_sub(KEPT_COUNT);
            kept.drain(..oldest);
        });
    }
}

/// The idle buffers of a run.
#[derive(Clone, Default)]
pub struct BufferPool(Arc<Idle>);

impl BufferPool {
    /// A buffer of `len` bytes with unspecified content.
    pub fn take(&self, len: usize) -> Result<Buffer> {
        self.take_aligned(len, ALIGNMENT)
    }

    /// Like [`take`](Self::take), at an address that `alignment` divides.
    pub fn take_aligned(&self, len: usize, alignment: usize) -> Result<Buffer> {
        let alignment = alignment.max(ALIGNMENT);
        let fresh = |size: usize| {
            // Rounding up lets blocks of nearly equal size share buffers.
            let granule = (size.checked_next_power_of_two()? / 8).max(4096);
            zeroed(size.checked_next_multiple_of(granule)?)
        };
        let size = len.saturating_add(alignment);
        let reused = self.reuse(size);
        let is_fresh = reused.is_none();
        let bytes = reused.map(|memory| memory.bytes).or_else(|| fresh(size)).ok_or_else(|| {
            let cause = io::ErrorKind::OutOfMemory.into();
            Error::io(ErrorKind::Memory, format!("cannot get a buffer of {len} bytes"), cause)
        })?;
        let start = bytes.as_ptr().addr().wrapping_neg() % alignment;
        Ok(Buffer {
            memory: Memory { bytes, user: this_thread() },
            range: start..start + len,
            home: Some(self.clone()),
            is_fresh,
        })
    }

    pub fn clear(&self) {
        lock(&self.0.0).clear();
    }

    fn reuse(&self, size: usize) -> Option<Memory> {
        let mut idle = lock(&self.0.0);
        let kept = || KEPT.try_with(|kept| best_fit(&mut kept.borrow_mut(), size)).ok()?;
        let found = best_fit(&mut idle, size).or_else(kept);
        // A new buffer replaces an idle one, so there are never more than were in use at once.
        if let (None, Some(outgrown)) = (&found, (0..idle.len()).max_by_key(|&i| idle[i].bytes.len())) {
            idle.remove(outgrown);
        }
        found
    }
}

/// Bytes on loan from a [`BufferPool`], or none.
#[derive(Default)]
pub struct Buffer {
    memory: Memory,
    range: Range<usize>,
    home: Option<BufferPool>,
    is_fresh: bool,
}

impl Buffer {
    /// Whether its memory has just been allocated, and has not been used before.
    pub fn is_fresh(&self) -> bool {
        self.is_fresh
    }

    pub fn truncate(&mut self, len: usize) {
        self.keep(0..len.min(self.len()));
    }

    /// Shrinks to `range` of its present bytes.
    pub fn keep(&mut self, range: Range<usize>) {
        assert!(range.start <= range.end && range.end <= self.len());
        self.range = self.range.start + range.start..self.range.start + range.end;
    }
}

impl Deref for Buffer {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.memory.bytes[self.range.clone()]
    }
}

impl DerefMut for Buffer {
    fn deref_mut(&mut self) -> &mut [u8] {
        &mut self.memory.bytes[self.range.clone()]
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        if let Some(home) = &self.home {
            lock(&home.0.0).push(std::mem::take(&mut self.memory));
        }
    }
}

#[cfg(test)]
#[test]
fn a_size_that_cannot_be_had_is_an_error() {
    for len in [usize::MAX, usize::MAX / 2] {
        assert_eq!(BufferPool::default().take(len).err().map(|error| error.kind()), Some(ErrorKind::Memory));
    }
}
