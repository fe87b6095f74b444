//! Tests of the library through its API and, where it is built, of the real program.

mod accessors;
mod archive;
mod callers;
mod continued;
mod cut;
mod damage;
mod flushes;
mod foreign;
mod formats;
mod frontend;
mod indexes;
mod library;
mod live;
#[cfg(all(unix, feature = "cli"))]
mod program;
mod recognition;
mod round_trips;
mod rsyncable;
mod seeking;
mod sharing;
mod stepping;
// Public, since a build without the program leaves some of it unused.
pub mod support;
mod zips;
