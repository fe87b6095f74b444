//! What is written before and after the compressed blocks of a stream.
//!
//! The start of a zip says whether its sizes need 64 bits. Where the length of the input is not
//! known, the blocks wait in a [`Spool`] until it is, so that a pipe gives the same bytes as a file.

use crate::container::zip::{self, Width};
use crate::container::{Format, Trailer, bgzf, zlib};
use crate::error::Result;
use crate::io::{Region, Sink};
use crate::options::Options;

/// Holds the blocks of a zip until it is known whether its sizes pass 4 GiB, which its start must say.
/// See [`Compression::spool`](crate::frontend::Compression::spool).
///
/// ```
/// use pargz::frontend::{Sink, Spool};
///
/// struct Unbounded(Vec<u8>);
///
/// impl Spool for Unbounded {
///     fn hold(&mut self, bytes: &[u8]) -> bool {
///         self.0.extend(bytes);
///         true
///     }
///
///     fn release(&mut self, to: &mut dyn Sink) -> Result<(), pargz::Error> {
///         to.append(&self.0)
///     }
/// }
/// ```
pub trait Spool: Send {
    /// Adds all of `bytes`. If it has no room, it adds none and returns false, and the zip then
    /// announces 64-bit sizes.
    fn hold(&mut self, bytes: &[u8]) -> bool;

    /// Passes on all that it holds. It is called once.
    ///
    /// # Errors
    ///
    /// Fails if `to` does, or if what was held cannot be read back.
    fn release(&mut self, to: &mut dyn Sink) -> Result<()>;
}

/// The default spool, which holds up to 64 MiB in memory.
#[derive(Default)]
struct MemorySpool(Vec<u8>);

impl Spool for MemorySpool {
    fn hold(&mut self, bytes: &[u8]) -> bool {
        const CAPACITY: usize = 64 << 20;
        let fits = self.0.len() + bytes.len() <= CAPACITY && self.0.try_reserve(bytes.len()).is_ok();
        self.0.extend(if fits { bytes } else { &[] });
        fits
    }

    fn release(&mut self, to: &mut dyn Sink) -> Result<()> {
        to.append(&self.0)
    }
}

/// A sink for blocks, which puts the opening of their format before them.
pub struct Envelope<S> {
    pub sink: S,
    options: Options,
    /// The width of a zip's sizes.
    width: Width,
    /// Holds the blocks for as long as that width may change.
    spool: Option<Box<dyn Spool>>,
    /// How much of the opening has been written.
    opened: usize,
}

impl<S: Sink> Envelope<S> {
    pub fn new(sink: S, options: &Options) -> Self {
        let width = match options.format {
            Format::Zip => options.size_hint.and_then(Width::for_content),
            _ => Some(Width::Narrow),
        };
        let spool = width.is_none().then(|| Box::new(MemorySpool::default()) as Box<dyn Spool>);
        Self { sink, options: options.clone(), width: width.unwrap_or(Width::Narrow), spool, opened: 0 }
    }

    /// Uses `spool` in place of memory. It must be called before the first block.
    pub fn use_spool(&mut self, spool: Box<dyn Spool>) {
        self.spool = self.spool.take().map(|_| spool);
    }

    fn zip(&self) -> zip::Layout<'_> {
        zip::Layout { header: &self.options.header, zone: self.options.time_zone, width: self.width }
    }

    /// What comes before the blocks.
    pub fn opening(&self) -> Vec<u8> {
        match self.options.format {
            Format::Gzip => self.options.header.encode(self.options.level),
            Format::Zlib => zlib::header(self.options.level).into(),
            Format::Zip => self.zip().opening(),
            Format::Bgzf | Format::Raw => Vec::new(),
        }
    }

    /// What comes after `packed_len` bytes of DEFLATE data.
    pub fn closing(&self, content: &Trailer, packed_len: u64) -> Vec<u8> {
        match self.options.format {
            Format::Gzip => content.encode().into(),
            Format::Bgzf => bgzf::END_MARKER.into(),
            Format::Zlib => content.checksum().to_be_bytes().into(),
            Format::Zip => self.zip().closing(content, packed_len),
            Format::Raw => Vec::new(),
        }
    }

    /// The part of the opening that is settled and not yet written. It counts as written from now on.
    pub fn take_opening(&mut self) -> Vec<u8> {
        let mut opening = self.opening();
        opening.truncate(if self.spool.is_some() { zip::ENTRY.len() } else { usize::MAX });
        let written = std::mem::replace(&mut self.opened, opening.len());
        opening.split_off(written)
    }

    /// Writes as much of the opening as is settled.
    pub fn open(&mut self) -> Result<()> {
        let opening = self.take_opening();
        self.sink.append(&opening)
    }

    /// Fixes the width of a zip's sizes, if it is still open, and writes what has waited for that.
    pub fn settle(&mut self, width: Width) -> Result<()> {
        let Some(mut spool) = self.spool.take() else { return Ok(()) };
        self.width = width;
        self.open()?;
        spool.release(&mut self.sink)
    }
}

impl<S: Sink> Sink for Envelope<S> {
    fn append(&mut self, bytes: &[u8]) -> Result<()> {
        if self.spool.as_mut().is_some_and(|spool| spool.hold(bytes)) {
            return Ok(());
        }
        // Wide sizes are valid whatever the length turns out to be.
        self.settle(Width::Wide)?;
        self.sink.append(bytes)
    }

    fn reserve(&mut self, len: usize) -> Result<Option<Box<dyn Region>>> {
        if self.spool.is_some() { Ok(None) } else { self.sink.reserve(len) }
    }
}
