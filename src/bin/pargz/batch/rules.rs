//! The points on which gzip, pigz and pargz treat files differently.

use pargz::Accept;

/// The suffix of an archive, and what takes its place in the name of the content.
pub type Suffix = (&'static str, &'static str);

#[derive(Clone, Copy, Debug)]
pub struct Rules {
    /// The suffixes of archives. The suffix of `-S` counts too, unless `decodes_own_suffix` is false.
    pub suffixes: &'static [&'static [Suffix]],
    pub decodes_own_suffix: bool,
    /// The suffixes that keep a file from being compressed, beside the suffix of `-S`.
    pub final_suffixes: &'static [&'static [Suffix]],
    /// Whether those suffixes also keep a file from being compressed to standard output.
    pub minds_suffix_for_streams: bool,
    /// Whether suffixes match in upper and lower case alike.
    pub ignores_case: bool,
    /// The suffixes to try on the name of an archive that is missing, after the suffix of `-S`.
    pub tried_suffixes: &'static [&'static str],
    /// Whether a file in a walk is treated as a named one, and not with more caution.
    pub walks_as_named: bool,
    /// Whether `-t` and `-l` take every file of a walk, whatever its suffix.
    pub reads_whole_walk: bool,
    /// Whether a file that is named is safe from being replaced even if it is not going to be read.
    pub guards_every_operand: bool,
    pub special_files: SpecialFiles,
    pub hard_links: HardLinks,
    /// Whether a file with a set-ID or sticky bit is passed over.
    pub minds_mode: bool,
    /// The formats that are decoded, unless raw input is asked for.
    pub accepts: Accept,
    /// Whether BGZF without its end marker is a warning.
    pub checks_bgzf_end: bool,
    /// Whether one byte after the last member is a cut member, and not garbage.
    pub stray_byte_is_cut: bool,
    /// Whether bytes after the end of a zip are reported.
    pub looks_past_zip: bool,
    /// Whether a source stays, without `-f`, when its output cannot take its mode or time.
    pub needs_mode_and_time: bool,
    /// Whether `-tf` takes what is not compressed, as `-dcf` does.
    pub forced_test_passes: bool,
    pub lists: Lists,
}

/// When a pipe or device is read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SpecialFiles {
    /// It is read with `-f`, or if the output is not named after it.
    IfForced,
    /// It is read if the command line names it, and the output is not named after it.
    ToStreams,
    /// A pipe is always read, and a device never.
    PipesOnly,
}

/// What happens without `-f` to a file that has other names.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum HardLinks {
    /// The file is skipped if the run would remove it.
    SkipIfRemoving,
    /// The file is skipped if the output is named after it.
    Skip,
    /// The file is converted, but not removed.
    Keep,
}

/// Where `-l` gets its figures.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Lists {
    /// From as little decoding as gives the true sizes.
    Sizes,
    /// From decoding the whole file.
    Decoded,
    /// From the last bytes of a gzip file.
    Trailer,
}

pub const GZIP_SUFFIXES: &[Suffix] =
    &[(".gz", ""), (".z", ""), (".tgz", ".tar"), (".taz", ".tar"), ("-gz", ""), ("-z", ""), ("_z", "")];
const BGZF_SUFFIXES: &[Suffix] = &[(".bgz", ""), (".bgzf", "")];

impl Rules {
    pub const PARGZ: Self = Self {
        suffixes: &[GZIP_SUFFIXES, BGZF_SUFFIXES, &[(".zz", ""), (".zip", ""), (".deflate", "")]],
        decodes_own_suffix: true,
        final_suffixes: &[GZIP_SUFFIXES, BGZF_SUFFIXES],
        minds_suffix_for_streams: false,
        ignores_case: true,
        tried_suffixes: &[],
        walks_as_named: false,
        reads_whole_walk: false,
        guards_every_operand: true,
        special_files: SpecialFiles::IfForced,
        hard_links: HardLinks::SkipIfRemoving,
        minds_mode: false,
        accepts: Accept::Any,
        checks_bgzf_end: true,
        stray_byte_is_cut: false,
        looks_past_zip: true,
        needs_mode_and_time: true,
        forced_test_passes: false,
        lists: Lists::Sizes,
    };
}
