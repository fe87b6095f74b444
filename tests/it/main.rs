//! Tests of the library through its API and, where it is built, of the real program.
#![cfg_attr(not(all(unix, feature = "cli")), allow(dead_code, unused_imports))]

mod accessors;
mod archive;
mod callers;
mod continued;
mod cut;
mod damage;
mod flushes;
mod foreign;
mod formats;
mod indexes;
mod library;
mod live;
#[cfg(all(unix, feature = "cli"))]
mod program;
mod recognition;
mod round_trips;
mod rsyncable;
mod support;
mod zips;
