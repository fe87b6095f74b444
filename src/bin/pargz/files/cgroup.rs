//! The memory limit of the container that the process runs in.
//!
//! Linux puts each process in a control group, which is a folder of a special file system.
//! `/proc/self/cgroup` gives the group's path, and the limits of the groups above it hold too.
//! Version 1 has a tree for each resource and version 2 one for all; a system may have both.

use std::path::{Path, PathBuf};

/// Version 1 shows "no limit" as a number near 2^63.
const UNLIMITED_FROM: u64 = 1 << 62;

struct Version {
    /// The name of this version's tree in `/proc/self/cgroup` and in the options of its mount.
    controller: &'static str,
    file_system: &'static str,
    usual_mount: &'static str,
    limit_files: &'static [&'static str],
}

const VERSIONS: [Version; 2] = [
    Version {
        controller: "memory",
        file_system: "cgroup",
        usual_mount: "sys/fs/cgroup/memory",
        limit_files: &["memory.limit_in_bytes"],
    },
    // Past `memory.high` a process is slowed down, and past `memory.max` it is killed.
    Version {
        controller: "",
        file_system: "cgroup2",
        usual_mount: "sys/fs/cgroup",
        limit_files: &["memory.max", "memory.high"],
    },
];

fn read(path: &Path) -> String {
    String::from_utf8_lossy(&std::fs::read(path).unwrap_or_default()).into_owned()
}

impl Version {
    fn is_in(&self, controllers: &str) -> bool {
        controllers.split(',').any(|name| name == self.controller)
    }

    /// The path of our group, from lines such as `4:memory:/docker/1f3a`.
    fn group<'a>(&self, memberships: &'a str) -> Option<&'a str> {
        let mut lines = memberships.lines().filter_map(|line| line.split_once(':')?.1.split_once(':'));
        lines.find(|(controllers, _)| self.is_in(controllers)).map(|(_, group)| group)
    }

    /// Where the tree is mounted, and the path of `group` below that. A container is often shown
    /// only its own part of the tree.
    fn locate<'a>(&self, root: &Path, group: &'a str) -> (PathBuf, &'a Path) {
        let usual = (root.join(self.usual_mount), Path::new(group.trim_start_matches('/')));
        if usual.0.join(usual.1).is_dir() {
            return usual;
        }
        let mounted = read(&root.join("proc/self/mountinfo")).lines().rev().find_map(|line| {
            let (mount, file_system) = line.split_once(" - ")?;
            let [_, _, _, shown_part, mount_point, ..] = mount.split(' ').collect::<Vec<_>>()[..] else {
                return None;
            };
            let [kind, _, options, ..] = file_system.split(' ').collect::<Vec<_>>()[..] else { return None };
            let is_ours = kind == self.file_system && (self.controller.is_empty() || self.is_in(options));
            let below = Path::new(group).strip_prefix(shown_part).ok().filter(|_| is_ours)?;
            Some((root.join(mount_point.trim_start_matches('/').replace("\\040", " ")), below))
        });
        mounted.unwrap_or(usual)
    }

    fn limit(&self, root: &Path, memberships: &str) -> Option<u64> {
        let (mount, group) = self.locate(root, self.group(memberships)?);
        let files =
            group.ancestors().flat_map(|group| self.limit_files.iter().map(move |name| group.join(name)));
        files.filter_map(|file| read(&mount.join(file)).trim().parse().ok()).min()
    }
}

fn limit_under(root: &Path) -> Option<u64> {
    let memberships = read(&root.join("proc/self/cgroup"));
    // The memory controller is in one tree only, and in that of version 1 if that is listed.
    let version = VERSIONS.iter().find(|version| version.group(&memberships).is_some())?;
    version.limit(root, &memberships).filter(|&limit| limit < UNLIMITED_FROM)
}

/// The lowest limit of the process's group and of those above it, if there is any.
pub fn cgroup_memory_limit() -> Option<u64> {
    if cfg!(target_os = "linux") { limit_under(Path::new("/")) } else { None }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn limit(files: &[(&str, &str)]) -> Option<u64> {
        let root = tempfile::tempdir().unwrap();
        for (name, text) in files {
            let path = root.path().join(name);
            std::fs::create_dir_all(path.parent().unwrap()).unwrap();
            std::fs::write(path, text).unwrap();
        }
        limit_under(root.path())
    }

    #[test]
    fn the_lowest_limit_on_the_way_up_counts() {
        let files = [
            ("proc/self/cgroup", "0::/a/b:c\n"),
            ("sys/fs/cgroup/a/b:c/memory.max", "max\n"),
            ("sys/fs/cgroup/a/memory.max", "9000\n"),
            ("sys/fs/cgroup/a/b:c/memory.high", "7000\n"),
            ("sys/fs/cgroup/other/memory.max", "1\n"),
        ];
        assert_eq!([1, 2, 3, 5].map(|count| limit(&files[..count])), [None, None, Some(9000), Some(7000)]);
    }

    #[test]
    fn version_1_is_found_beside_version_2() {
        let memberships = ("proc/self/cgroup", "5:cpu,cpuacct:/x\n4:hugetlb,memory:/a\n0::/\n");
        let file = "sys/fs/cgroup/memory/a/memory.limit_in_bytes";
        assert_eq!(limit(&[memberships, (file, "4096\n")]), Some(4096));
        assert_eq!(limit(&[memberships, (file, "9223372036854771712\n")]), None);
    }

    #[test]
    fn a_container_that_sees_only_its_own_part_finds_its_limit() {
        let files = [
            ("proc/self/cgroup", "4:memory:/docker/1f/job\n"),
            ("sys/fs/cgroup/memory/memory.limit_in_bytes", "8000"),
            (
                "proc/self/mountinfo",
                "30 2 0:27 /docker/1f /my\\040groups rw shared:9 - cgroup cgroup rw,memory\n",
            ),
            ("my groups/job/memory.limit_in_bytes", "5000"),
        ];
        assert_eq!([0, 2, 4].map(|count| limit(&files[..count])), [None, Some(8000), Some(5000)]);
    }
}
