//! The one options type.

use crate::codec::{Codec, LAST_ONE_PASS_LEVEL, MAX_LEVEL, Strategy, Tuning};
use crate::container::{Format, Header, MAX_BLOCK, MAX_TEXT, zip};
use crate::engine::Engine;
use crate::error::{Error, ErrorKind, Result};
use std::sync::LazyLock;

/// Smaller blocks would spend over 6% of their size on marks.
pub const MIN_BLOCK: usize = 1 << 10;
/// Close to the size that unbroken DEFLATE reaches, and still quick to seek in.
pub const DEFAULT_BLOCK: usize = 1 << 20;
/// Rsyncable blocks average half of this, which costs about 1% in size.
const RSYNCABLE_BLOCK: usize = 256 << 10;
/// More threads than this are not started, whatever is asked.
pub const MAX_THREADS: usize = 1024;

/// How to compress or decompress.
///
/// The compressed bytes never depend on the engine or the threads.
/// A value out of range is reported, as [`ErrorKind::InvalidOption`], by the call that uses it.
///
/// ```
/// let options = pargz::Options::new().level(9).threads(4).block_size(256 << 10);
/// pargz::compress(&b"text"[..], std::io::sink(), &options)?;
/// # Ok::<(), pargz::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    pub(crate) level: u32,
    threads: Option<usize>,
    block_size: Option<usize>,
    pub(crate) engine: Engine,
    pub(crate) codec: Codec,
    pub(crate) format: Format,
    pub(crate) strategy: Strategy,
    pub(crate) rsyncable: bool,
    pub(crate) header: Header,
    pub(crate) single_member: bool,
    pub(crate) size_hint: Option<u64>,
    /// That of the MS-DOS time in a zip.
    pub(crate) time_zone: zip::TimeZone,
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}

impl Options {
    /// Level 6, blocks of 1 MiB, a thread for each core, and the default engine and codec.
    /// The cores are counted once in a process.
    pub fn new() -> Self {
        Self {
            level: 6,
            threads: None,
            block_size: None,
            engine: Engine::default(),
            codec: Codec::default(),
            format: Format::default(),
            strategy: Strategy::default(),
            rsyncable: false,
            header: Header::new(),
            single_member: false,
            size_hint: None,
            time_zone: zip::TimeZone::UTC,
        }
    }

    /// From 0 (store) and 1 (fastest) to 9. Levels 10 to 12 search for the smallest output, at ten
    /// to a hundred times the work of level 9, and need the native codec.
    #[must_use]
    pub fn level(self, level: u32) -> Self {
        Self { level, ..self }
    }

    /// How many worker threads to use: at least 1. More than 1024 counts as 1024.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads.min(MAX_THREADS)), ..self }
    }

    /// Input bytes per block, from 1 KiB to 64 MiB. A block is the unit of work and of seeking.
    /// The default is 1 MiB, but 2 MiB at level 11 and 4 MiB at level 12. With
    /// [`rsyncable`](Self::rsyncable) it is the most that a block holds, and 256 KiB by default.
    #[must_use]
    pub fn block_size(self, block_size: usize) -> Self {
        Self { block_size: Some(block_size), ..self }
    }

    /// How blocks are shared among threads.
    #[must_use]
    pub fn engine(self, engine: Engine) -> Self {
        Self { engine, ..self }
    }

    /// Which DEFLATE implementation does the work.
    #[must_use]
    pub fn codec(self, codec: Codec) -> Self {
        Self { codec, ..self }
    }

    /// What is written around the compressed data. The default is gzip.
    #[must_use]
    pub fn format(self, format: Format) -> Self {
        Self { format, ..self }
    }

    /// Which repeats are looked for. Unless it is all of them, the levels from 1 up are alike.
    #[must_use]
    pub fn strategy(self, strategy: Strategy) -> Self {
        Self { strategy, ..self }
    }

    /// Whether the content decides where blocks end, so that an edit changes the output only
    /// nearby. That serves rsync and deduplicating stores, for about 1% in size.
    #[must_use]
    pub fn rsyncable(self, rsyncable: bool) -> Self {
        Self { rsyncable, ..self }
    }

    /// The name, time and comment to write, which only gzip and zip can. By default there are none.
    #[must_use]
    pub fn header(self, header: Header) -> Self {
        Self { header, ..self }
    }

    /// Whether decompression ends with the first member, whatever follows it.
    /// [`Decoder::into_inner`](crate::Decoder::into_inner) gives back what was read past it.
    #[must_use]
    pub fn single_member(self, single_member: bool) -> Self {
        Self { single_member, ..self }
    }

    /// The length of the content that will be compressed. Only [`Format::Zip`] uses it.
    ///
    /// A zip must say at its start whether its sizes pass 4 GiB. Without this hint, its output is
    /// held in memory until that is known. After 64 MiB it says that they may, and then gunzip and
    /// the `ZipInputStream` of Java before version 23 refuse it if they do not. After a flush it
    /// says that they will not, and then bsdtar and pigz cannot read it from a pipe if they do.
    /// Readers that seek, such as unzip, take all of these.
    #[must_use]
    pub fn size_hint(self, len: u64) -> Self {
        Self { size_hint: Some(len), ..self }
    }

    pub(crate) fn thread_count(&self) -> usize {
        // Asking reads several files on Linux, which takes longer than a small message does.
        static CORES: LazyLock<usize> =
            LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));
        self.threads.unwrap_or_else(|| CORES.min(MAX_THREADS))
    }

    /// The block size that is set, or else the one for the level.
    pub(crate) fn block_len(&self) -> usize {
        // Each block starts without history, which costs more than these levels otherwise lose.
        self.block_size.unwrap_or(match self.level {
            _ if self.rsyncable => RSYNCABLE_BLOCK,
            11 => 2 * DEFAULT_BLOCK,
            12 => 4 * DEFAULT_BLOCK,
            _ => DEFAULT_BLOCK,
        })
    }

    pub(crate) fn tuning(&self) -> Tuning {
        Tuning { codec: self.codec, level: self.level, strategy: self.strategy }
    }

    pub(crate) fn validate(&self) -> Result<()> {
        let problem = if self.level > MAX_LEVEL {
            "the level must be from 0 to 12"
        } else if self.level > LAST_ONE_PASS_LEVEL && self.codec == Codec::Miniz {
            "the miniz codec has no levels 10 to 12; use the native codec, or level 9"
        } else if self.threads == Some(0) {
            "the number of threads must be at least 1"
        } else if !(MIN_BLOCK..=MAX_BLOCK).contains(&self.block_len()) {
            "the block size must be from 1K to 64M"
        } else if !self.format.has_header() && self.header != Header::new() {
            "only gzip and zip have a place for a name, time or comment"
        } else if !self.header.can_be_encoded(if self.format == Format::Zip {
            zip::MAX_TEXT
        } else {
            MAX_TEXT
        }) {
            "a name or comment must have no zero byte, and at most 64K"
        } else {
            return Ok(());
        };
        Err(Error::new(ErrorKind::InvalidOption, problem))
    }
}
