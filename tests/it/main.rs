//! Tests of the library through its API, and of the real program in scratch folders.

mod continued;
mod damage;
mod descriptors;
mod failing_disk;
mod faults;
mod file_systems;
mod files;
mod foreign;
mod habits;
mod huge;
mod library;
mod limits;
mod manifests;
mod metadata;
mod paths;
mod removal;
mod round_trips;
mod salvage;
mod seeking;
mod strategies;
mod support;
