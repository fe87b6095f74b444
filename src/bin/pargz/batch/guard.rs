//! The files that a run reads, now or later. No output replaces one, not even under `-f`.
//!
//! Files are known by device and inode, so it does not matter how an output came by its name.

use super::event::SilentObserver;
use super::{Action, Settings, admit, is_standard_stream};
use crate::failure::{Result, refused};
use crate::files::{FileId, Place, Stat};
use crate::text::printable;
use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::OnceLock;

/// Knows which files the run reads, and refuses outputs that would replace them.
pub struct Guard {
    paths: Vec<PathBuf>,
    operands: HashSet<FileId>,
    /// The index and the manifest being checked, each with the words for its role in messages.
    side_files: Vec<(FileId, &'static str)>,
    /// The files under the operands. Finding them takes a walk of its own, which is made when an
    /// output first finds a file in its place.
    walked: OnceLock<HashSet<FileId>>,
}

/// The files through which `place` is read: the file that it leads to, and every link on the way.
fn files_behind(place: &Place) -> Vec<FileId> {
    if is_standard_stream(&place.path) {
        return Stat::of(&std::io::stdin()).iter().map(|stat| stat.id).collect();
    }
    place.chain_of_links().filter_map(|link| link.stat(false).ok()).map(|stat| stat.id).collect()
}

impl Guard {
    pub const INPUT: &str = "also an input";

    pub fn new(paths: &[PathBuf], settings: &Settings) -> Self {
        let mut guard = Self {
            paths: Vec::new(),
            operands: HashSet::new(),
            side_files: Vec::new(),
            walked: OnceLock::new(),
        };
        if settings.may_replace() || settings.manifest.is_some() {
            guard.paths = paths.to_vec();
            guard.operands =
                admit::operands_to_guard(paths, settings).flat_map(|place| files_behind(&place)).collect();
            for (path, role) in
                [(&settings.index, "the index"), (&settings.check, "the manifest being checked")]
            {
                let files = path.iter().flat_map(|path| files_behind(&Place::named(path)));
                guard.side_files.extend(files.map(|id| (id, role)));
            }
        }
        guard
    }

    /// The role of a file in words, such as "the index", if the command line names it for reading.
    pub fn named_role(&self, id: FileId) -> Option<&'static str> {
        let side_file = self.side_files.iter().find(|(file, _)| *file == id).map(|(_, role)| *role);
        side_file.or(self.operands.contains(&id).then_some(Self::INPUT))
    }

    /// Refuses an output that would replace a file which the run reads.
    pub fn check(&self, target: &Place, settings: &Settings) -> Result<()> {
        match settings.may_replace().then(|| self.role_of(target, settings)).flatten() {
            Some(role) => Err(refused(format!("the output {} is {role}", printable(&target.path)))),
            None => Ok(()),
        }
    }

    /// The role in words of the file at `target`, if the run reads that file.
    fn role_of(&self, target: &Place, settings: &Settings) -> Option<&'static str> {
        let walk = || {
            let mut files = HashSet::new();
            admit::each(&self.paths, settings, &SilentObserver, &mut |item| match item.id {
                Some(id) if !item.follows_link => _ = files.insert(id),
                _ => files.extend(files_behind(&item.place)),
            });
            files
        };
        let id = target.stat(false).ok()?.id;
        // Our own walk follows no link, and takes archives only to decode and other files only to compress.
        let may_be_walked = settings.rules.walks_as_named
            || (settings.action != Action::Compress && settings.without_suffix(&target.path).is_some());
        let is_walked = || settings.recursive && may_be_walked && self.walked.get_or_init(walk).contains(&id);
        self.named_role(id).or_else(|| is_walked().then_some(Self::INPUT))
    }
}
