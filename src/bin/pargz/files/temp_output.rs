//! An output that is written under a temporary name, until it is published under its own.

use super::folder::FolderTraits;
use super::ownership::Ownership;
use super::sys::{self, FileSystem, Stat, sync_file};
use super::temp_name::TemporaryName;
use super::{Descriptor, FileId, Place, cannot};
use crate::failure::Result;
use std::fs::File;
use std::io;
use std::sync::Arc;

/// Who may use a temporary output.
#[derive(Clone, Copy)]
pub struct Access {
    /// Whether the file has mode 0600 until it takes that of its source. If not, it has the mode of any new
    /// file.
    pub is_private: bool,
    /// Whether it is to be read back or mapped, which an object store may not allow.
    pub is_readable: bool,
}

pub struct TempOutput {
    pub file: Arc<File>,
    pub(super) name: TemporaryName,
    pub(super) target: Place,
    pub(super) stat: Stat,
    pub(super) traits: FolderTraits,
    pub(super) late_ownership: Option<Ownership>,
}

/// A finished and closed output that still has its temporary name.
pub struct ClosedOutput {
    pub(super) name: TemporaryName,
    pub(super) target: Place,
    pub(super) id: FileId,
    pub(super) file_system: FileSystem,
    /// A change of owner that must wait until the file has been renamed.
    pub(super) late_ownership: Option<(Ownership, Arc<File>)>,
}

impl TempOutput {
    /// An empty file beside `target`.
    pub fn create(target: &Place, access: Access) -> Result<Self> {
        let failed = |cause: io::Error| cannot("create", &target.path, cause);
        let mode = if access.is_private { 0o600 } else { 0o666 };
        let create = |flags: libc::c_int| TemporaryName::create(target.folder.open()?, flags, mode);
        let (file, name) = match create(if access.is_readable { libc::O_RDWR } else { libc::O_WRONLY }) {
            Err(error) if access.is_readable && sys::is_unavailable(&error) => create(libc::O_WRONLY),
            result => result,
        }
        .map_err(failed)?;
        let stat = Stat::of(&file).map_err(failed)?;
        let traits = *target.folder.traits.get_or_init(|| FolderTraits::of(&name.folder, &file));
        Ok(Self { file: Arc::new(file), name, target: target.clone(), stat, traits, late_ownership: None })
    }

    pub fn sync(&self) -> Result<()> {
        sync_file(&self.file).map_err(|cause| cannot("sync", &self.target.path, cause))
    }

    pub fn close(self) -> Result<ClosedOutput> {
        let Self { file, name, target, stat, traits, late_ownership } = self;
        let late_ownership = late_ownership.map(|ownership| (ownership, file.clone()));
        Descriptor::new(file).close().map_err(|cause| cannot("write", &target.path, cause))?;
        Ok(ClosedOutput { name, target, id: stat.id, file_system: traits.file_system, late_ownership })
    }
}
