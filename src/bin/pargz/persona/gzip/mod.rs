//! GNU gzip 1.12.

mod printer;

use super::syntax::Effect::{Converts, Is, Notes, PresumesTerminal, Prints, Refused, Takes};
use super::syntax::{Flag, Syntax, Variable};
use super::{Reply, Terminal, Tool};
use crate::batch::Case;
use crate::batch::rules::{GZIP_SUFFIXES, HardLinks, Lists, Rules, SpecialFiles};
use pargz::Accept;

/// Scripts take the second or the last word of the first line for gzip's version.
const VERSION: &str = "{program} 1.12 compatible: this is pargz {version}, standing in for GNU gzip 1.12
Copyright (c) the pargz authors, under the MIT License. This is not GNU gzip.
";

const FLAGS: &[Flag] = &[
    ("a", "ascii", Notes("{program}: option --ascii ignored on this system\n")),
    ("b", "bits", Converts(bits)),
    ("c", "to-stdout stdout", Is("--stdout")),
    ("d", "decompress uncompress", Is("--decompress")),
    ("f", "force", Is("--force")),
    ("hH", "help", Is("--help")),
    ("k", "keep", Is("--keep")),
    ("l", "list", Is("--list")),
    (
        "L",
        "license",
        Prints("{program} 1.12 compatible: this is pargz {version}, standing in for GNU gzip 1.12\n{}"),
    ),
    ("m", "", Is("--no-time")),
    ("M", "", Is("--time")),
    ("n", "no-name", Is("--no-name")),
    ("N", "name", Is("--name")),
    ("q", "quiet silent", Is("--quiet")),
    ("", "synchronous", Is("--synchronous")),
    ("r", "recursive", Is("--recursive")),
    ("S", "suffix", Takes("--suffix")),
    ("t", "test", Is("--test")),
    ("v", "verbose", Is("--verbose")),
    ("V", "version", Prints(VERSION)),
    ("Z", "lzw", Refused("-Z not supported in this version")),
    ("", "fast", Is("--fast")),
    ("", "best", Is("--best")),
    ("", "rsyncable", Is("--rsyncable")),
    ("", "-presume-input-tty", PresumesTerminal),
];

/// The value of `-b` is checked and then ignored, since it would only serve `-Z`.
fn bits(text: &str) -> Result<String, String> {
    text.bytes()
        .all(|byte| byte.is_ascii_digit())
        .then(String::new)
        .ok_or_else(|| "-b operand is not an integer".into())
}

const SYNTAX: Syntax = Syntax {
    defaults: "--rm --no-sparse --no-progress",
    flags: FLAGS,
    variables: &[Variable {
        name: "GZIP",
        allowed: Some((
            "-n --no-name -N --name -q --quiet --silent -v --verbose --fast --best --rsyncable",
            "{}: option not valid in GZIP environment variable",
        )),
        refusal_of_file: "{}: non-option in GZIP environment variable",
        note: Some("{program}: warning: GZIP environment variable is deprecated; use an alias or script\n"),
    }],
    is_getopt: true,
    level: |digit| {
        digit.parse().ok().filter(|&level| level > 0).ok_or_else(|| "invalid option -- '0'".into())
    },
    unknown_letter: "invalid option -- '{}'",
    unknown_word: "unrecognized option '{}'",
    missing_value: ["option requires an argument -- '{}'", "option '-{}' requires an argument"],
    empty_suffix: "{program}: invalid suffix ''\n",
    help: include_str!("help.txt"),
    offers_help: false,
};

