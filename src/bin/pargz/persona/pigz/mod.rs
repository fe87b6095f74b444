//! pigz 2.8.

mod printer;

use super::syntax::Effect::{Converts, Is, Prints, Refused, Takes};
use super::syntax::{Flag, Syntax, Variable};
use super::{Reply, Terminal, Tool};
use crate::batch::Case;
use crate::batch::rules::{HardLinks, Lists, Rules, SpecialFiles, Suffix};
use pargz::Accept;
use pargz::Options;

const FLAGS: &[Flag] = &[
    ("a", "ascii", Refused("invalid option: no ascii conversion: -a")),
    ("A", "alias", Takes("--alias")),
    ("b", "blocksize", Converts(block_size)),
    ("c", "stdout to-stdout", Is("--stdout")),
    ("C", "comment", Takes("--comment")),
    ("d", "decompress uncompress", Is("--decompress")),
    ("f", "force", Is("--force")),
    ("F", "first", Is("--first")),
    ("h", "help", Is("--help")),
    ("H", "huffman", Is("--huffman")),
    ("i", "independent", Is("--independent")),
    ("I", "iterations", Takes("--iterations")),
    ("J", "maxsplits", Takes("--maxsplits")),
    ("k", "keep", Is("--keep")),
    ("K", "zip", Is("--zip --suffix=.zip")),
    ("l", "list", Is("--list")),
    ("L", "license", Prints("pigz 2.8 compatible: this is pargz {version}\n{}")),
    ("mT", "no-time", Is("--no-time")),
    ("M", "time", Is("--time")),
    ("n", "no-name", Is("--no-name")),
    ("N", "name", Is("--name")),
    ("O", "oneblock", Is("--oneblock")),
    ("p", "processes", Takes("--threads")),
    ("q", "quiet silent", Is("--quiet")),
    ("r", "recursive", Is("--recursive")),
    ("R", "rsyncable", Is("--rsyncable")),
    ("S", "suffix", Takes("--suffix")),
    ("t", "test", Is("--test")),
    ("U", "rle", Is("--rle")),
    ("v", "verbose", Is("--verbose")),
    ("V", "version", Prints("pigz 2.8 compatible: this is pargz {version}\n")),
    ("Y", "synchronous", Is("--synchronous")),
    ("z", "zlib", Is("--zlib --suffix=.zz")),
    ("Z", "lzw LZW bits", Refused("invalid option: LZW output not supported: -Z")),
    ("", "fast", Is("--fast")),
    ("", "best", Is("--best")),
];

fn block_size(text: &str) -> Result<String, String> {
    const LARGEST: usize = 512 << 10;
    match text.parse::<usize>() {
        Ok(..32) => Err("block size too small (must be >= 32K)".into()),
        Ok(kib @ ..=LARGEST) => Ok(format!("--blocksize={}", kib.min(Options::BLOCK_SIZES.end() >> 10))),
        Ok(_) => Err(format!("block size too large: {text}")),
        Err(_) => Err(format!("invalid numeric parameter: {text}")),
    }
}

const fn variable(name: &'static str, refusal_of_file: &'static str) -> Variable {
    Variable { name, allowed: None, refusal_of_file, note: None }
}

const SYNTAX: Syntax = Syntax {
    defaults: "--rm --no-sparse --no-progress",
    flags: FLAGS,
    variables: &[
        variable("GZIP", "cannot provide files in GZIP environment variable"),
        variable("PIGZ", "cannot provide files in PIGZ environment variable"),
    ],
    is_getopt: false,
    level: |digits| match digits.parse::<u32>() {
        Ok(level @ (0..=9 | 11)) => Ok(level),
        _ => Err("only levels 0..9 and 11 are allowed".into()),
    },
    unknown_letter: "invalid option: -{}",
    unknown_word: "invalid option: {}",
    missing_value: ["missing parameter after -{}"; 2],
    empty_suffix: "{program}: abort: suffix cannot be empty\n",
    help: include_str!("help.txt"),
    offers_help: true,
};

#[rustfmt::skip]
const SUFFIXES: &[Suffix] = &[
    (".gz", ""), ("-gz", ""), (".zz", ""), ("-zz", ""), (".z", ""), ("-z", ""), ("_z", ""), (".Z", ""),
    (".zip", ""), (".ZIP", ""), (".tgz", ".tar"),
];

