//! An encoder that finishes when it is dropped.

use super::Encoder;
use crate::error::Error;
use std::io::{self, Write};

/// An [`Encoder`] that finishes its stream when it is dropped, as in a `Box<dyn Write>`.
///
/// An error at that point has nowhere to go, and leaves a stream that readers refuse. So does a
/// drop during a panic, since the content is then unlikely to be whole. Where you can, call
/// [`finish`](Self::finish).
///
/// ```
/// use std::io::Write;
///
/// let (mut gzip, options) = (Vec::new(), pargz::Options::new());
/// let mut log: Box<dyn Write> = Box::new(pargz::Encoder::new(&mut gzip, &options)?.auto_finish());
/// log.write_all(b"started")?;
/// drop(log);
/// assert_eq!(pargz::decompress_to_vec(&gzip, 100, &options)?, b"started");
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Debug)]
pub struct AutoFinishEncoder<W: Write>(Option<Encoder<W>>);

impl<W: Write> Encoder<W> {
    /// This encoder, made to finish when it is dropped.
    pub fn auto_finish(self) -> AutoFinishEncoder<W> {
        AutoFinishEncoder(Some(self))
    }
}

const PRESENT: &str = "only `finish` and `drop` take the encoder";

#[expect(clippy::missing_panics_doc, reason = "the encoder is there until this value is gone")]
impl<W: Write> AutoFinishEncoder<W> {
    /// The writer.
    pub fn get_ref(&self) -> &W {
        self.0.as_ref().expect(PRESENT).get_ref()
    }

    /// The writer. Writing to it breaks the stream.
    pub fn get_mut(&mut self) -> &mut W {
        self.0.as_mut().expect(PRESENT).get_mut()
    }

    /// Writes the rest and the trailer, flushes the writer, and returns it.
    ///
    /// # Errors
    ///
    /// As for [`Encoder::finish`].
    pub fn finish(mut self) -> Result<W, Error> {
        self.0.take().expect(PRESENT).finish()
    }
}

impl<W: Write> Write for AutoFinishEncoder<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.as_mut().expect(PRESENT).write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.as_mut().expect(PRESENT).flush()
    }
}

impl<W: Write> Drop for AutoFinishEncoder<W> {
    fn drop(&mut self) {
        if let Some(encoder) = self.0.take().filter(|_| !std::thread::panicking()) {
            _ = encoder.finish();
        }
    }
}
