//! Gives an output the owner, mode, times, extended attributes and ACL of its source.
//!
//! The owner comes last, since a process may be allowed to give a file away and not to change it
//! afterwards. The group comes first, so that its rights are never those of another.

use super::ownership::{Ownership, SET_GID, SET_UID, only_lack_of_space};
use super::sys::attributes::{self, ACL, CAPABILITIES};
use super::sys::{self, Time};
use super::{InputFile, TempOutput};
use std::ffi::{CStr, CString};
use std::fs::{File, Permissions};
use std::io;
use std::os::unix::fs::{PermissionsExt, fchown};

const GROUP_BITS: u32 = 0o070;
const OTHER_BITS: u32 = 0o007;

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

/// Why an output lacks some of its source's metadata, in order of gravity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Shortfall {
    ModeOrTime,
    Attribute,
    /// The disk or quota is full. ext4 also reports this for attributes that together are too large for it.
    NoSpace,
}

/// The gravest failure so far.
#[derive(Default)]
struct Failures(Option<(Shortfall, io::Error)>);

impl Failures {
    fn note(&mut self, shortfall: Shortfall, result: io::Result<()>) {
        let Err(cause) = result else { return };
        let shortfall = if sys::is_out_of_space(&cause) { Shortfall::NoSpace } else { shortfall };
        if self.0.as_ref().is_none_or(|(gravest, _)| *gravest < shortfall) {
            self.0 = Some((shortfall, cause));
        }
    }

    fn note_attribute(&mut self, result: io::Result<()>) {
        self.note(Shortfall::Attribute, unless_unavailable(result));
    }
}

/// An attribute that a file system does not take, that this user may not touch, or that has gone,
/// is no failure.
fn unless_unavailable<T: Default>(result: io::Result<T>) -> io::Result<T> {
    #[cfg(not(target_os = "linux"))]
    use libc::ENOATTR;
    #[cfg(target_os = "linux")]
    use libc::ENODATA as ENOATTR;
    result.or_else(|error| {
        let is_declined = sys::is_any_of(&error, &[libc::E2BIG, libc::ERANGE, ENOATTR]);
        if is_declined || sys::is_unavailable(&error) { Ok(T::default()) } else { Err(error) }
    })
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

// The tags of an ACL's entries.
const NAMED_USER: u8 = 2;
const OWNING_GROUP: u8 = 4;
const NAMED_GROUP: u8 = 8;

/// The rights in the entries of `acl` that have `tag`. An ACL is a version word, then entries of a
/// 16-bit tag, 16 bits of rights and a 32-bit id, all little-endian.
fn rights(acl: &mut [u8], tag: u8) -> impl Iterator<Item = &mut u8> {
    let entries = acl.get_mut(4..).unwrap_or_default().chunks_exact_mut(8);
    entries.filter(move |entry| entry[..2] == [tag, 0]).map(|entry| &mut entry[2])
}

/// The rights that every entry with `tag` gives.
fn least_rights(acl: &mut [u8], tag: u8) -> u32 {
    rights(acl, tag).fold(0o7, |least, rights| least & u32::from(*rights))
}

impl TempOutput {
    /// Gives the output all of the metadata of `source` that it can, and reports the gravest failure.
    /// `modified` takes the place of the source's modification time.
    pub fn inherit(
        &mut self,
        source: &InputFile,
        modified: Option<Time>,
    ) -> Result<(), (Shortfall, io::Error)> {
        let file = &*self.file;
        let stat = &source.stat;
        let mut failures = Failures::default();
        let regrouped =
            if self.stat.group == stat.group { Ok(()) } else { fchown(file, None, Some(stat.group)) };
        let has_group = regrouped.is_ok();
        failures.note_attribute(only_lack_of_space(regrouped));
        let mut attributes = Vec::new();
        failures.note_attribute(read_attributes(&source.file).map(|found| attributes = found));
        let acl = take(&mut attributes, ACL);
        let capabilities = take(&mut attributes, CAPABILITIES);
        // Setting attributes needs the right to write, which the source's mode, or the umask, may deny.
        let needs_right = !attributes.is_empty() && self.stat.mode & 0o200 == 0;
        if needs_right {
            _ = file.set_permissions(Permissions::from_mode(0o600));
        }
        for (name, value) in &attributes {
            failures.note_attribute(attributes::set(file, name, value));
        }
        failures.note_attribute(attributes::copy_separate_acl(&source.file, file));

        let mut mode = stat.mode;
        let mut acl = acl.unwrap_or_default();
        // With an ACL the group's bits are a mask, which may allow more than the group has.
        let mask = (mode & GROUP_BITS) >> 3;
        let mut for_group = mask & least_rights(&mut acl, OWNING_GROUP);
        if !has_group {
            // The old group's members count as others now, and some others as the group.
            for_group &= mode;
            mode &= !(SET_GID | OTHER_BITS) | for_group;
            rights(&mut acl, OWNING_GROUP).for_each(|rights| *rights = for_group as u8);
        }
        let mut has_acl = false;
        if !acl.is_empty() {
            let set = attributes::set(file, ACL, &acl);
            has_acl = set.is_ok();
            failures.note_attribute(set);
            if !has_acl {
                // Without the ACL, whoever it names falls back on the rights of the group or of others.
                for_group &= least_rights(&mut acl, NAMED_USER);
                mode &= !OTHER_BITS
                    | (mask & least_rights(&mut acl, NAMED_USER) & least_rights(&mut acl, NAMED_GROUP));
            }
        }
        if !has_acl {
            mode &= !GROUP_BITS | for_group << 3;
            if self.traits.passes_on_acl {
                failures.note_attribute(attributes::remove(file, ACL));
            }
        }

        let is_ours = self.stat.owner == stat.owner;
        let mode_for_now = if is_ours { mode } else { mode & !SET_UID };
        // FAT gives all files one mode and refuses even a call that sets that mode, so none is made
        // needlessly.
        if mode_for_now != self.stat.mode || has_acl || needs_right {
            failures.note(Shortfall::ModeOrTime, file.set_permissions(Permissions::from_mode(mode_for_now)));
        }
        failures.note(
            Shortfall::ModeOrTime,
            sys::set_times(file, stat.accessed, modified.unwrap_or(stat.modified)),
        );

        if !is_ours {
            let ownership = Ownership { owner: stat.owner, mode, capabilities };
            if self.traits.is_foreign_sticky {
                self.late_ownership = Some(ownership);
            } else {
                failures.note_attribute(ownership.apply(file));
            }
        } else if let Some(capabilities) = capabilities {
            failures.note_attribute(attributes::set(file, CAPABILITIES, &capabilities));
        }
        failures.0.map_or(Ok(()), Err)
    }
}
