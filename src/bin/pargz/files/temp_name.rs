//! The temporary name of an output, and how it becomes the final name, even on file systems that lack some
//! kinds of rename or link.

use super::folder::OpenFolder;
use super::registry;
use super::sys::{self, At};
use crate::threads::lock;
use std::ffi::OsStr;
use std::fs::File;
use std::hash::{BuildHasher, RandomState};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::sync::Mutex;

const PREFIX: &str = ".pargz-";
const RANDOM_LEN: usize = 10;
const SUFFIX: &str = ".tmp";

/// Whether `name` is that of a temporary output, of this run or another.
pub fn is_temporary_name(name: &OsStr) -> bool {
    let random =
        name.as_bytes().strip_prefix(PREFIX.as_bytes()).and_then(|rest| rest.strip_suffix(SUFFIX.as_bytes()));
    random.is_some_and(|random| random.len() == RANDOM_LEN && random.iter().all(u8::is_ascii_alphanumeric))
}

fn random_name(folder: &OpenFolder, suffix: &str) -> io::Result<At> {
    // The name has only one letter case, since some file systems do not tell cases apart.
    let digits = std::iter::successors(Some(RandomState::new().hash_one(0)), |number| Some(number / 36));
    let random: String =
        digits.take(RANDOM_LEN).filter_map(|number| char::from_digit((number % 36) as u32, 36)).collect();
    folder.at(format!("{PREFIX}{random}{suffix}").as_ref())
}

fn is_taken(error: &io::Error) -> bool {
    error.kind() == io::ErrorKind::AlreadyExists
}

/// The name of a temporary file. Dropping it deletes the file, unless that has been renamed.
pub struct TemporaryName {
    pub folder: OpenFolder,
    entry: registry::Entry,
    is_in_use: bool,
}

impl TemporaryName {
    pub fn create(folder: OpenFolder, access: libc::c_int, mode: u32) -> io::Result<(File, Self)> {
        const TRIES: usize = 16;
        let create = |name: &At| name.open(access | libc::O_CREAT | libc::O_EXCL, mode);
        let mut attempts =
            std::iter::repeat_with(|| registry::register(random_name(&folder, SUFFIX)?, create)).take(TRIES);
        let made = attempts.find(|made| !made.as_ref().is_err_and(is_taken));
        let (file, entry) = made.unwrap_or(Err(io::ErrorKind::AlreadyExists.into()))?;
        Ok((file, Self { folder, entry, is_in_use: true }))
    }

    pub fn at(&self) -> &At {
        &self.entry.name
    }

    /// Gives the file the name `to`, unless that is taken.
    pub fn rename_if_vacant(&mut self, to: &At) -> io::Result<()> {
        /// Keeps two outputs of this run from both finding a name vacant.
        static LOOK_AND_RENAME: Mutex<()> = Mutex::new(());
        let from = &self.entry.name;
        match from.rename_exclusively(to) {
            Err(error) if sys::is_unavailable(&error) => {}
            result => return result.map(|()| self.is_in_use = false),
        }
        // A file system without hard links may give any of many errors here. A real error recurs in the
        // rename.
        match from.link(to) {
            Err(error) if !is_taken(&error) => {}
            result => return result,
        }
        let _alone = lock(&LOOK_AND_RENAME);
        match to.stat(false) {
            Ok(_) => Err(io::Error::from_raw_os_error(libc::EEXIST)),
            Err(error) if error.kind() == io::ErrorKind::NotFound => {
                from.rename(to).map(|()| self.is_in_use = false)
            }
            Err(error) => Err(error),
        }
    }

    /// Gives the file the name `to`, in place of the file that has it.
    pub fn rename_over(&mut self, to: &At) -> io::Result<()> {
        let from = &self.entry.name;
        from.rename(to).or_else(|error| {
            if !is_taken(&error) && !sys::is_unavailable(&error) {
                return Err(error);
            }
            // Some servers, of SFTP for one, rename only to a vacant name.
            // For a moment the old file is the only one, so it gets no name that invites deletion.
            let aside = random_name(&self.folder, ".old")?;
            registry::uninterrupted(|| {
                if to.stat(false)?.is_dir() || to.rename(&aside).is_err() {
                    return Err(error);
                }
                from.rename(to).inspect(|()| _ = aside.unlink()).inspect_err(|_| _ = aside.rename(to))
            })
        })?;
        self.is_in_use = false;
        Ok(())
    }
}

impl Drop for TemporaryName {
    fn drop(&mut self) {
        if self.is_in_use {
            _ = self.entry.name.unlink();
        }
    }
}
