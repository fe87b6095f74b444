//! Turns the paths given into the files to work on, and passes over the rest as gzip does.

use super::names::{is_standard_stream, with_suffix};
use super::walk::{Entry, NamedFolder, Visitor, walk};
use super::{Action, Destination, Event, Observer, Settings};
use crate::cli::files::{FileId, Place, Source, Stat};
use crate::cli::text::printable;
use crate::error::{Error, ErrorKind, Result};
use crate::io::BufferPool;
use crate::pipeline::is_bgzf;
use std::io;
use std::path::{Path, PathBuf};

pub struct Item {
    pub place: Place,
    /// `None` for standard input and anything but a regular file.
    pub size: Option<u64>,
    pub target: Target,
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
        let archive = place.named_after(&with_suffix(&place.path, &settings.suffix));
        if let Ok(about) = archive.stat(follows_link) {
            return (archive, Ok(about));
        }
    }
    (place, found)
}

/// An archive that cannot be read is reported when it is opened for the work.
fn index_suffix(archive: &Place) -> &'static str {
    let source = Source::open(archive, true, true);
    let found = source.and_then(|source| is_bgzf(&mut *source.random_access(&BufferPool::default())));
    if found.unwrap_or(false) { ".gzi" } else { ".gzindex" }
}

struct InputFilter<'a> {
    settings: &'a Settings,
    observer: &'a dyn Observer,
    admitted: &'a mut dyn FnMut(Item),
    /// The run's manifests, which a walk leaves alone.
    own_files: Vec<FileId>,
    /// The one that it writes, which may appear while the run goes on.
    manifest: Option<Place>,
    output_folder: Option<(Place, NamedFolder)>,
}

impl Visitor for InputFilter<'_> {
    fn visit(&mut self, Entry { place, about, mirror }: &Entry<'_>) -> bool {
        let is_output_folder =
            || self.output_folder.as_ref().is_some_and(|(folder, _)| folder.id() == Some(about.id));
        if about.is_dir() && is_output_folder() {
            self.observer.notice(&place.path, Event::Remark("is the output folder -- not entered"));
        } else if about.is_dir() {
            return true;
        } else if about.is_symlink() {
            self.warn(&place.path, "is a symbolic link -- ignored");
        } else if !about.is_file() {
            self.warn(&place.path, "is not a directory or a regular file -- ignored");
        } else if !self.own_files.contains(&about.id) && !self.is_manifest(place) {
            self.file(place.clone(), *mirror, about, false);
        }
        false
    }

    fn unreadable(&mut self, path: &Path, cause: io::Error) {
        self.observer.notice(path, Event::Failed(&Error::io(ErrorKind::Read, "cannot open", cause)));
    }
}

impl InputFilter<'_> {
    fn refuse(&self, path: &Path, text: &str) {
        self.observer.notice(path, Event::Failed(&Error::refused(text)));
    }

    fn is_manifest(&self, place: &Place) -> bool {
        self.manifest.as_ref().is_some_and(|manifest| manifest.is_same_as(place))
    }

    fn warn(&self, path: &Path, text: &str) {
        self.observer.notice(path, Event::Warning(text));
    }

    /// The target where it does not depend on the input's name.
    fn fixed_target(&self) -> Target {
        match &self.settings.destination {
            _ if !self.settings.makes_output() => Target::Nowhere,
            Destination::File(path) => Target::File(Place::named(path)),
            _ => Target::StandardOutput,
        }
    }

    fn named(&mut self, place: Place) {
        let settings = self.settings;
        if is_standard_stream(&place.path) {
            let target = self.fixed_target();
            return (self.admitted)(Item { place, size: None, target, follows_link: true });
        }
        let follows_link = settings.force || !(settings.derives_names() || settings.removes_sources());
        let (place, found) = look_up(place, settings, follows_link);
        let (path, mirror) = (&place.path, self.output_folder.as_ref().map(|(_, branch)| branch.clone()));
        match found {
            Err(cause) => self.unreadable(path, cause),
            Ok(about) if about.is_symlink() => self.refuse(path, "is a symbolic link; -f or -c follows it"),
            Ok(about) if about.is_dir() && settings.recursive => {
                let mirror = mirror.map(|mirror| mirror.below(path.file_name().unwrap_or_default()));
                walk(NamedFolder::at(&place, follows_link), mirror, self);
            }
            Ok(about) if about.is_dir() => self.warn(path, "is a directory -- ignored; -r enters it"),
            Ok(about) if !about.is_file() && settings.derives_names() && !settings.force => {
                self.warn(path, "is not a directory or a regular file -- ignored; -c reads it");
            }
            Ok(about) if about.is_file() && self.is_manifest(&place) => {
                self.refuse(path, "is the manifest of this run")
            }
            Ok(about) => self.file(place, mirror.as_ref(), &about, follows_link),
        }
    }

    /// `mirror` is the folder for its output, if that is not its own.
    fn file(&mut self, place: Place, mirror: Option<&NamedFolder>, about: &Stat, follows_link: bool) {
        let (settings, path) = (self.settings, &place.path);
        let mirrored = mirror.map(|mirror| mirror.place(place.name()));
        let is_walked = settings.recursive && !follows_link;
        let Some(target) = self.target(&place, mirrored.as_ref().unwrap_or(&place), is_walked) else {
            return;
        };
        if settings.removes_sources() && !settings.force && about.is_file() && about.links > 1 {
            let others = about.links - 1;
            return self.warn(
                path,
                &format!(
                    "has {others} other link{} -- unchanged; -f goes ahead",
                    if others == 1 { "" } else { "s" }
                ),
            );
        }
        (self.admitted)(Item { place, size: about.is_file().then_some(about.len), target, follows_link });
    }

    /// The output that is named after `base`; `None` if the name rules the file out.
    fn target(&self, source: &Place, base: &Place, is_walked: bool) -> Option<Target> {
        let (settings, path) = (self.settings, &source.path);
        let stripped = settings.without_suffix(&base.path);
        if !settings.derives_names() {
            let is_other_file = stripped.is_none() && settings.recursive && !settings.makes_output();
            return (!is_other_file).then(|| self.fixed_target());
        }
        match (&settings.action, stripped) {
            // Even with -f a walk leaves archives alone: they may be its own outputs.
            (Action::Compress, Some((_, suffix))) if !settings.force || is_walked => {
                let text = format!("already has {} suffix -- unchanged", printable(suffix));
                self.observer.notice(
                    path,
                    if settings.recursive { Event::Detail(&text) } else { Event::Remark(&text) },
                );
                None
            }
            (Action::Compress, _) => {
                Some(Target::File(base.sibling(with_suffix(&base.path, &settings.suffix))))
            }
            (Action::MakeIndex, stripped) if stripped.is_some() || !settings.recursive => {
                Some(Target::File(base.sibling(with_suffix(&base.path, index_suffix(source).as_ref()))))
            }
            (_, Some((plain, _))) => Some(Target::File(base.sibling(plain))),
            (_, None) => {
                let text = "unknown suffix -- ignored";
                self.observer.notice(
                    path,
                    if settings.recursive || settings.quiet {
                        Event::Detail(text)
                    } else {
                        Event::Warning(text)
                    },
                );
                None
            }
        }
    }
}
