//! The limits that the process runs under.
#![allow(clippy::unnecessary_cast, reason = "the widths differ among systems")]

/// So many descriptors are as good as any more.
const PLENTY: libc::rlim_t = 16 << 10;
/// Under a limit this low, those that the caller left open are worth counting.
const TIGHT: libc::c_int = 1 << 10;
/// Under a higher one, so many are assumed.
const ASSUMED_OPEN: usize = 256;

/// How many more files can be open at once, after raising the soft limit as far as is useful.
pub fn spare_descriptors() -> usize {
    let mut limit = libc::rlimit { rlim_cur: 256, rlim_max: 256 };
    // SAFETY: each call gets one live `rlimit`.
    unsafe {
        libc::getrlimit(libc::RLIMIT_NOFILE, &mut limit);
        let raised = libc::rlimit { rlim_cur: limit.rlim_max.min(PLENTY), ..limit };
        if raised.rlim_cur > limit.rlim_cur && libc::setrlimit(libc::RLIMIT_NOFILE, &raised) == 0 {
            limit = raised;
        }
    }
    match limit.rlim_cur.min(PLENTY) as libc::c_int {
        limit @ ..=TIGHT => {
            let mut all: Vec<libc::pollfd> =
                (0..limit).map(|fd| libc::pollfd { fd, events: 0, revents: 0 }).collect();
            // SAFETY: `all` has as many entries as the call is told of.
            unsafe { libc::poll(all.as_mut_ptr(), all.len() as libc::nfds_t, 0) };
            all.iter().filter(|one| one.revents & libc::POLLNVAL != 0).count()
        }
        limit => limit as usize - ASSUMED_OPEN,
    }
}

/// The limit on address space or on data, if there is one.
pub fn address_space() -> Option<u64> {
    let limits = [libc::RLIMIT_AS, libc::RLIMIT_DATA].map(|resource| {
        let mut limit = libc::rlimit { rlim_cur: libc::RLIM_INFINITY, rlim_max: libc::RLIM_INFINITY };
        // SAFETY: the call gets one live `rlimit`.
        unsafe { libc::getrlimit(resource, &mut limit) };
        limit.rlim_cur
    });
    limits.into_iter().filter(|&limit| limit != libc::RLIM_INFINITY).min().map(|limit| limit as u64)
}

/// Stops glibc from setting 64 MiB of address space aside for each thread's heap.
pub fn share_one_heap() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: takes no pointer.
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 1);
    }
}
