//! The member or stream that DEFLATE data belongs to, and what has to follow that data.

use super::context::State;
use crate::container::{Trailer, zip};
use crate::error::{Error, Result};
use crate::pipeline::map::{Extent, ExtentKind, Origin, doubt_index};
use crate::pipeline::scan::{Unmarked, compare_trailer, damaged_block};

#[derive(Clone, Copy)]
pub enum Wrapper {
    Gzip,
    Bgzf,
    /// Gzip whose marked blocks end here.
    Continued(Unmarked),
    /// Data that was entered at a point of the map, so that its trailer cannot be checked.
    Entered(Origin),
    Zlib,
    Raw,
    /// With the offset of its data.
    Zip(zip::Entry, u64),
}

impl Wrapper {
    pub fn gzip(is_bgzf: bool) -> Self {
        if is_bgzf { Self::Bgzf } else { Self::Gzip }
    }

    pub fn is_gzip(self) -> bool {
        !matches!(self, Self::Zlib | Self::Raw | Self::Zip(..) | Self::Entered(Origin::OtherFormat))
    }

    /// The sums of no content.
    pub fn empty_trailer(self) -> Trailer {
        if matches!(self, Self::Zlib) { Trailer::adler() } else { Trailer::default() }
    }
}

#[derive(Clone, Copy)]
pub struct OpenMember {
    pub wrapper: Wrapper,
    /// Where its header starts in the input.
    pub offset: u64,
    /// Where the data starts in the content.
    pub raw_offset: u64,
}

impl OpenMember {
    pub fn continued(start: Unmarked, raw_offset: u64) -> Self {
        Self { wrapper: Wrapper::Continued(start), offset: start.member_offset, raw_offset }
    }

    pub fn check_gzip_trailer(&self, found: &[u8; Trailer::LEN], expected: &Trailer) -> Result<()> {
        match self.wrapper {
            Wrapper::Entered(_) | Wrapper::Continued(Unmarked { sums_before: None, .. }) => Ok(()),
            _ => compare_trailer(found, expected, self.offset),
        }
    }

    /// Names another possible cause, in an error that this member's data has given.
    pub fn explain(&self, error: Error) -> Error {
        match self.wrapper {
            _ if !error.is_bad_data() => error,
            Wrapper::Continued(start) => {
                let cause = format!("it has no mark, and is not ordinary gzip data either ({error})");
                damaged_block(start.index, start.offset, cause)
            }
            Wrapper::Entered(Origin::Index) => doubt_index(&error),
            _ => error,
        }
    }

    /// Records that its trailer ends at `end`, and its content at `raw_end`.
    pub fn close(&self, end: u64, raw_end: u64, state: &mut State) {
        let (kind, offset) = match self.wrapper {
            Wrapper::Continued(start) => (ExtentKind::Continuation, start.offset),
            wrapper if wrapper.is_gzip() => (ExtentKind::Member, self.offset),
            _ => (ExtentKind::Stream, self.offset),
        };
        let raw_len = raw_end - self.raw_offset;
        state.record(Extent { kind, offset, packed_len: end - offset, raw_offset: self.raw_offset, raw_len });
        state.after_bgzf_data = matches!(self.wrapper, Wrapper::Bgzf) && raw_len > 0;
    }
}
