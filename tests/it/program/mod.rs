//! The real program, in scratch folders.

mod descriptors;
mod failing_disk;
mod faults;
mod file_systems;
mod files;
mod formats;
mod guard;
mod habits;
mod huge;
mod indexes;
mod install;
mod levels;
mod limits;
mod links;
mod manifests;
mod metadata;
mod ordinary;
mod paths;
mod readme;
mod removal;
mod salvage;
mod seeking;
mod strategies;
mod warnings;
mod zips;
