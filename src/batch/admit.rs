//! Turns the paths given into the files to work on, and passes over the rest as gzip does.

use super::names::{is_standard_stream, with_suffix, without_suffix};
use super::walk::walk;
use super::{Action, Destination, Event, Observer, Settings};
use crate::error::{Error, ErrorKind, Result};
use crate::storage::custody::{FileId, Source, file_id, file_id_at};
use crate::text::printable;
use std::fs::{self, Metadata};
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

pub struct Item {
    pub path: PathBuf,
    /// `None` for standard input and anything but a regular file.
    pub size: Option<u64>,
    pub target: Target,
    follows_link: bool,
}

#[derive(Clone)]
pub enum Target {
    Nowhere,
    StandardOutput,
    File(PathBuf),
}

impl Item {
    pub fn open(&self) -> Result<Source> {
        if is_standard_stream(&self.path) {
            Source::standard_input()
        } else {
            Source::open(&self.path, self.follows_link, self.size.is_some())
        }
    }
}

/// Calls `admitted` for each file, in order, and tells `observer` of those passed over.
pub fn each(paths: &[PathBuf], settings: &Settings, observer: &dyn Observer, admitted: &mut dyn FnMut(Item)) {
    let own_files = [&settings.manifest, &settings.check].into_iter().flatten();
    let own_files = own_files.filter_map(|path| file_id_at(path)).collect();
    let mut gate = Gate { settings, observer, admitted, own_files };
    for path in paths {
        gate.named(path);
    }
}

/// The file that a name on the command line means: an archive may be named without its suffix.
pub fn look_up(path: &Path, settings: &Settings, follows_link: bool) -> (PathBuf, io::Result<Metadata>) {
    let look = |path: &Path| if follows_link { fs::metadata(path) } else { fs::symlink_metadata(path) };
    let found = look(path);
    if settings.action != Action::Compress
        && found.as_ref().is_err_and(|error| error.kind() == io::ErrorKind::NotFound)
    {
        let archive = with_suffix(path, &settings.suffix);
        if let Ok(about) = look(&archive) {
            return (archive, Ok(about));
        }
    }
    (path.to_owned(), found)
}

struct Gate<'a> {
    settings: &'a Settings,
    observer: &'a dyn Observer,
    admitted: &'a mut dyn FnMut(Item),
    /// The run's manifests, which a walk leaves alone.
    own_files: Vec<FileId>,
}

impl Gate<'_> {
    fn unreadable(&self, path: &Path, cause: io::Error) {
        self.observer.notice(path, Event::Failed(&Error::io(ErrorKind::Read, "cannot open", cause)));
    }

    fn warn(&self, path: &Path, text: &str) {
        self.observer.notice(path, Event::Warning(text));
    }

    /// The target where it does not depend on the input's name.
    fn fixed_target(&self) -> Target {
        match &self.settings.destination {
            _ if !self.settings.makes_output() => Target::Nowhere,
            Destination::File(path) => Target::File(path.clone()),
            _ => Target::StandardOutput,
        }
    }

    fn named(&mut self, path: &Path) {
        let settings = self.settings;
        if is_standard_stream(path) {
            let target = self.fixed_target();
            return (self.admitted)(Item { path: path.to_owned(), size: None, target, follows_link: true });
        }
        let follows_link = settings.force || !(settings.derives_names() || settings.removes_sources());
        let (path, found) = look_up(path, settings, follows_link);
        let last_part = Path::new(path.file_name().unwrap_or_default());
        match found {
            Err(cause) => self.unreadable(&path, cause),
            Ok(about) if about.is_symlink() => {
                self.observer
                    .notice(&path, Event::Failed(&Error::refused("is a symbolic link; -f or -c follows it")));
            }
            Ok(about) if about.is_dir() && settings.recursive => self.tree(&path, last_part),
            Ok(about) if about.is_dir() => self.warn(&path, "is a directory -- ignored; -r enters it"),
            Ok(about) if !about.is_file() && settings.derives_names() && !settings.force => {
                self.warn(&path, "is not a directory or a regular file -- ignored; -c reads it");
            }
            Ok(about) => self.file(&path, last_part, &about, follows_link),
        }
    }

    /// `mirrored` is where `root` goes in an output folder.
    fn tree(&mut self, root: &Path, mirrored: &Path) {
        walk(root, &mut |below, found| {
            let path = if below.as_os_str().is_empty() { root.to_owned() } else { root.join(below) };
            match found {
                Err(cause) => self.unreadable(&path, cause),
                Ok(about) if about.is_dir() && self.is_output_folder(&about) => {
                    self.observer.notice(&path, Event::Remark("is the output folder -- not entered"))
                }
                Ok(about) if about.is_dir() => return true,
                Ok(about) if about.is_symlink() => self.warn(&path, "is a symbolic link -- ignored"),
                Ok(about) if !about.is_file() => {
                    self.warn(&path, "is not a directory or a regular file -- ignored")
                }
                Ok(about) if self.own_files.contains(&file_id(&about)) => {}
                Ok(about) => self.file(&path, &mirrored.join(below), &about, false),
            }
            false
        });
    }

    fn is_output_folder(&self, about: &Metadata) -> bool {
        matches!(&self.settings.destination, Destination::Folder(folder) if file_id_at(folder) == Some(file_id(about)))
    }

    fn file(&mut self, path: &Path, mirrored: &Path, about: &Metadata, follows_link: bool) {
        let settings = self.settings;
        let Some(target) = self.target(path, mirrored, settings.recursive && !follows_link) else { return };
        if settings.removes_sources() && !settings.force && about.is_file() && about.nlink() > 1 {
            let others = about.nlink() - 1;
            return self.warn(
                path,
                &format!(
                    "has {others} other link{} -- unchanged; -f goes ahead",
                    if others == 1 { "" } else { "s" }
                ),
            );
        }
        (self.admitted)(Item {
            path: path.to_owned(),
            size: about.is_file().then_some(about.len()),
            target,
            follows_link,
        });
    }

    /// `None` if the name rules the file out.
    fn target(&self, path: &Path, mirrored: &Path, is_walked: bool) -> Option<Target> {
        let settings = self.settings;
        let base = match &settings.destination {
            Destination::Folder(folder) => &folder.join(mirrored),
            _ => path,
        };
        let stripped = without_suffix(base, &settings.suffix);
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
            (Action::Compress, _) => Some(Target::File(with_suffix(base, &settings.suffix))),
            (_, Some((plain, _))) => Some(Target::File(plain)),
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
