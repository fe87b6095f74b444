//! Gives an output the owner, mode, times, extended attributes and ACL of its source.
//!
//! The owner comes last, since a process may be allowed to give a file away and not to change it
//! afterwards. The group comes first, so that its rights are never those of another.

use super::{Draft, Source};
use crate::storage::sys::{self, Time, attributes};
use std::ffi::{CStr, CString};
use std::fs::{File, Permissions};
use std::io;
use std::os::unix::fs::{PermissionsExt, fchown};

const SET_UID: u32 = 0o4000;
const SET_GID: u32 = 0o2000;
const GROUP_BITS: u32 = 0o070;

pub const ACL: &CStr = c"system.posix_acl_access";
const CAPABILITIES: &CStr = c"security.capability";
/// Attributes that describe one file's bytes or storage, and would be false of another.
const NOT_COPIED: [&str; 7] = [
    "security.ima",
    "security.evm",
    "trusted.overlay.",
    "user.overlay.",
    "trusted.SGI_",
    "btrfs.",
    "com.apple.decmpfs",
];

type Attribute = (CString, Vec<u8>);

/// The change of owner, and what that change wipes out.
pub struct Ownership {
    owner: u32,
    /// With its set-ID bits.
    mode: u32,
    capabilities: Option<Vec<u8>>,
}

impl Ownership {
    /// Only some users may give a file away, so a failure is not reported.
    pub fn apply(&self, file: &File) {
        if fchown(file, Some(self.owner), None).is_ok() {
            if self.mode & (SET_UID | SET_GID) != 0 {
                _ = file.set_permissions(Permissions::from_mode(self.mode));
            }
            if let Some(capabilities) = &self.capabilities {
                _ = attributes::set(file, CAPABILITIES, capabilities);
            }
        }
    }
}

/// An attribute that a file system does not take, or that this user may not touch, is no failure.
fn unless_unavailable<T: Default>(result: io::Result<T>) -> io::Result<T> {
    result.or_else(|error| if sys::is_unavailable(&error) { Ok(T::default()) } else { Err(error) })
}

fn read_attributes(file: &File) -> io::Result<Vec<Attribute>> {
    let mut found = Vec::new();
    for name in unless_unavailable(attributes::names(file))? {
        if !NOT_COPIED.iter().any(|prefix| name.as_bytes().starts_with(prefix.as_bytes()))
            && let Some(value) = unless_unavailable(attributes::get(file, &name).map(Some))?
        {
            found.push((name, value));
        }
    }
    Ok(found)
}

fn take(attributes: &mut Vec<Attribute>, name: &CStr) -> Option<Vec<u8>> {
    let index = attributes.iter().position(|(found, _)| found.as_c_str() == name)?;
    Some(attributes.remove(index).1)
}

/// The rights of the owning group. An ACL is a version word, then entries of a 16-bit tag, 16
/// bits of rights and a 32-bit id, all little-endian.
fn group_rights(acl: &mut [u8]) -> Option<&mut u8> {
    const OWNING_GROUP: [u8; 2] = [4, 0];
    acl.get_mut(4..)?.chunks_exact_mut(8).find(|entry| entry[..2] == OWNING_GROUP).map(|entry| &mut entry[2])
}

impl Draft {
    /// Sets all that it can, and reports the first failure.
    pub fn inherit(&mut self, source: &Source, modified: Option<Time>) -> io::Result<()> {
        let (file, about) = (&*self.file, &source.about);
        let has_group = self.about.group == about.group || fchown(file, None, Some(about.group)).is_ok();
        let (mut attributes, mut result) = match read_attributes(&source.file) {
            Ok(attributes) => (attributes, Ok(())),
            Err(error) => (Vec::new(), Err(error)),
        };
        let (acl, capabilities) = (take(&mut attributes, ACL), take(&mut attributes, CAPABILITIES));
        // Before the mode, which may forbid writing.
        for (name, value) in &attributes {
            result = result.and(unless_unavailable(attributes::set(file, name, value)));
        }
        result = result.and(unless_unavailable(attributes::copy_separate_acl(&source.file, file)));

        let mut mode = if has_group { about.mode } else { about.mode & !SET_GID };
        // Another group gets no more than everybody had.
        let mut for_group = if has_group { 0o7 } else { about.mode & 0o7 };
        let mut has_acl = false;
        if let Some(mut acl) = acl {
            if let Some(rights) = group_rights(&mut acl) {
                *rights &= for_group as u8;
                for_group = u32::from(*rights);
            }
            let set = attributes::set(file, ACL, &acl);
            has_acl = set.is_ok();
            result = result.and(unless_unavailable(set));
        }
        if !has_acl {
            // With an ACL these bits were its mask, which may allow more than the group had.
            mode &= !GROUP_BITS | for_group << 3;
            if self.traits.passes_on_acl {
                result = result.and(unless_unavailable(attributes::remove(file, ACL)));
            }
        }

        let is_ours = self.about.owner == about.owner;
        let mode_for_now = if is_ours { mode } else { mode & !SET_UID };
        // FAT gives all files one mode, and refuses to be told even that.
        if mode_for_now != self.about.mode || has_acl {
            result = result.and(file.set_permissions(Permissions::from_mode(mode_for_now)));
        }
        result = result.and(sys::set_times(file, about.accessed, modified.unwrap_or(about.modified)));

        if !is_ours {
            let ownership = Ownership { owner: about.owner, mode, capabilities };
            if self.traits.is_guarded {
                self.late_ownership = Some(ownership);
            } else {
                ownership.apply(file);
            }
        } else if let Some(capabilities) = capabilities {
            result = result.and(unless_unavailable(attributes::set(file, CAPABILITIES, &capabilities)));
        }
        result
    }
}
