//! The one options type.

use crate::allowance::Allowance;
use crate::codec::{Codec, LAST_ONE_PASS_LEVEL, MAX_LEVEL, Strategy, Tuning, WINDOW};
use crate::container::{Accept, Format, Header, MAX_BLOCK, MAX_TEXT, zip};
use crate::engine::{Engine, MAX_THREADS, Pool};
use crate::error::{Error, ErrorKind, Result};
use crate::progress::Progress;
use std::ops::{ControlFlow, RangeInclusive};
use std::sync::LazyLock;

/// Smaller blocks would spend over 6% of their size on marks.
const MIN_BLOCK: usize = 1 << 10;
/// Close to the size that unbroken DEFLATE reaches, and still quick to seek in.
pub const DEFAULT_BLOCK: usize = 1 << 20;
/// Rsyncable blocks average half of this, which costs about 1% in size.
const RSYNCABLE_BLOCK: usize = 256 << 10;
/// An index then has 3% of the size of the content, and a seek takes a few milliseconds.
const DEFAULT_SPACING: u64 = 1 << 20;

/// What bounds the memory of a stream.
#[derive(Clone, Copy, Debug)]
pub enum MemoryBound {
    None,
    Limit(u64),
    /// Its share of a limit that several streams keep to.
    Share(Allowance),
}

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
    /// The zone of the MS-DOS time in a zip.
    pub(crate) time_zone: zip::TimeZone,
    pub(crate) accept: Accept,
    pub(crate) index_spacing: u64,
    pub(crate) pool: Option<Pool>,
    pub(crate) progress: Progress,
    pub(crate) memory: MemoryBound,
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}

impl Options {
    /// The values that [`level`](Self::level) takes.
    pub const LEVELS: RangeInclusive<u32> = 0..=MAX_LEVEL;
    /// The values that [`block_size`](Self::block_size) takes.
    pub const BLOCK_SIZES: RangeInclusive<usize> = MIN_BLOCK..=MAX_BLOCK;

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
            accept: Accept::default(),
            index_spacing: DEFAULT_SPACING,
            pool: None,
            progress: Progress::default(),
            memory: MemoryBound::None,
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

    /// The zone of the MS-DOS time in a zip, which is otherwise written and read as UTC. For a time
    /// in seconds since 1970, `offset_at` gives the seconds by which local time is ahead of UTC.
    #[must_use]
    pub fn time_zone(self, offset_at: fn(i64) -> i64) -> Self {
        Self { time_zone: zip::TimeZone(offset_at), ..self }
    }

    /// Which formats are read. The default is all that can be recognised.
    #[must_use]
    pub fn accept(self, accept: Accept) -> Self {
        Self { accept, ..self }
    }

    /// The bytes of content between the points from which ordinary gzip can be read, in an index
    /// and in an [`Archive`](crate::Archive): at least 32 KiB, and 1 MiB by default. Each point takes
    /// 32 KiB, and a seek decodes about as much as lies between two.
    #[must_use]
    pub fn index_spacing(self, index_spacing: u64) -> Self {
        Self { index_spacing, ..self }
    }

    /// Works on the threads of `pool`, and with its buffers. A stream keeps all of them busy, unless
    /// [`threads`](Self::threads) says fewer.
    #[must_use]
    pub fn pool(self, pool: &Pool) -> Self {
        Self { pool: Some(pool.clone()), ..self }
    }

    /// Calls `on_progress` now and then, from any thread, with how many more bytes of input are done.
    /// That may be zero, and headers and marks are not counted. If it answers
    /// [`Break`](ControlFlow::Break), the work soon ends with [`ErrorKind::Cancelled`].
    ///
    /// ```
    /// use std::ops::ControlFlow;
    ///
    /// let options = pargz::Options::new().progress(|_| ControlFlow::Break(()));
    /// let stopped = pargz::compress(std::io::repeat(7), std::io::sink(), &options);
    /// assert_eq!(stopped.unwrap_err().kind(), pargz::ErrorKind::Cancelled);
    /// ```
    #[must_use]
    pub fn progress(self, on_progress: impl Fn(u64) -> ControlFlow<()> + Send + Sync + 'static) -> Self {
        Self { progress: Progress::new(on_progress), ..self }
    }

    /// Keeps the working memory of a stream under `bytes`, with fewer blocks in flight and then fewer
    /// threads. The output stays the same. If even one thread needs more, as it may for large blocks,
    /// that is an [`ErrorKind::Memory`] whose message names a limit that would do.
    ///
    /// It does not count what grows with the file: a vector that is returned, the few bytes for each
    /// block that an archive, an index or salvage keeps, or the output that a zip holds back.
    #[must_use]
    pub fn memory_limit(self, bytes: u64) -> Self {
        Self { memory: MemoryBound::Limit(bytes), ..self }
    }

    /// How many threads these options come to, before any memory limit.
    pub fn effective_threads(&self) -> usize {
        // Asking reads several files on Linux, which takes longer than a small message does.
        static CORES: LazyLock<usize> =
            LazyLock::new(|| std::thread::available_parallelism().map_or(1, usize::from));
        match &self.pool {
            Some(pool) => pool.threads().min(self.threads.unwrap_or(MAX_THREADS)),
            None => self.threads.unwrap_or_else(|| CORES.min(MAX_THREADS)),
        }
    }

    /// The block size that is set, or else the default for the other options.
    pub fn effective_block_size(&self) -> usize {
        // Each block starts without history, which costs more than these levels otherwise lose.
        self.block_size.unwrap_or(match self.level {
            _ if self.rsyncable => RSYNCABLE_BLOCK,
            11 => 2 * DEFAULT_BLOCK,
            12 => 4 * DEFAULT_BLOCK,
            _ => DEFAULT_BLOCK,
        })
    }

    /// The most that a reader keeps of points within ordinary gzip. Without a limit that is 512 of them.
    pub(crate) fn points_memory(&self) -> u64 {
        const MOST: u64 = 16 << 20;
        match self.memory {
            MemoryBound::Limit(limit) => MOST.min(limit / 8),
            _ => MOST,
        }
    }

    pub(crate) fn tuning(&self) -> Tuning {
        Tuning { codec: self.codec, level: self.level, strategy: self.strategy }
    }

    /// Checks the options now, as every call that takes them does.
    ///
    /// # Errors
    ///
    /// [`ErrorKind::InvalidOption`] for a value out of range, or two that do not go together.
    pub fn validate(&self) -> Result<()> {
        let problem = if self.level > MAX_LEVEL {
            "the level must be from 0 to 12"
        } else if self.level > LAST_ONE_PASS_LEVEL && self.codec == Codec::Miniz {
            "the miniz codec has no levels 10 to 12; use the native codec, or level 9"
        } else if self.threads == Some(0) {
            "the number of threads must be at least 1"
        } else if !Self::BLOCK_SIZES.contains(&self.effective_block_size()) {
            "the block size must be from 1K to 64M"
        } else if self.index_spacing < WINDOW as u64 {
            "the spacing of an index must be at least 32K"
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