fn reply(case: Case) -> Option<Reply> {
    const HAS_SUFFIX: Reply = Reply::remark("{program}: {name} already has {} suffix -- unchanged\n");
    const UNKNOWN_SUFFIX: Reply = Reply::warning("{program}: {name}: unknown suffix -- ignored\n");
    Some(match case {
        Case::Missing => Reply::error("{program}: {}: No such file or directory\n"),
        Case::Folder => Reply::warning("{program}: {name} is a directory -- ignored\n"),
        Case::Link | Case::LinkInWalk => {
            Reply::error("{program}: {name}: Too many levels of symbolic links\n")
        }
        Case::Special | Case::SpecialInWalk => {
            Reply::warning("{program}: {name} is not a directory or a regular file - ignored\n")
        }
        Case::HardLinks => Reply::warning("{program}: {name} has {} -- file ignored\n"),
        Case::SetUserId => Reply::warning("{program}: {name} is set-user-ID on execution - ignored\n"),
        Case::SetGroupId => Reply::warning("{program}: {name} is set-group-ID on execution - ignored\n"),
        Case::Sticky => Reply::warning("{program}: {name} has the sticky bit set - file ignored\n"),
        Case::HasSuffix => HAS_SUFFIX,
        Case::HasSuffixInWalk => HAS_SUFFIX.if_verbose(),
        Case::UnknownSuffix => UNKNOWN_SUFFIX.unless_quiet(),
        Case::UnknownSuffixInWalk => UNKNOWN_SUFFIX.if_verbose(),
        Case::Occupied => Reply::warning("{program}: {} already exists;\tnot overwritten\n").even_if_quiet(),
        Case::Declined => Reply::warning("\tnot overwritten\n").even_if_quiet(),
        Case::TimeOutOfRange => {
            Reply::warning("{program}: {name}: warning: file timestamp out of range for gzip format\n")
        }
        Case::TrailingGarbage => {
            Reply::warning("\n{program}: {name}: decompression OK, trailing garbage ignored\n")
        }
        Case::EntriesIgnored => Reply::warning("{program}: {name} has more than one entry--rest ignored\n"),
        Case::KeptUnread | Case::GarbageCopied => Reply::SILENCE,
        Case::NotAFile | Case::MetadataLost => Reply::warning("{program}: {name}: {}\n"),
        Case::TrailingZeros => {
            Reply::warning("\n{program}: {name}: decompression OK, trailing zero bytes ignored\n")
                .if_verbose()
        }
        Case::SeveralEntries => Reply::error("{program}: {name} has more than one entry -- unchanged\n"),
        Case::Unreadable => Reply::error("{program}: {name}: {}\n"),
        Case::Unwritable => return None,
        Case::NotGzip | Case::Unsupported => Reply::error("\n{program}: {name}: {}\n"),
        Case::Truncated => Reply::fatal("\n{program}: {name}: unexpected end of file\n"),
        Case::WrongChecksum => Reply::fatal("\n{program}: {name}: invalid compressed data--crc error\n"),
        Case::WrongLength => Reply::fatal("\n{program}: {name}: invalid compressed data--length error\n"),
        Case::Damaged => Reply::fatal("\n{program}: {name}: invalid compressed data--format violated\n"),
    })
}

pub const GZIP: Tool = Tool {
    syntax: Some(&SYNTAX),
    rules: Rules {
        suffixes: &[GZIP_SUFFIXES],
        final_suffixes: &[GZIP_SUFFIXES],
        tried_suffixes: &[".gz", ".z", "-z", ".Z"],
        walks_as_named: true,
        special_files: SpecialFiles::ToStreams,
        hard_links: HardLinks::Skip,
        minds_mode: true,
        guards_every_operand: false,
        accepts: Accept::LikeGzip,
        checks_bgzf_end: false,
        stray_byte_is_cut: true,
        looks_past_zip: false,
        needs_mode_and_time: false,
        forced_test_passes: true,
        lists: Lists::Decoded,
        ..Rules::PARGZ
    },
    reply,
    printer: printer::new,
    stdin_name: "stdin",
    usage_error: "{program}: {}\nTry `{program} --help' for more information.\n",
    usage_status: 1,
    terminal: Terminal {
        written_from_file: None,
        written_from_stdin: "{program}: compressed data not written to a terminal. Use -f to force compression.\n\
            For help, type: {program} -h\n",
        read: Some(
            "{program}: compressed data not read from a terminal. Use -f to force decompression.\n\
            For help, type: {program} -h\n",
        ),
        lists: true,
    },
    question: Some("{program}: {name} already exists; do you wish to overwrite (y or n)? "),
    quiet_hides_errors: false,
    quiet_broken_pipe_status: Some(2),
    is_native: false,
};
