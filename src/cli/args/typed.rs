//! The flags as typed. This is the one list of them: the rewriting step and the test of the
//! manuals both read it.

use super::values::{self, Blocks};
use crate::cli::batch::{Nesting, Threshold};
use crate::cli::files::WriteMode;
use crate::{Codec, Engine, Format};
use argh::{ArgsInfo, FromArgs};
use std::ops::Range;
use std::time::Duration;

/// A name that argh could not carry, by its index in `Line::names`.
pub type NameIndex = usize;

/// Parallel gzip.
#[derive(FromArgs, ArgsInfo)]
#[argh(help_triggers("--help"))]
pub struct Typed {
    /// decompress
    #[argh(switch, short = 'd')]
    pub decompress: bool,
    /// write to standard output
    #[argh(switch, short = 'c')]
    pub stdout: bool,
    /// keep the source
    #[argh(switch, short = 'k')]
    pub keep: bool,
    /// replace outputs, follow links
    #[argh(switch, short = 'f')]
    pub force: bool,
    /// enter folders
    #[argh(switch, short = 'r')]
    pub recursive: bool,
    /// check archives
    #[argh(switch, short = 't')]
    pub test: bool,
    /// list sizes
    #[argh(switch, short = 'l')]
    pub list: bool,
    /// no warnings
    #[argh(switch, short = 'q')]
    pub quiet: bool,
    /// sizes and ratios
    #[argh(switch, short = 'v')]
    pub verbose: bool,
    /// store no name or time
    #[argh(switch, short = 'n')]
    pub no_name: bool,
    /// store or restore the name and time
    #[argh(switch, short = 'N')]
    pub name: bool,
    /// always so
    #[argh(switch, short = 'i')]
    pub independent: bool,
    /// print the version
    #[argh(switch, short = 'V')]
    pub version: bool,
    /// print every flag
    #[argh(switch)]
    pub help_all: bool,
    /// delete the source
    #[argh(switch)]
    pub remove_origin: bool,
    /// decode the output again
    #[argh(switch)]
    pub verify: bool,
    /// write zeros, not holes
    #[argh(switch)]
    pub no_sparse: bool,
    /// print the plan only
    #[argh(switch)]
    pub dry_run: bool,
    /// recover what is intact
    #[argh(switch)]
    pub salvage: bool,
    /// show progress
    #[argh(switch)]
    pub progress: bool,
    /// show no progress
    #[argh(switch)]
    pub no_progress: bool,
    /// store or restore no time
    #[argh(switch, short = 'm')]
    pub no_time: bool,
    /// store or restore the time
    #[argh(switch, short = 'M')]
    pub time: bool,
    /// sync every output
    #[argh(switch, short = 'Y')]
    pub synchronous: bool,
    /// print the licence
    #[argh(switch, short = 'L')]
    pub license: bool,
    /// pigz's, for level 11
    #[argh(switch, short = 'F')]
    pub first: bool,
    /// pigz's, for level 11
    #[argh(switch, short = 'O')]
    pub oneblock: bool,
    /// pigz's, for level 11
    #[argh(option, short = 'I')]
    pub iterations: Option<u32>,
    /// pigz's, for level 11
    #[argh(option, short = 'J')]
    pub maxsplits: Option<u32>,
    /// the name of standard input in a zip
    #[argh(option, short = 'A', arg_name = "name")]
    pub alias: Option<NameIndex>,
    /// cut by content
    #[argh(switch, short = 'R')]
    pub rsyncable: bool,
    /// find no matches
    #[argh(switch, short = 'H')]
    pub huffman: bool,
    /// find only runs
    #[argh(switch, short = 'U')]
    pub rle: bool,
    /// write an index
    #[argh(switch)]
    pub make_index: bool,
    /// use an index
    #[argh(option, arg_name = "name")]
    pub index: Option<NameIndex>,
    /// store a comment
    #[argh(option, arg_name = "name")]
    pub comment: Option<NameIndex>,
    /// the wrapper
    #[argh(option, from_str_fn(values::format))]
    pub format: Option<Format>,
    /// the longest silence
    #[argh(option, from_str_fn(values::seconds))]
    pub flush_after: Option<Duration>,
    /// the output file
    #[argh(option, short = 'o', arg_name = "name")]
    pub output: Option<NameIndex>,
    /// the output folder
    #[argh(option, arg_name = "name")]
    pub output_dir: Option<NameIndex>,
    /// in place of .gz
    #[argh(option, short = 'S', arg_name = "name")]
    pub suffix: Option<NameIndex>,
    /// write MD5s
    #[argh(option, arg_name = "name")]
    pub manifest: Option<NameIndex>,
    /// check MD5s
    #[argh(option, arg_name = "name")]
    pub check: Option<NameIndex>,
    /// from 0 to 12
    #[argh(option, from_str_fn(values::level))]
    pub level: Option<u32>,
    /// worker threads
    #[argh(option, short = 'p', from_str_fn(values::threads))]
    pub threads: Option<usize>,
    /// pigz's block size
    #[argh(option, short = 'b', from_str_fn(values::blocks_in_kib))]
    pub blocksize: Option<Blocks>,
    /// a size or a policy
    #[argh(option, from_str_fn(values::blocks))]
    pub block_size: Option<Blocks>,
    /// how blocks are shared out
    #[argh(option, from_str_fn(values::engine))]
    pub engine: Option<Engine>,
    /// the DEFLATE implementation
    #[argh(option, from_str_fn(values::codec))]
    pub codec: Option<Codec>,
    /// the smallest file to share out
    #[argh(option, from_str_fn(values::threshold))]
    pub threshold: Option<Threshold>,
    /// how files share threads
    #[argh(option, from_str_fn(values::nesting))]
    pub nesting: Option<Nesting>,
    /// how output reaches a file
    #[argh(option, from_str_fn(values::write_mode))]
    pub write: Option<WriteMode>,
    /// the most resident memory
    #[argh(option, from_str_fn(values::size))]
    pub memory_limit: Option<u64>,
    /// the bytes to decompress
    #[argh(option, from_str_fn(values::range))]
    pub range: Option<Range<u64>>,
}
