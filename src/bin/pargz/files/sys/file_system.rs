//! What kind of file system a file is on, and what may be relied on there.

use std::fs::File;
use std::io;
use std::os::fd::{AsFd, AsRawFd};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(not(target_os = "linux"), allow(dead_code))]
pub enum FileSystem {
    Ext4,
    Xfs,
    Btrfs,
    Fuse,
    Other,
}

impl FileSystem {
    #[cfg(target_os = "linux")]
    pub fn of(file: &impl AsFd) -> Self {
        #[cfg(not(target_env = "gnu"))]
        use libc::{fstatfs, statfs};
        #[cfg(target_env = "gnu")]
        use libc::{fstatfs64 as fstatfs, statfs64 as statfs};
        // SAFETY: all zeros is a valid `statfs`, the call fills in just that, and the descriptor
        // is open. A failure leaves the type zero.
        let magic = unsafe {
            let mut stat: statfs = std::mem::zeroed();
            fstatfs(file.as_fd().as_raw_fd(), &mut stat);
            stat.f_type as u32
        };
        match magic {
            0xef53 => Self::Ext4,
            0x5846_5342 => Self::Xfs,
            0x9123_683e => Self::Btrfs,
            0x6573_5546 => Self::Fuse,
            _ => Self::Other,
        }
    }

    #[cfg(not(target_os = "linux"))]
    pub fn of(file: &impl AsFd) -> Self {
        // SAFETY: all zeros is a valid `statfs`, the call fills in just that, and the descriptor
        // is open. A failure leaves the name empty.
        let name = unsafe {
            let mut stat: libc::statfs = std::mem::zeroed();
            libc::fstatfs(file.as_fd().as_raw_fd(), &mut stat);
            stat.f_fstypename.map(|letter| letter as u8)
        };
        if name.windows(4).any(|part| part == b"fuse") { Self::Fuse } else { Self::Other }
    }

    /// Whether claiming space ahead helps. On btrfs it turns compression off and wastes space, and
    /// overlayfs may lie on btrfs.
    pub fn gains_from_allocation(self) -> bool {
        matches!(self, Self::Ext4 | Self::Xfs)
    }

    /// Whether the file system may take only writes in order, as object stores do, which are mounted by
    /// FUSE. They may refuse all writes that follow one out of order, so it cannot be tried.
    pub fn may_need_writes_in_order(self) -> bool {
        self == Self::Fuse
    }

    /// Whether the file system is believed about where a file's holes are. ZFS has reported data as holes,
    /// and overlayfs may lie on ZFS.
    pub fn knows_its_holes(self) -> bool {
        matches!(self, Self::Ext4 | Self::Xfs | Self::Btrfs)
    }

    /// Whether a file surely keeps its inode number when it is closed and renamed.
    pub fn has_stable_ids(self) -> bool {
        matches!(self, Self::Ext4 | Self::Xfs | Self::Btrfs)
    }

    /// Whether [`sync_file_system`] reports every failed write, as an `fsync` of each file would.
    /// The tests show it for these three with a failing disk; overlayfs drops the error. Before
    /// 5.17, Linux dropped that of a failed journal commit.
    pub fn reports_errors_in_bulk(self) -> bool {
        matches!(self, Self::Ext4 | Self::Xfs | Self::Btrfs) && kernel_version() >= (5, 17)
    }
}

fn kernel_version() -> (u32, u32) {
    // SAFETY: all zeros is a valid `utsname`, and the call fills in just that.
    let release = unsafe {
        let mut names: libc::utsname = std::mem::zeroed();
        libc::uname(&mut names);
        names.release.map(|letter| letter.to_ne_bytes()[0])
    };
    let release = String::from_utf8_lossy(&release);
    let mut numbers = release.split(|c: char| !c.is_ascii_digit()).map(|part| part.parse().unwrap_or(0));
    (numbers.next().unwrap_or(0), numbers.next().unwrap_or(0))
}

/// Makes all of the file system that holds `file` durable, and reports any write to it that has
/// failed since `file` was opened.
#[cfg(target_os = "linux")]
pub fn sync_file_system(file: &File) -> io::Result<()> {
    // SAFETY: takes an open descriptor and no pointer.
    super::checked(|| unsafe { libc::syncfs(file.as_raw_fd()) }).map(drop)
}

#[cfg(not(target_os = "linux"))]
pub fn sync_file_system(_: &File) -> io::Result<()> {
    Err(io::Error::from_raw_os_error(libc::ENOSYS))
}
