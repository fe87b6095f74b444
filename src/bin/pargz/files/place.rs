//! A name in a folder, whether or not a file has it.

use super::sys::{At, Stat};
use super::{FileId, Folder};
use std::ffi::OsStr;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(Clone)]
pub struct Place {
    pub folder: Arc<Folder>,
    /// The whole path, for messages and manifests. Only its last part is ever given to the system.
    pub path: PathBuf,
}

/// Splits `path` into its folder and its last name. The name keeps any slashes after it, which ask for a
/// folder.
fn split(path: &Path) -> (&Path, &OsStr) {
    let bytes = path.as_os_str().as_bytes();
    let last = bytes.iter().rposition(|&byte| byte != b'/').unwrap_or(0);
    let start = bytes[..last].iter().rposition(|&byte| byte == b'/').map_or(0, |slash| slash + 1);
    (Path::new(OsStr::from_bytes(&bytes[..start])), OsStr::from_bytes(&bytes[start..]))
}

impl Place {
    /// A path that the user gave.
    pub fn named(path: &Path) -> Self {
        Self { folder: Folder::current().join(split(path).0), path: path.to_owned() }
    }

    /// Like [`named`](Self::named), but shares this place's `Folder` if `path` is in the same folder.
    pub fn named_sharing_folder(&self, path: &Path) -> Self {
        if split(path).0 == split(&self.path).0 { self.sibling(path.to_owned()) } else { Self::named(path) }
    }

    /// Another place in the same folder. `path` must differ from this place's only in its last part.
    pub fn sibling(&self, path: PathBuf) -> Self {
        Self { folder: self.folder.clone(), path }
    }

    pub fn name(&self) -> &OsStr {
        split(&self.path).1
    }

    pub fn at(&self) -> io::Result<At> {
        self.folder.open()?.at(self.name())
    }

    pub fn stat(&self, follows_link: bool) -> io::Result<Stat> {
        self.at()?.stat(follows_link)
    }

    /// The file that this place leads to, through any links.
    pub fn id(&self) -> Option<FileId> {
        self.stat(true).ok().map(|stat| stat.id)
    }

    pub fn folder_id(&self) -> Option<FileId> {
        self.folder.open().and_then(|folder| folder.stat()).ok().map(|stat| stat.id)
    }

    /// Whether both are one name in one folder, however they are spelled.
    pub fn is_same_as(&self, other: &Self) -> bool {
        self.name() == other.name() && self.folder_id().is_some_and(|id| other.folder_id() == Some(id))
    }

    /// This place and, while it is a symbolic link, where it leads.
    pub fn chain_of_links(&self) -> impl Iterator<Item = Self> {
        /// Linux follows no more links than this.
        const MOST_LINKS: usize = 40;
        std::iter::successors(Some(self.clone()), Self::follow_link).take(MOST_LINKS + 1)
    }

    fn follow_link(&self) -> Option<Self> {
        let path = PathBuf::from(self.at().and_then(|at| at.read_link()).ok()?);
        Some(Self { folder: self.folder.join(split(&path).0), path })
    }
}

#[cfg(test)]
#[test]
fn a_path_splits_before_its_last_name() {
    for (path, folder, name) in [
        ("a", "", "a"),
        ("d//a", "d//", "a"),
        ("/a", "/", "a"),
        ("d/e//", "d/", "e//"),
        ("/", "", "/"),
        ("", "", ""),
    ] {
        let (found_folder, found_name) = split(Path::new(path));
        assert_eq!((found_folder.to_str(), found_name.to_str()), (Some(folder), Some(name)));
    }
}
