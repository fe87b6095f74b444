//! Visits the files under a folder in a stable order, without following links.

use crate::files::{Folder, Place, Stat, is_temporary_name};
use std::ffi::OsStr;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A folder, and the path that messages show for it.
#[derive(Clone)]
pub struct NamedFolder {
    folder: Arc<Folder>,
    path: PathBuf,
}

impl NamedFolder {
    pub fn named(path: &Path) -> Self {
        Self { folder: Folder::current().join(path), path: path.to_owned() }
    }

    /// The folder whose name is `place`.
    pub fn at(place: &Place, follows_link: bool) -> Self {
        Self { folder: place.folder.child(place.name(), follows_link), path: place.path.clone() }
    }

    pub fn place(&self, name: &OsStr) -> Place {
        Place { folder: self.folder.clone(), path: self.path.join(name) }
    }

    /// The subfolder `name` of an output folder. Links are followed, as `mkdir -p` does.
    pub fn below(&self, name: &OsStr) -> Self {
        Self { folder: self.folder.join(name.as_ref()), path: self.path.join(name) }
    }
}

pub struct Entry<'a> {
    pub place: Place,
    pub stat: Stat,
    /// The folder under `--output-dir` that corresponds to the entry's own folder.
    pub mirror: Option<&'a NamedFolder>,
}

pub trait Visitor {
    /// Is told of each entry of a folder. Returns whether the walk is to enter it.
    fn visit(&mut self, entry: &Entry<'_>) -> bool;
    fn unreadable(&mut self, path: &Path, cause: io::Error);
}

/// Visits everything under `root`. A folder is listed whole before any entry is visited, so outputs made in
/// it are not met.
pub fn walk(root: NamedFolder, mirror: Option<NamedFolder>, visitor: &mut dyn Visitor) {
    let mut branches = vec![(root, mirror)];
    while let Some((branch, mirror)) = branches.pop() {
        let mut names = match branch.folder.list() {
            Ok(names) => names,
            Err(cause) => {
                visitor.unreadable(&branch.path, cause);
                continue;
            }
        };
        names.sort_unstable();
        let depth = branches.len();
        for name in names.into_iter().filter(|name| !is_temporary_name(name)) {
            let place = branch.place(&name);
            match place.stat(false) {
                Err(cause) => visitor.unreadable(&place.path, cause),
                Ok(stat) => {
                    let entry = Entry { place, stat, mirror: mirror.as_ref() };
                    if visitor.visit(&entry) {
                        branches.push((
                            NamedFolder::at(&entry.place, false),
                            entry.mirror.map(|mirror| mirror.below(&name)),
                        ));
                    }
                }
            }
        }
        branches[depth..].reverse();
    }
}
