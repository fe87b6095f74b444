//! Refuses flags that could not do what they say.

use crate::batch::{Action, BlockPolicy, Destination, Settings, is_standard_stream};
use pargz::Format;
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;

pub fn check(settings: &Settings, paths: &[PathBuf]) -> Result<(), &'static str> {
    let is_dash = |path: &PathBuf| is_standard_stream(path);
    let action = &settings.action;
    let destination = &settings.destination;
    let converts = matches!(action, Action::Compress | Action::Decompress);
    let reads_only = matches!(action, Action::Test | Action::List | Action::ListBlocks);
    let reads_stdin = paths.iter().any(is_dash);
    let writes_stdout = !reads_only
        && (*destination == Destination::StandardOutput
            || (*destination == Destination::Beside && reads_stdin));
    let names = [&settings.manifest, &settings.check];
    let compresses = *action == Action::Compress;
    let coding = &settings.coding;
    let rules = [
        (
            compresses && (settings.uses_name || settings.uses_time) && !coding.format.has_header(),
            "only gzip and zip have a place for the name and time that -N stores",
        ),
        (
            compresses && coding.rsyncable && settings.block_policy != BlockPolicy::Fixed,
            "--rsyncable needs a --block-size that does not depend on the input",
        ),
        (
            compresses
                && writes_stdout
                && matches!(coding.format, Format::Zip | Format::Raw)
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
            settings.index.is_some() && settings.memory_limit.is_some(),
            "--index holds all points of the index, and cannot keep to a --memory-limit",
        ),
        (
            coding.format == Format::Raw && (settings.index.is_some() || *action == Action::MakeIndex),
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
