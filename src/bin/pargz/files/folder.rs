//! Folders, through which every file is reached.
//!
//! A folder is opened from its parent, one name at a time. So a path may be of any length, nothing
//! above the current folder need be searchable, and a link that takes a folder's place during a
//! walk is not followed. Only the folders in use and a few recent ones are open at any time.

use super::DescriptorBudget;
use super::sys::{self, At, FileSystem, SEARCH_ONLY, Stat, attributes};
use crate::threads::lock;
use std::collections::VecDeque;
use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::io;
use std::os::fd::OwnedFd;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
use std::sync::{Arc, LazyLock, Mutex, OnceLock, Weak};

/// The folders that were opened last. They are kept open in case they are wanted again.
static RECENT: Mutex<VecDeque<Arc<OwnedFd>>> = Mutex::new(VecDeque::new());

/// A folder, known by its name in its parent, and opened when it is needed.
pub struct Folder {
    /// `None` for the current folder.
    parent: Option<Arc<Folder>>,
    name: OsString,
    follows_link: bool,
    opened: Mutex<Weak<OwnedFd>>,
    /// The traits of the folder, learned from the first output that is made in it.
    pub(super) traits: OnceLock<FolderTraits>,
}

/// A folder while it is held open.
#[derive(Clone, Default)]
pub struct OpenFolder {
    /// The nearest folder that could be opened. `None` for the current folder.
    start: Option<Arc<OwnedFd>>,
    /// The path from `start`, through folders that can be searched but not opened.
    prefix: Vec<u8>,
}

impl OpenFolder {
    pub fn at(&self, name: &OsStr) -> io::Result<At> {
        At::new(self.start.clone(), [&self.prefix, name.as_bytes()].concat())
    }

    pub fn stat(&self) -> io::Result<Stat> {
        self.at(".".as_ref())?.stat(true)
    }

    /// The folder as a file, to list or to sync.
    pub fn read(&self) -> io::Result<File> {
        self.at(".".as_ref())?.open(libc::O_RDONLY | libc::O_DIRECTORY, 0)
    }
}

/// What holds for every output in one folder.
#[derive(Clone, Copy)]
pub struct FolderTraits {
    pub file_system: FileSystem,
    /// Whether new files get a default ACL.
    pub passes_on_acl: bool,
    /// Whether the folder is sticky and somebody else's. A file that has been given away cannot be renamed
    /// in such a folder.
    pub is_foreign_sticky: bool,
}

impl FolderTraits {
    /// Learns the traits from `new_file`, which has just been made in `folder`.
    pub fn of(folder: &OpenFolder, new_file: &File) -> Self {
        const STICKY: u32 = 0o1000;
        Self {
            file_system: FileSystem::of(new_file),
            passes_on_acl: attributes::get(new_file, attributes::ACL).is_ok(),
            is_foreign_sticky: folder
                .stat()
                .is_ok_and(|stat| stat.mode & STICKY != 0 && stat.owner != sys::effective_user()),
        }
    }
}

impl Folder {
    fn new(parent: Option<Arc<Self>>, name: &OsStr, follows_link: bool) -> Arc<Self> {
        Arc::new(Self {
            parent,
            name: name.to_owned(),
            follows_link,
            opened: Mutex::default(),
            traits: OnceLock::new(),
        })
    }

    pub fn current() -> Arc<Self> {
        static CURRENT: LazyLock<Arc<Folder>> = LazyLock::new(|| Folder::new(None, "".as_ref(), true));
        CURRENT.clone()
    }

    pub fn child(self: &Arc<Self>, name: &OsStr, follows_link: bool) -> Arc<Self> {
        Self::new(Some(self.clone()), name, follows_link)
    }

    /// The folder that the user means by `path`, from this one and through any links.
    pub fn join(self: &Arc<Self>, path: &Path) -> Arc<Self> {
        let start = if path.is_absolute() { Self::current() } else { self.clone() };
        path.iter().filter(|&name| name != ".").fold(start, |folder, name| folder.child(name, true))
    }

    pub fn open(&self) -> io::Result<OpenFolder> {
        self.open_with(&mut |_, error| Err(error))
    }

    pub fn list(&self) -> io::Result<Vec<OsString>> {
        sys::list(self.open()?.read()?)
    }

    /// Opens the folder, and makes what is missing of it. `made_in` is told each folder that gets
    /// a new entry.
    pub fn make(&self, made_in: &mut dyn FnMut(&Arc<Self>)) -> io::Result<OpenFolder> {
        self.open_with(&mut |(parent, at), error| {
            if error.kind() != io::ErrorKind::NotFound {
                return Err(error);
            }
            made_in(parent);
            at.make_folder().or_else(|error| match error.kind() {
                io::ErrorKind::AlreadyExists => Ok(()),
                _ => Err(error),
            })
        })
    }

    /// Opens the folder from its nearest open ancestor. For a folder on the way that does not open,
    /// `recover` is called, and if that succeeds the folder is tried once more.
    fn open_with(&self, recover: &mut Recover<'_>) -> io::Result<OpenFolder> {
        let mut closed = Vec::new();
        let mut nearest = self;
        let mut open = OpenFolder::default();
        while let Some(parent) = &nearest.parent {
            open.start = lock(&nearest.opened).upgrade();
            if open.start.is_some() {
                break;
            }
            closed.push((nearest, parent));
            nearest = parent;
        }
        for (folder, parent) in closed.into_iter().rev() {
            let at = open.at(&folder.name)?;
            let attempt = || at.open(SEARCH_ONLY | if folder.follows_link { 0 } else { libc::O_NOFOLLOW }, 0);
            match attempt().or_else(|error| recover((parent, &at), error).and_then(|()| attempt())) {
                Ok(file) => open = OpenFolder { start: Some(folder.keep(file)), prefix: Vec::new() },
                Err(error) if folder.follows_link && sys::is_unavailable(&error) && at.stat(true).is_ok() => {
                    open.prefix.extend(folder.name.as_bytes());
                    open.prefix.push(b'/');
                }
                Err(error) => return Err(error),
            }
        }
        Ok(open)
    }

    /// Remembers `file` as this folder's descriptor, and keeps it open among the recent ones.
    fn keep(&self, file: File) -> Arc<OwnedFd> {
        let mut opened = lock(&self.opened);
        // Another thread may have opened it meanwhile.
        opened.upgrade().unwrap_or_else(|| {
            let file = Arc::new(OwnedFd::from(file));
            *opened = Arc::downgrade(&file);
            let mut recent = lock(&RECENT);
            recent.push_front(file.clone());
            recent.truncate(DescriptorBudget::get().cached_folders);
            file
        })
    }
}

/// Is given the parent and name of a folder that did not open, and the error, and may remove the cause.
type Recover<'a> = dyn FnMut((&Arc<Folder>, &At), io::Error) -> io::Result<()> + 'a;

impl Drop for Folder {
    /// Drops the ancestors in a loop, since recursion in a deep tree would overflow the stack.
    fn drop(&mut self) {
        let mut parent = self.parent.take();
        while let Some(mut last_owner) = parent.and_then(Arc::into_inner) {
            parent = last_owner.parent.take();
        }
    }
}
