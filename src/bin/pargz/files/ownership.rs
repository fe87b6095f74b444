//! Giving an output to the owner of its source.

use super::sys;
use super::sys::attributes::{self, CAPABILITIES};
use std::fs::{File, Permissions};
use std::io;
use std::os::unix::fs::{PermissionsExt, fchown};

pub const SET_UID: u32 = 0o4000;
pub const SET_GID: u32 = 0o2000;

/// A new owner, and the set-ID bits and capabilities that must be put back after the change.
pub struct Ownership {
    pub owner: u32,
    pub mode: u32,
    pub capabilities: Option<Vec<u8>>,
}

impl Ownership {
    pub fn apply(&self, file: &File) -> io::Result<()> {
        let applied = fchown(file, Some(self.owner), None).and_then(|()| {
            if self.mode & (SET_UID | SET_GID) != 0 {
                _ = file.set_permissions(Permissions::from_mode(self.mode));
            }
            self.capabilities.iter().try_for_each(|value| attributes::set(file, CAPABILITIES, value))
        });
        only_lack_of_space(applied)
    }
}

/// Ignores every error but a full disk, since only some users may change an owner or a group.
pub fn only_lack_of_space(result: io::Result<()>) -> io::Result<()> {
    result.or_else(|error| if sys::is_out_of_space(&error) { Err(error) } else { Ok(()) })
}
