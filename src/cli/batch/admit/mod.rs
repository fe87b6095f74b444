//! Turns the paths given into the files to work on, and passes over the rest as the rules say.

mod filter;

use super::names::{is_standard_stream, with_suffix};
use super::walk::NamedFolder;
use super::{Action, Destination, Observer, Settings};
use crate::cli::files::{Place, Source, Stat};
use crate::error::Result;
use filter::InputFilter;
use std::ffi::OsStr;
use std::io;
use std::path::{Path, PathBuf};

pub struct Item {
    pub place: Place,
    /// `None` for standard input and anything but a regular file.
    pub size: Option<u64>,
    pub target: Target,
    /// Whether it stays, whatever becomes of the others.
    pub is_kept: bool,
    follows_link: bool,
}

#[derive(Clone)]
pub enum Target {
    Nowhere,
    StandardOutput,
    File(Place),
}

impl Item {
    pub fn path(&self) -> &Path {
        &self.place.path
    }

    pub fn open(&self) -> Result<Source> {
        if is_standard_stream(self.path()) {
            Source::standard_input()
        } else {
            Source::open(&self.place, self.follows_link, self.size.is_some())
        }
    }
}

/// Calls `admitted` for each file, in order, and tells `observer` of those passed over.
pub fn each(paths: &[PathBuf], settings: &Settings, observer: &dyn Observer, admitted: &mut dyn FnMut(Item)) {
    let own_files = [&settings.manifest, &settings.check].into_iter().flatten();
    let own_files = own_files.filter_map(|path| Place::named(path).id()).collect();
    let manifest = settings.manifest.as_deref().filter(|path| !is_standard_stream(path)).map(Place::named);
    let output_folder = match &settings.destination {
        Destination::Folder(path) => Some((Place::named(path), NamedFolder::named(path))),
        _ => None,
    };
    let mut gate = InputFilter { settings, observer, admitted, own_files, manifest, output_folder };
    let mut place = Place::named(Path::new(""));
    for path in paths {
        place = place.named_after(path);
        gate.named(place.clone());
    }
}

/// The file that a name on the command line means: an archive may be named without its suffix.
pub fn look_up(place: Place, settings: &Settings, follows_link: bool) -> (Place, io::Result<Stat>) {
    let found = place.stat(follows_link);
    if settings.action != Action::Compress
        && found.as_ref().is_err_and(|error| error.kind() == io::ErrorKind::NotFound)
    {
        let others = settings.rules.tried_suffixes.iter().map(OsStr::new);
        for suffix in [&*settings.suffix].into_iter().chain(others) {
            let archive = place.named_after(&with_suffix(&place.path, suffix));
            if let Ok(about) = archive.stat(follows_link) {
                return (archive, Ok(about));
            }
        }
    }
    (place, found)
}
