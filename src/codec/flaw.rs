//! The ways in which a DEFLATE stream can be wrong.

use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flaw {
    /// miniz_oxide does not say more.
    Unspecified,
}

impl fmt::Display for Flaw {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Unspecified => "invalid compressed data",
        })
    }
}
