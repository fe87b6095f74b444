//! Where input comes from.

use crate::error::{Error, Result};
use std::io::{self, Read, Seek, SeekFrom};
use std::sync::Arc;
use std::time::Duration;

/// Whether a read of a [`Source`] would return at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Readiness {
    /// It would, with bytes or with the end.
    Ready,
    /// It would wait for the writer.
    Silent,
    /// There is no way to tell.
    Unknown,
}

/// Input that may be more than a [`Read`]: it may know its length, let the workers read it, or tell
/// whether a read would wait.
///
/// ```
/// use pargz::frontend::{Compression, Source, WriterSink};
///
/// /// A million zeros.
/// struct Zeros;
///
/// impl Source for Zeros {
///     fn read(&mut self, offset: u64, into: &mut [u8]) -> Result<usize, pargz::Error> {
///         let len = into.len().min(1_000_000u64.saturating_sub(offset) as usize);
///         into[..len].fill(0);
///         Ok(len)
///     }
/// }
///
/// let options = pargz::Options::new();
/// let overview = Compression::new(&options).run(&mut Zeros, &mut WriterSink(Vec::new()))?;
/// assert_eq!(overview.summary.uncompressed, 1_000_000);
/// # Ok::<(), pargz::Error>(())
/// ```
pub trait Source {
    /// Reads some of the bytes at `offset`, and returns how many. Zero means the end. A source of
    /// unknown length is only asked for the bytes that come next.
    ///
    /// # Errors
    ///
    /// Any error ends the work, and is passed on to whoever started it.
    fn read(&mut self, offset: u64, into: &mut [u8]) -> Result<usize>;

    /// The whole length, where it is known. Such a source can be read at any offset. The source of a
    /// [`SteppingReader`](crate::frontend::SteppingReader) may come to know it between two steps.
    fn known_len(&self) -> Option<u64> {
        None
    }

    /// Called before the bytes up to `end` are used. A source that grows, such as a log file, may
    /// then raise its [`known_len`](Self::known_len).
    ///
    /// # Errors
    ///
    /// As for [`read`](Self::read).
    fn look_for_growth(&mut self, _end: u64) -> Result<()> {
        Ok(())
    }

    /// The same bytes for the workers, which then read their own blocks. Only for a source of known
    /// length.
    fn shared(&self) -> Option<&Arc<dyn ReadAt>> {
        None
    }

    /// Whether a read would return at once. A source that can tell waits up to `timeout` for that.
    /// Finished work is written before a read that would wait.
    fn readiness(&self, _timeout: Duration) -> Readiness {
        Readiness::Ready
    }
}

impl<S: Source + ?Sized> Source for &mut S {
    fn read(&mut self, offset: u64, into: &mut [u8]) -> Result<usize> {
        (**self).read(offset, into)
    }

    fn known_len(&self) -> Option<u64> {
        (**self).known_len()
    }

    fn look_for_growth(&mut self, end: u64) -> Result<()> {
        (**self).look_for_growth(end)
    }

    fn shared(&self) -> Option<&Arc<dyn ReadAt>> {
        (**self).shared()
    }

    fn readiness(&self, timeout: Duration) -> Readiness {
        (**self).readiness(timeout)
    }
}

/// Bytes that any thread can read at any offset. See [`Source::shared`].
///
/// ```
/// struct InMemory(Vec<u8>);
///
/// impl pargz::frontend::ReadAt for InMemory {
///     fn read_at(&self, offset: u64, into: &mut [u8]) -> Result<(), pargz::Error> {
///         into.copy_from_slice(&self.0[offset as usize..][..into.len()]);
///         Ok(())
///     }
/// }
/// ```
pub trait ReadAt: Send + Sync {
    /// Fills `into` with bytes that lie within the known length.
    ///
    /// # Errors
    ///
    /// As for [`Source::read`]. It is one if the bytes are no longer there.
    fn read_at(&self, offset: u64, into: &mut [u8]) -> Result<()>;
}

fn read_uninterrupted(reader: &mut dyn Read, into: &mut [u8]) -> Result<usize> {
    loop {
        match reader.read(into) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            result => return result.map_err(Error::read),
        }
    }
}

/// Any reader as a [`Source`]. It may be a socket whose other end waits for a reply.
/// [`Compression`](crate::frontend::Compression) has an example.
#[derive(Debug)]
pub struct Reader<R>(pub R);

impl<R: Read> Source for Reader<R> {
    fn read(&mut self, _: u64, into: &mut [u8]) -> Result<usize> {
        read_uninterrupted(&mut self.0, into)
    }

    fn readiness(&self, _: Duration) -> Readiness {
        Readiness::Unknown
    }
}

/// A reader that can seek as a [`Source`] of known length.
/// [`Decompression`](crate::frontend::Decompression) has an example.
#[derive(Debug)]
pub struct Seekable<R> {
    pub(crate) reader: R,
    base: u64,
    len: u64,
}

impl<R: Seek> Seekable<R> {
    /// The bytes from where `reader` stands to its end.
    ///
    /// # Errors
    ///
    /// [`Read`](crate::ErrorKind::Read) if it cannot seek.
    pub fn new(mut reader: R) -> Result<Self> {
        let base = reader.stream_position().map_err(Error::read)?;
        let len = reader.seek(SeekFrom::End(0)).map_err(Error::read)?.saturating_sub(base);
        Ok(Self { reader, base, len })
    }
}

impl<R: Read + Seek> Source for Seekable<R> {
    fn read(&mut self, offset: u64, into: &mut [u8]) -> Result<usize> {
        self.reader.seek(SeekFrom::Start(self.base + offset)).map_err(Error::read)?;
        read_uninterrupted(&mut self.reader, into)
    }

    fn known_len(&self) -> Option<u64> {
        Some(self.len)
    }
}
