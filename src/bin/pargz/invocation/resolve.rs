//! From the flags as typed to what they mean together.

use super::Invocation;
use super::check::check;
use crate::batch::rules::{Lists, Rules};
use crate::batch::{Action, BlockPolicy, Coding, Destination, Settings, is_standard_stream};
use crate::flags::values::{Blocks, suffix_of};
use crate::flags::{NameIndex, Parsed, Typed};
use crate::persona::{Tool, Verbosity};
use crate::progress::ProgressMode;
use pargz::{Format, Header, Strategy};
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

fn action(typed: &Typed, tool: &Tool) -> Result<Action, &'static str> {
    let is_plain_decompress = typed.decompress && !typed.test && !typed.list;
    Ok(match (&typed.range, typed.salvage) {
        (None, false) if typed.make_index.is_some() && !typed.test && !typed.list => Action::MakeIndex,
        _ if typed.make_index.is_some() => {
            return Err("--make-index cannot go with -t, -l, --range or --salvage");
        }
        (Some(_), true) => return Err("--range and --salvage cannot be combined"),
        (Some(_), _) | (_, true) if !is_plain_decompress => {
            return Err("--range and --salvage go with -d, and not with -t or -l");
        }
        (Some(range), _) => Action::Extract(range.clone()),
        (_, true) => Action::Salvage,
        _ if typed.list && typed.verbose && tool.is_native => Action::ListBlocks,
        _ if typed.list => Action::List,
        _ if typed.test => Action::Test,
        _ if typed.decompress => Action::Decompress,
        _ => Action::Compress,
    })
}

/// The level to use. At `-11`, pigz's flags for tuning zopfli choose among the levels that search as zopfli
/// does.
fn level(typed: &Typed) -> Option<u32> {
    /// pigz's default for both numbers.
    const USUAL: u32 = 15;
    // Blocks are split only where that makes them smaller, so -O has nothing to forbid.
    let _ = typed.oneblock;
    let splits_more = typed.maxsplits.is_some_and(|most| !(1..=USUAL).contains(&most));
    typed.level.map(|level| match (level, typed.iterations.unwrap_or(USUAL)) {
        (11, ..=1) => 10,
        (11, iterations) if iterations > USUAL || typed.first || splits_more => 12,
        _ => level,
    })
}

fn coding(parsed: &Parsed) -> (Coding, BlockPolicy) {
    let typed = &parsed.typed;
    let strategy = match (typed.huffman, typed.rle) {
        (true, _) => Strategy::Huffman,
        (_, true) => Strategy::Rle,
        _ => Strategy::Matches,
    };
    let format = typed.format.unwrap_or_default();
    let mut header = Header::new();
    if let Some(alias) = parsed.name(typed.alias).filter(|_| format == Format::Zip) {
        header = header.with_name(alias.as_bytes());
    }
    if let Some(comment) = parsed.name(typed.comment) {
        header = header.with_comment(comment.as_bytes());
    }
    let (block_size, policy) = match typed.block_size.or(typed.blocksize) {
        Some(Blocks::Size(size)) => (Some(size), BlockPolicy::Fixed),
        Some(Blocks::Policy(policy)) => (None, policy),
        None => (None, BlockPolicy::Fixed),
    };
    let coding = Coding {
        level: level(typed),
        threads: typed.threads,
        block_size,
        index_spacing: typed.make_index.and_then(|spacing| spacing.0),
        engine: typed.engine.unwrap_or_default(),
        codec: typed.codec.unwrap_or_default(),
        format,
        strategy,
        rsyncable: typed.rsyncable,
        header,
    };
    (coding, policy)
}

pub fn resolve(parsed: Parsed, tool: &Tool) -> Result<Invocation, &'static str> {
    let typed = &parsed.typed;
    let path = |index: Option<NameIndex>| parsed.name(index).map(PathBuf::from);
    let action = action(typed, tool)?;
    if tool.is_native
        && action == Action::Compress
        && typed.alias.is_some()
        && typed.format != Some(Format::Zip)
    {
        return Err("--alias names the entry of a zip, so it goes with -K");
    }
    let is_range = matches!(action, Action::Extract(_));
    let destination = match (path(typed.output), path(typed.output_dir), typed.stdout) {
        (None, None, false) if !is_range => Destination::Beside,
        (None, None, _) => Destination::StandardOutput,
        (Some(file), None, _) if is_standard_stream(&file) => Destination::StandardOutput,
        (Some(file), None, false) => Destination::File(file),
        (None, Some(_), false) if is_range => return Err("--range writes to standard output or to -o"),
        (None, Some(folder), false) => Destination::Folder(folder),
        _ => return Err("give only one of -c, -o and --output-dir"),
    };
    let (coding, block_policy) = coding(&parsed);
    // Blocks are independent whether or not -i asks.
    let _ = typed.independent;
    let format = coding.format;
    let compresses = action == Action::Compress;
    let is_zip = format == Format::Zip;
    // Only pargz leaves the name and time out unasked, or minds that a format has no place for them.
    let has_place = tool.is_native || !compresses || format.has_header();
    let is_named = typed.name || (compresses && !typed.no_name && (is_zip || !tool.is_native));
    let lists =
        if typed.test && tool.rules.lists == Lists::Trailer { Lists::Decoded } else { tool.rules.lists };
    let usual = Settings::default();
    let settings = Settings {
        action,
        destination,
        coding,
        block_policy,
        threshold: typed.threshold.unwrap_or(usual.threshold),
        nesting: typed.nesting.unwrap_or(usual.nesting),
        write: typed.write,
        memory_limit: typed.memory_limit,
        suffix: path(typed.suffix).map_or(suffix_of(format).into(), PathBuf::into_os_string),
        manifest: path(typed.manifest),
        check: path(typed.check),
        recursive: typed.recursive,
        force: typed.force,
        // -k wins wherever it stands: keeping is the mistake that can be undone.
        remove: typed.remove_origin && !typed.keep,
        verify: typed.verify,
        sparse: !typed.no_sparse,
        uses_name: has_place && (is_named || (compresses && is_zip && tool.is_native)),
        uses_time: has_place && (typed.time || (is_named && !typed.no_time)),
        index: path(typed.index),
        flush_after: typed.flush_after,
        synchronous: typed.synchronous,
        asks: false,
        // Scripts read the lines of gzip and pigz in the order of the files.
        keeps_order: typed.verbose && !tool.is_native,
        dry_run: typed.dry_run,
        // Some sequencers write complete BGZF without the end marker, so -q accepts such a file.
        rules: Rules { lists, checks_bgzf_end: tool.rules.checks_bgzf_end && !typed.quiet, ..tool.rules },
    };
    let paths = if parsed.paths.is_empty() { vec!["-".into()] } else { parsed.paths };
    check(&settings, &paths)?;
    let verbosity = match (typed.quiet, typed.verbose) {
        (true, _) => Verbosity::Quiet,
        (_, true) => Verbosity::Verbose,
        _ => Verbosity::Normal,
    };
    let progress = match (typed.progress, typed.no_progress || typed.quiet) {
        (true, _) => ProgressMode::Always,
        (_, true) => ProgressMode::Never,
        _ => ProgressMode::OnTerminal,
    };
    Ok(Invocation { paths, settings, verbosity, progress, notes: Vec::new(), presumes_terminal: false })
}
