//! What a step says is to follow it. These are plain values, so that no stage needs to know another.

use super::member::OpenMember;
use super::sizing::Sizing;
use crate::container::{Signature, Trailer, zip};
use crate::pipeline::history::History;
use crate::pipeline::inflater::Inflater;
use crate::pipeline::scan::Unmarked;

pub enum Next {
    /// Another step of the same stage.
    Again,
    /// The same, but a read might wait for the writer, so the jobs in flight are delivered first.
    Stalled,
    /// Nothing: the input or the range has ended.
    Done,
    /// A member, or the end of the input.
    Member(Junction),
    /// The blocks of the member whose header is at this offset.
    Marked(u64),
    SizedMembers,
    /// DEFLATE data, in order.
    Plain(OpenMember, Inflater),
    /// DEFLATE data, on the workers.
    Parallel(OpenMember, Inflater, Sizing),
    /// Data without marks, after marked blocks.
    Continuation(Unmarked, History),
    /// The data of a marked block within which the input ends.
    CutBlock(Inflater),
    /// So many bytes of a zip's entry that is not compressed.
    StoredEntry(OpenMember, u64),
    /// What follows the data of a zip's entry. With the length of that data, and the sums of its content.
    ZipEnd(OpenMember, zip::Entry, u64, Trailer),
    Lzw,
    /// What follows the last member, which may only be zeros.
    Padding,
    /// Input that is copied as it is.
    PassThrough {
        follows_members: bool,
    },
}

/// What has come before a place where a member may start.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Junction {
    /// Nothing, so it may be of any format.
    First,
    /// A gzip member, or raw DEFLATE.
    AfterMember,
    /// zlib or zip, which may follow only their own kind.
    After(Signature),
    /// A look at the size that this member states, which was of no use.
    SizeUnusable,
}
