//! From the name of an input to the name of its output.

use super::rules::Suffix;
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub fn with_suffix(path: &Path, suffix: &OsStr) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// If `path` ends in `own` or a `known` suffix, returns the name that it decompresses to, and the suffix as
/// it is spelled in `path`.
pub fn without_suffix<'a>(
    path: &'a Path,
    own: Option<&OsStr>,
    known: &[&[Suffix]],
    ignores_case: bool,
) -> Option<(PathBuf, &'a OsStr)> {
    let name = path.as_os_str().as_bytes();
    let known = known.iter().copied().flatten().map(|(suffix, instead)| (suffix.as_bytes(), *instead));
    // The longest suffix wins, so `-S z` does not turn `x.gz` into `x.g`. A known suffix wins a tie.
    let matches =
        own.map(|own| (own.as_bytes(), "")).into_iter().chain(known).filter_map(|(suffix, instead)| {
            let (stem, found) = name.split_at(name.len().checked_sub(suffix.len())?);
            let has_name = !matches!(stem.last(), None | Some(b'/'));
            let is_same = found == suffix || (ignores_case && found.eq_ignore_ascii_case(suffix));
            (has_name && is_same).then_some((stem, found, instead))
        });
    let (stem, found, instead) = matches.max_by_key(|(_, found, _)| found.len())?;
    Some((with_suffix(Path::new(OsStr::from_bytes(stem)), instead.as_ref()), OsStr::from_bytes(found)))
}

/// `target` with its file name replaced by the last part of `stored`, the name in a header, if that part is
/// a usable name.
pub fn restored(target: &Path, stored: &[u8]) -> PathBuf {
    match stored.rsplit(|&byte| byte == b'/').next() {
        None | Some(b"" | b"." | b"..") => target.to_owned(),
        Some(name) => target.with_file_name(OsStr::from_bytes(name)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn plain(name: &str, custom: &str) -> Option<String> {
        without_suffix(
            Path::new(name),
            Some(custom.as_ref()),
            crate::batch::rules::Rules::PARGZ.suffixes,
            true,
        )
        .map(|(path, _)| path.display().to_string())
    }

    #[test]
    fn suffixes_come_off_in_any_case() {
        for (name, expected) in
            [("a.gz", "a"), ("d/a.GZ", "d/a"), ("a.TgZ", "a.tar"), ("a.tar.gz", "a.tar"), ("a_z", "a")]
        {
            assert_eq!(plain(name, ".gz").as_deref(), Some(expected));
        }
        assert_eq!(plain("a.PK", ".pk").as_deref(), Some("a"));
        assert_eq!(plain("a.gz", "z").as_deref(), Some("a"));
        assert_eq!(plain("a.tgz", ".tgz").as_deref(), Some("a.tar"));
    }

    #[test]
    fn a_suffix_alone_is_not_a_name() {
        assert_eq!([".gz", "d/.gz", "a.txt"].map(|name| plain(name, ".gz")), [None, None, None]);
    }

    #[test]
    fn a_stored_name_stays_in_the_target_folder() {
        let target = Path::new("d/a");
        assert_eq!(restored(target, b"../../etc/passwd"), Path::new("d/passwd"));
        for unusable in [&b""[..], b"..", b"x/", b"/."] {
            assert_eq!(restored(target, unusable), target);
        }
    }
}
