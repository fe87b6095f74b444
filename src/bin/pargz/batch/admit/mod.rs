//! Turns the paths given into the files to work on, and passes over the rest as the rules say.

mod filter;
mod glance;

use super::names::{is_standard_stream, with_suffix};
use super::walk::NamedFolder;
use super::{Action, Destination, Observer, Settings};
use crate::failure::Result;
use crate::files::{FileId, InputFile, Place, Stat};
use filter::InputFilter;
use std::collections::HashSet;
use std::ffi::OsStr;
use std::io;
use std::path::{Path, PathBuf};

/// An input that has been admitted, and where its output goes.
pub struct Item {
    pub place: Place,
    /// `None` for standard input and anything but a regular file.
    pub size: Option<u64>,
    pub target: Target,
    /// Whether this source is kept even if the run removes sources, because it has other hard links.
    pub is_kept: bool,
    /// `None` for standard input.
    pub id: Option<FileId>,
    pub follows_link: bool,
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

    pub fn open(&self) -> Result<InputFile> {
        if is_standard_stream(self.path()) {
            InputFile::standard_input()
        } else {
            InputFile::open(&self.place, self.follows_link, self.size.is_some())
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
    let mut input_filter = InputFilter { settings, observer, admitted, own_files, manifest, output_folder };
    let mut place = Place::named(Path::new(""));
    for (path, is_superseded) in paths.iter().zip(superseded(paths, settings)) {
        place = place.named_sharing_folder(path);
        if !is_superseded {
            input_filter.named(place.clone());
        }
    }
}

/// For each path, whether it is the output of an earlier one, as `x.gz` is in `gzip -kf *`. gzip
/// would compress the new archive once more.
fn superseded<'a>(paths: &'a [PathBuf], settings: &'a Settings) -> impl Iterator<Item = bool> + 'a {
    let applies = settings.action == Action::Compress
        && settings.force
        && settings.destination == Destination::Beside
        && !settings.rules.guards_every_operand;
    let mut outputs: HashSet<PathBuf> = HashSet::new();
    paths.iter().map(move |path| {
        let is_output = outputs.contains(path);
        if applies && !is_output && Place::named(path).stat(true).is_ok_and(|stat| stat.is_file()) {
            outputs.insert(with_suffix(path, &settings.suffix));
        }
        is_output
    })
}

/// The paths on the command line that no output may replace.
pub fn operands_to_guard<'a>(
    paths: &'a [PathBuf],
    settings: &'a Settings,
) -> impl Iterator<Item = Place> + 'a {
    let is_read = |place: &Place| match (&settings.action, settings.without_suffix(&place.path)) {
        _ if settings.rules.guards_every_operand
            || is_standard_stream(&place.path)
            || !settings.derives_names() =>
        {
            true
        }
        (Action::Compress, suffix) => suffix.is_none() || settings.force,
        (_, suffix) => suffix.is_some(),
    };
    let kept = paths.iter().zip(superseded(paths, settings)).filter(|(_, is_superseded)| !is_superseded);
    let found = kept
        .map(|(path, _)| look_up(Place::named(path), settings, true))
        .filter(move |(place, _)| is_read(place));
    found
        .filter(|(place, stat)| {
            is_standard_stream(&place.path) || stat.as_ref().is_ok_and(|stat| stat.is_file() || stat.is_dir())
        })
        .map(|(place, _)| place)
}

/// The file that a name on the command line means: an archive may be named without its suffix.
fn look_up(place: Place, settings: &Settings, follows_link: bool) -> (Place, io::Result<Stat>) {
    let found = place.stat(follows_link);
    if settings.action != Action::Compress
        && found.as_ref().is_err_and(|error| error.kind() == io::ErrorKind::NotFound)
    {
        let others = settings.rules.tried_suffixes.iter().map(OsStr::new);
        for suffix in [&*settings.suffix].into_iter().chain(others) {
            let archive = place.named_sharing_folder(&with_suffix(&place.path, suffix));
            if let Ok(stat) = archive.stat(follows_link) {
                return (archive, Ok(stat));
            }
        }
    }
    (place, found)
}
