//! The flags of pargz. Each is defined once, in `table.rs`.
//!
//! `scan` finds them in the words of a command line and puts them on a [`Line`], as the personas do
//! for the syntax of gzip and pigz. argh turns a line into the values of [`Typed`]. The help, the man
//! page and the completions are made in `manuals`.

mod flag;
mod line;
pub mod manuals;
mod scan;
mod table;
pub mod values;

pub use flag::Spelling;
pub use line::{Line, Parsed};
pub use scan::scan;
pub use table::{NameIndex, Typed, named, spellings};
