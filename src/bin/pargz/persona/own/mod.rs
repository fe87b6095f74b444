//! pargz as itself.

mod printer;

use super::{Reply, Terminal, Tool};
use crate::batch::Case;
use crate::batch::rules::Rules;

fn reply(case: Case) -> Option<Reply> {
    const HAS_SUFFIX: Reply = Reply::remark("pargz: {name}: already has {} suffix -- unchanged\n");
    const UNKNOWN_SUFFIX: &str = "pargz: {name}: unknown suffix -- ignored\n";
    Some(match case {
        Case::Missing => Reply::error("pargz: {name}: cannot open: No such file or directory\n"),
        Case::Folder => Reply::warning("pargz: {name}: is a directory -- ignored; -r enters it\n"),
        Case::Link => Reply::error("pargz: {name}: is a symbolic link; -f or -c follows it\n"),
        Case::LinkInWalk => Reply::warning("pargz: {name}: is a symbolic link -- ignored\n"),
        Case::Special => {
            Reply::warning("pargz: {name}: is not a directory or a regular file -- ignored; -c reads it\n")
        }
        Case::SpecialInWalk => {
            Reply::warning("pargz: {name}: is not a directory or a regular file -- ignored\n")
        }
        Case::HardLinks => Reply::warning("pargz: {name}: has {} -- unchanged; -f goes ahead\n"),
        Case::HasSuffix => HAS_SUFFIX,
        Case::HasSuffixInWalk => HAS_SUFFIX.if_verbose(),
        Case::UnknownSuffix => Reply::warning(UNKNOWN_SUFFIX).unless_quiet(),
        Case::UnknownSuffixInWalk => Reply::remark(UNKNOWN_SUFFIX).if_verbose(),
        Case::Occupied | Case::Declined => {
            Reply::warning("pargz: {name}: {} already exists; not overwritten; -f replaces it\n")
        }
        Case::NotAFile | Case::MetadataLost => Reply::warning("pargz: {name}: {}\n"),
        Case::TrailingGarbage | Case::GarbageCopied | Case::EntriesIgnored => {
            Reply::warning("pargz: {name}: decompression OK, {}\n")
        }
        Case::SeveralEntries => Reply::warning(
            "pargz: {name}: has more than one entry -- unchanged; -c gives the first, and unzip all\n",
        ),
        Case::SetUserId
        | Case::SetGroupId
        | Case::Sticky
        | Case::TimeOutOfRange
        | Case::KeptUnread
        | Case::TrailingZeros => Reply::SILENCE,
        Case::Truncated | Case::WrongChecksum | Case::WrongLength | Case::Damaged => {
            Reply::error("pargz: {name}: {}; -d --salvage recovers what is intact\n")
        }
        Case::Unreadable | Case::Unwritable | Case::NotGzip | Case::Unsupported => return None,
    })
}

const TO_TERMINAL: &str = "pargz: compressed data not written to a terminal; -f forces it\nTry 'pargz --help' for more information.\n";

pub const PARGZ: Tool = Tool {
    syntax: None,
    rules: Rules::PARGZ,
    reply,
    printer: printer::new,
    stdin_name: "stdin",
    usage_error: "pargz: {}\nTry 'pargz --help' for more information.\n",
    usage_status: 1,
    terminal: Terminal {
        written_from_file: Some(TO_TERMINAL),
        written_from_stdin: TO_TERMINAL,
        read: Some(
            "pargz: compressed data not read from a terminal; -f forces it\nTry 'pargz --help' for more information.\n",
        ),
        lists: false,
    },
    question: None,
    quiet_hides_errors: false,
    quiet_broken_pipe_status: None,
    is_native: true,
};
