//! From the flags as typed to what they mean together.

use super::rewrite::Line;
use super::typed::{NameIndex, Typed};
use super::values::Blocks;
use super::{Invocation, ProgressMode, Verbosity};
use crate::cli::batch::{Action, BlockPolicy, Destination, Settings, is_standard_stream};
use crate::{Format, Header, Options, Strategy};
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

fn action(typed: &Typed) -> Result<Action, &'static str> {
    let is_plain_decompress = typed.decompress && !typed.test && !typed.list;
    Ok(match (&typed.range, typed.salvage) {
        (None, false) if typed.make_index && !typed.test && !typed.list => Action::MakeIndex,
        _ if typed.make_index => return Err("--make-index cannot go with -t, -l, --range or --salvage"),
        (Some(_), true) => return Err("--range and --salvage cannot be combined"),
        (Some(_), _) | (_, true) if !is_plain_decompress => {
            return Err("--range and --salvage go with -d, and not with -t or -l");
        }
        (Some(range), _) => Action::Extract(range.clone()),
        (_, true) => Action::Salvage,
        _ if typed.list && typed.verbose => Action::ListBlocks,
        _ if typed.list => Action::List,
        _ if typed.test => Action::Test,
        _ if typed.decompress => Action::Decompress,
        _ => Action::Compress,
    })
}

fn suffix(format: Format) -> &'static str {
    match format {
        Format::Gzip | Format::Bgzf => ".gz",
        Format::Zlib => ".zz",
        Format::Zip => ".zip",
        Format::Raw => ".deflate",
    }
}

fn options(typed: &Typed, line: &Line) -> (Options, BlockPolicy) {
    let strategy = match (typed.huffman, typed.rle) {
        (true, _) => Strategy::Huffman,
        (_, true) => Strategy::Rle,
        _ => Strategy::Matches,
    };
    let mut options = Options::new()
        .engine(typed.engine.unwrap_or_default())
        .codec(typed.codec.unwrap_or_default())
        .format(typed.format.unwrap_or_default())
        .strategy(strategy)
        .rsyncable(typed.rsyncable);
    if let Some(comment) = typed.comment {
        options = options.header(Header::new().with_comment(line.names[comment].as_bytes()));
    }
    if let Some(level) = typed.level {
        options = options.level(level);
    }
    if let Some(threads) = typed.threads {
        options = options.threads(threads);
    }
    match typed.block_size.or(typed.blocksize) {
        Some(Blocks::Size(size)) => (options.block_size(size), BlockPolicy::Fixed),
        Some(Blocks::Policy(policy)) => (options, policy),
        None => (options, BlockPolicy::Fixed),
    }
}