fn reply(case: Case) -> Option<Reply> {
    const JUNK: Reply = Reply::error("{program}: warning: {name}: trailing junk was ignored\n").if_verbose();
    Some(match case {
        Case::Missing => Reply::error("{program}: skipping: {name} does not exist\n"),
        Case::Folder => Reply::error("{program}: skipping: {name} is a directory\n"),
        Case::Link | Case::LinkInWalk => Reply::error("{program}: skipping: {name} is a symbolic link\n"),
        Case::Special | Case::SpecialInWalk => {
            Reply::error("{program}: skipping: {name} is a special file or device\n")
        }
        Case::HardLinks => Reply::error("{program}: {name} has hard links -- not unlinking\n"),
        Case::SetUserId | Case::SetGroupId | Case::Sticky | Case::TimeOutOfRange | Case::GarbageCopied => {
            Reply::SILENCE
        }
        Case::MetadataLost => Reply::remark("{program}: warning: {name}: {}\n"),
        Case::NotAFile | Case::Unsupported => Reply::error("{program}: skipping: {name}: {}\n"),
        Case::HasSuffix | Case::HasSuffixInWalk => {
            Reply::remark("{program}: skipping: {name} ends with {}\n")
        }
        Case::UnknownSuffix | Case::UnknownSuffixInWalk => {
            Reply::error("{program}: skipping: {name} does not have compressed suffix\n")
        }
        Case::Occupied | Case::Declined => Reply::error("{program}: skipping: {} exists\n"),
        Case::TrailingGarbage | Case::TrailingZeros => JUNK,
        Case::EntriesIgnored => {
            Reply::error("{program}: warning: {name}: entries after the first were ignored\n")
        }
        Case::KeptUnread => {
            Reply::remark("{program}: {name} is kept, since not all of it was decompressed\n")
        }
        Case::SeveralEntries => Reply::error("{program}: skipping: {name} has more than one entry\n"),
        Case::Unreadable => Reply::errno("{program}: abort: read error on {name} ({})\n"),
        Case::Unwritable => Reply::errno("{program}: abort: write error for {name} ({})\n"),
        Case::NotGzip => Reply::error("{program}: skipping: {name} unrecognized format\n"),
        Case::Truncated => {
            Reply::error("{program}: skipping: {name}: corrupted -- incomplete deflate data\n")
        }
        Case::WrongChecksum => Reply::error("{program}: skipping: {name}: corrupted -- crc32 mismatch\n"),
        Case::WrongLength => Reply::error("{program}: skipping: {name}: corrupted -- length mismatch\n"),
        Case::Damaged => {
            Reply::error("{program}: skipping: {name}: corrupted -- invalid deflate data ({})\n")
        }
    })
}

const TO_TERMINAL: &str =
    "{program}: abort: trying to write compressed data to a terminal (use -f to force)\n";

pub const PIGZ: Tool = Tool {
    syntax: Some(&SYNTAX),
    rules: Rules {
        suffixes: &[SUFFIXES],
        decodes_own_suffix: false,
        final_suffixes: &[],
        minds_suffix_for_streams: true,
        ignores_case: false,
        tried_suffixes: &[".z", "-z", "_z", ".Z", ".gz", "-gz", ".zz", "-zz", ".zip", ".ZIP", ".tgz"],
        walks_as_named: true,
        reads_whole_walk: true,
        special_files: SpecialFiles::PipesOnly,
        hard_links: HardLinks::Keep,
        guards_every_operand: false,
        accepts: Accept::LikePigz,
        checks_bgzf_end: false,
        needs_mode_and_time: false,
        lists: Lists::Trailer,
        ..Rules::PARGZ
    },
    reply,
    printer: printer::new,
    stdin_name: "<stdin>",
    usage_error: "{program}: abort: {}\n",
    usage_status: libc::EINVAL as u8,
    terminal: Terminal {
        written_from_file: Some(TO_TERMINAL),
        written_from_stdin: TO_TERMINAL,
        read: None,
        lists: true,
    },
    question: Some("{name} exists -- overwrite (y/n)? "),
    quiet_hides_errors: true,
    quiet_broken_pipe_status: None,
    is_native: false,
};
