//! Outputs that are there already, and are written in place.

use super::sys::Stat;
use super::{Descriptor, Place, cannot};
use crate::failure::Result;
use pargz::Error;
use std::io;
use std::path::Path;

pub fn standard_output() -> Result<Descriptor> {
    Descriptor::standard_output().map_err(Error::write)
}

/// Whether `place` leads, through any links, to an entry of `/dev/fd`.
fn is_descriptor(place: &Place) -> bool {
    // The folder is held open, since /proc gives a folder a new inode number once it has forgotten it.
    let descriptors = Place::named(Path::new("/dev/fd/0"));
    let id = descriptors.folder.open().and_then(|open| Ok((open.stat()?.id, open)));
    id.is_ok_and(|(id, _open)| place.chain_of_links().any(|link| link.folder_id() == Some(id)))
}

/// Opens the device, pipe or open descriptor that an output's name stands for, if it does.
/// Renaming over such a name would destroy it.
pub fn named_stream(place: &Place) -> Result<Option<Descriptor>> {
    let Ok(found) = place.stat(true) else { return Ok(None) };
    if found.is_dir() || (found.is_file() && !is_descriptor(place)) {
        return Ok(None);
    }
    // Opening standard output again would lose a file's offset, and cannot be done for a socket.
    if Stat::of(&io::stdout()).is_ok_and(|stat| stat.id == found.id) && is_descriptor(place) {
        return standard_output().map(Some);
    }
    let flags = libc::O_WRONLY | if found.is_file() { libc::O_APPEND } else { 0 };
    let opened = place.at().and_then(|at| at.open(flags, 0));
    opened.map(|file| Some(Descriptor::new(file))).map_err(|cause| cannot("open", &place.path, cause))
}