/// Refuses flags that could not do what they say.
fn check(settings: &Settings, paths: &[PathBuf]) -> Result<(), &'static str> {
    let is_dash = |path: &PathBuf| is_standard_stream(path);
    let (action, destination) = (&settings.action, &settings.destination);
    let converts = matches!(action, Action::Compress | Action::Decompress);
    let reads_only = matches!(action, Action::Test | Action::List | Action::ListBlocks);
    let reads_stdin = paths.iter().any(is_dash);
    let writes_stdout = !reads_only
        && (*destination == Destination::StandardOutput
            || (*destination == Destination::Beside && reads_stdin));
    let names = [&settings.manifest, &settings.check];
    let (compresses, options) = (*action == Action::Compress, &settings.options);
    let rules = [
        (
            compresses && settings.uses_name && !options.format.has_header(),
            "only gzip and zip have a place for the name and time that -N stores",
        ),
        (
            compresses && options.rsyncable && settings.block_policy != BlockPolicy::Fixed,
            "--rsyncable needs a --block-size that does not depend on the input",
        ),
        (
            compresses
                && writes_stdout
                && matches!(options.format, Format::Zip | Format::Raw)
                && *destination == Destination::StandardOutput
                && !settings.is_one_file(paths),
            "zip and raw output cannot be joined, so -c takes one input file",
        ),
        (
            settings.index.is_some()
                && !(matches!(action, Action::Decompress | Action::Extract(_) | Action::Test)
                    && settings.is_one_file(paths)),
            "--index goes with -d or -t, on one file",
        ),
        (
            options.format == Format::Raw && (settings.index.is_some() || *action == Action::MakeIndex),
            "only gzip can have an index",
        ),
        (
            settings.suffix.is_empty() || settings.suffix.as_bytes().contains(&b'/'),
            "the suffix must not be empty or contain '/'",
        ),
        (
            matches!(destination, Destination::File(_)) && !settings.is_one_file(paths),
            "-o takes one input file; use --output-dir for several",
        ),
        (
            matches!(destination, Destination::File(_) | Destination::Folder(_)) && reads_only,
            "-t and -l write no output for -o or --output-dir",
        ),
        (
            matches!(destination, Destination::Folder(_)) && reads_stdin,
            "standard input has no name for --output-dir; use -o",
        ),
        (
            matches!(destination, Destination::File(path) | Destination::Folder(path) if path.as_os_str().is_empty()),
            "the name of the output is empty",
        ),
        (
            names.into_iter().flatten().any(|path| path.as_os_str().is_empty()),
            "the name of the manifest is empty",
        ),
        (
            settings.verify && (!converts || writes_stdout),
            "--verify reads an output file back, so it cannot go with -c, -t, -l, --range, --salvage or --make-index",
        ),
        (
            settings.check.is_some() && !matches!(action, Action::Decompress | Action::Test),
            "--check goes with -d or -t, on whole files",
        ),
        (
            settings.check.as_ref().is_some_and(is_dash) && reads_stdin,
            "standard input cannot be both the manifest and an archive",
        ),
        (
            settings.manifest.is_some() && !converts && *action != Action::Test,
            "--manifest cannot go with -l, --range, --salvage or --make-index",
        ),
        (
            settings.manifest.as_ref().is_some_and(is_dash) && writes_stdout,
            "standard output cannot take both the manifest and the data",
        ),
        (
            settings.memory_limit.is_some()
                && matches!(action, Action::Salvage | Action::ListBlocks | Action::MakeIndex),
            "--salvage, -lv and --make-index keep a record of every block, and cannot keep to a --memory-limit",
        ),
    ];
    rules.into_iter().find(|(is_broken, _)| *is_broken).map_or(Ok(()), |(_, problem)| Err(problem))
}

/// `is_stand_in` says that the program was called by the name of gzip or pigz.
pub fn resolve(typed: Typed, line: Line, is_stand_in: bool) -> Result<Invocation, &'static str> {
    let path = |index: Option<NameIndex>| index.map(|index| PathBuf::from(&line.names[index]));
    let action = action(&typed)?;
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
    let (options, block_policy) = options(&typed, &line);
    // Blocks are independent whether or not -i asks.
    let _ = typed.independent;
    let format = options.format;
    let makes_zip = action == Action::Compress && format == Format::Zip;
    let usual = Settings::default();
    let settings = Settings {
        action,
        destination,
        options,
        block_policy,
        threshold: typed.threshold.unwrap_or(usual.threshold),
        nesting: typed.nesting.unwrap_or(usual.nesting),
        write: typed.write,
        memory_limit: typed.memory_limit,
        suffix: path(typed.suffix).map_or(suffix(format).into(), PathBuf::into_os_string),
        manifest: path(typed.manifest),
        check: path(typed.check),
        recursive: typed.recursive,
        force: typed.force,
        // -k wins wherever it stands: keeping is the mistake that can be undone.
        remove: typed.remove_origin && !typed.keep,
        verify: typed.verify,
        sparse: !typed.no_sparse,
        uses_name: typed.name || makes_zip,
        uses_time: typed.name || (makes_zip && !typed.no_name),
        index: path(typed.index),
        flush_after: typed.flush_after,
        quiet: typed.quiet,
        dry_run: typed.dry_run,
        checks_bgzf_end: !is_stand_in,
    };
    let paths = if line.paths.is_empty() { vec!["-".into()] } else { line.paths };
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
    Ok(Invocation { paths, settings, verbosity, progress })
}
