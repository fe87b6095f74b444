//! Visits the files under a folder in a stable order, without following links.

use crate::storage::custody::is_temporary_name;
use std::fs::{self, Metadata};
use std::io;
use std::path::{Path, PathBuf};

/// Calls `visit` with each entry's path below `root`, and enters a folder if that returns true.
/// A folder is listed whole before any entry is visited, so outputs made in it are not met.
pub fn walk(root: &Path, visit: &mut dyn FnMut(&Path, io::Result<Metadata>) -> bool) {
    let mut folders = vec![PathBuf::new()];
    while let Some(folder) = folders.pop() {
        let listed = fs::read_dir(root.join(&folder))
            .and_then(|entries| entries.map(|entry| Ok(entry?.file_name())).collect());
        let mut names: Vec<_> = match listed {
            Ok(names) => names,
            Err(error) => {
                visit(&folder, Err(error));
                continue;
            }
        };
        names.sort_unstable();
        let depth = folders.len();
        for name in names.into_iter().filter(|name| !is_temporary_name(name)) {
            let below = folder.join(name);
            if visit(&below, fs::symlink_metadata(root.join(&below))) {
                folders.push(below);
            }
        }
        folders[depth..].reverse();
    }
}
