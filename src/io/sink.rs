//! Where output goes.

use crate::error::{Error, ErrorKind, Result};
use std::io::{self, IoSlice, Write};

/// Output that may be more than a [`Write`]: it may let the workers write their blocks in place.
///
/// ```
/// use pargz::frontend::{Compression, Reader, Sink};
///
/// struct Counter(usize);
///
/// impl Sink for Counter {
///     fn append(&mut self, bytes: &[u8]) -> Result<(), pargz::Error> {
///         self.0 += bytes.len();
///         Ok(())
///     }
/// }
///
/// let mut counter = Counter(0);
/// let overview = Compression::new(&pargz::Options::new()).run(&mut Reader(&b"text"[..]), &mut counter)?;
/// assert_eq!(counter.0 as u64, overview.summary.compressed);
/// # Ok::<(), pargz::Error>(())
/// ```
pub trait Sink {
    /// Writes all of `bytes` after what has been appended or reserved so far.
    ///
    /// # Errors
    ///
    /// Any error ends the work, and is passed on to whoever started it.
    fn append(&mut self, bytes: &[u8]) -> Result<()>;

    /// Adds several `parts` and returns true, if that costs no more than adding them in one piece.
    /// Otherwise it adds nothing, and gets a copy of them through [`append`](Self::append).
    ///
    /// # Errors
    ///
    /// As for [`append`](Self::append).
    fn append_parts(&mut self, _parts: &[&[u8]]) -> Result<bool> {
        Ok(false)
    }

    /// Sets the next `len` bytes aside for a worker to fill. With `None`, they are appended instead.
    ///
    /// # Errors
    ///
    /// As for [`append`](Self::append).
    fn reserve(&mut self, _len: usize) -> Result<Option<Box<dyn Region>>> {
        Ok(None)
    }

    /// For a sink that is memory: lets the output be made there, which saves a copy. Any other sink
    /// does nothing, as one may that lacks the room or the history, and the bytes are then appended.
    ///
    /// `fill` gets the last `history` bytes of the output, followed by up to `len` bytes of room that
    /// it may scribble on. It returns how many of those are now output.
    ///
    /// # Errors
    ///
    /// As for [`append`](Self::append).
    fn lend(
        &mut self,
        _history: usize,
        _len: usize,
        _fill: &mut dyn FnMut(&mut [u8]) -> usize,
    ) -> Result<()> {
        Ok(())
    }

    /// Gives up whatever was reserved beyond the first `len` bytes of the output, since the blocks
    /// that were to go there have failed. No region is in use at that time.
    fn release(&mut self, _len: u64) {}
}

/// A stretch of the output that one worker fills. See [`Sink::reserve`].
///
/// ```
/// use std::sync::{Arc, Mutex};
///
/// struct Part {
///     output: Arc<Mutex<Vec<u8>>>,
///     offset: usize,
/// }
///
/// impl pargz::frontend::Region for Part {
///     fn write(&self, bytes: &[u8]) -> Result<(), pargz::Error> {
///         self.output.lock().unwrap()[self.offset..][..bytes.len()].copy_from_slice(bytes);
///         Ok(())
///     }
/// }
/// ```
pub trait Region: Send {
    /// Writes the region. `bytes` are as long as it is.
    ///
    /// # Errors
    ///
    /// As for [`Sink::append`].
    fn write(&self, bytes: &[u8]) -> Result<()>;

    /// Whether the region is memory, so that [`fill`](Self::fill) saves a copy.
    fn is_mapped(&self) -> bool {
        false
    }

    /// Lends the memory of the region to `fill`, which makes the output there. It is called in place
    /// of [`write`](Self::write), and only if [`is_mapped`](Self::is_mapped).
    ///
    /// # Errors
    ///
    /// That of `fill`, or as for [`Sink::append`].
    fn fill(&self, _fill: &mut dyn FnMut(&mut [u8]) -> Result<()>) -> Result<()> {
        Err(Error::new(ErrorKind::Write, "this region is not mapped"))
    }
}

/// Any writer as a [`Sink`]. [`Compression`](crate::frontend::Compression) has an example.
#[derive(Debug)]
pub struct WriterSink<W>(pub W);

impl<W: Write> Sink for WriterSink<W> {
    fn append(&mut self, bytes: &[u8]) -> Result<()> {
        self.0.write_all(bytes).map_err(Error::write)
    }

    fn append_parts(&mut self, parts: &[&[u8]]) -> Result<bool> {
        let mut slices: Vec<IoSlice> = parts.iter().map(|part| IoSlice::new(part)).collect();
        let mut rest = &mut slices[..];
        IoSlice::advance_slices(&mut rest, 0);
        while !rest.is_empty() {
            match self.0.write_vectored(rest) {
                Ok(0) => return Err(Error::write(io::ErrorKind::WriteZero.into())),
                Ok(len) => IoSlice::advance_slices(&mut rest, len),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(Error::write(error)),
            }
        }
        Ok(true)
    }
}

impl<S: Sink + ?Sized> Sink for &mut S {
    fn append(&mut self, bytes: &[u8]) -> Result<()> {
        (**self).append(bytes)
    }

    fn append_parts(&mut self, parts: &[&[u8]]) -> Result<bool> {
        (**self).append_parts(parts)
    }

    fn reserve(&mut self, len: usize) -> Result<Option<Box<dyn Region>>> {
        (**self).reserve(len)
    }

    fn lend(&mut self, history: usize, len: usize, fill: &mut dyn FnMut(&mut [u8]) -> usize) -> Result<()> {
        (**self).lend(history, len, fill)
    }

    fn release(&mut self, len: u64) {
        (**self).release(len);
    }
}
