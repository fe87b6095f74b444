//! Tests of the library through its API, and of the real program in scratch folders.

mod damage;
mod faults;
mod files;
mod foreign;
mod habits;
mod huge;
mod library;
mod manifests;
mod removal;
mod round_trips;
mod salvage;
mod seeking;
mod strategies;
mod support;
