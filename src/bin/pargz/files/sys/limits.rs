//! The limits that the process runs under.
#![allow(clippy::unnecessary_cast, reason = "the widths differ among systems")]

/// A run has no use for more descriptors than this.
const PLENTY: libc::rlim_t = 16 << 10;
/// How many descriptors are looked at first. They are handed out from 0 up, so if most of these are free,
/// the rest are too.
const SAMPLE: usize = 256;

fn count_open(below: usize) -> usize {
    let mut all: Vec<libc::pollfd> =
        (0..below as libc::c_int).map(|fd| libc::pollfd { fd, events: 0, revents: 0 }).collect();
    // SAFETY: `all` has as many entries as the call is told of.
    let is_known = unsafe { libc::poll(all.as_mut_ptr(), all.len() as libc::nfds_t, 0) } >= 0;
    if is_known { all.iter().filter(|one| one.revents & libc::POLLNVAL == 0).count() } else { below / 2 }
}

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
    let limit = limit.rlim_cur.min(PLENTY) as usize;
    let open = count_open(limit.min(SAMPLE));
    limit - if open > SAMPLE / 2 { count_open(limit) } else { open }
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

/// Keeps glibc giving each buffer and table a mapping of its own, which takes no memory until it is written
/// and is returned when freed. By default it stops once the first such buffer has been freed.
/// It would also clear a table that fits the spare room of its heap, so this comes before any allocation.
pub fn map_large_allocations() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    // SAFETY: takes no pointer.
    unsafe {
        libc::mallopt(libc::M_MMAP_THRESHOLD, 48 << 10);
        libc::mallopt(libc::M_TOP_PAD, 32 << 10);
    }
}

/// Asks for huge pages under `memory`, where they are had only on request. Filling fresh memory
/// through small ones can cost a sixth of decoding into it.
#[cfg_attr(not(target_os = "linux"), allow(unused_variables))]
pub fn prefer_huge_pages(memory: &mut [u8]) {
    #[cfg(target_os = "linux")]
    {
        /// The largest size of a small page.
        const PAGE: usize = 64 << 10;
        let pages = memory.get_mut(memory.as_ptr().addr().wrapping_neg() % PAGE..).unwrap_or_default();
        // SAFETY: the pages lie within `memory`, and this advice changes none of their bytes.
        unsafe { libc::madvise(pages.as_mut_ptr().cast(), pages.len() / PAGE * PAGE, libc::MADV_HUGEPAGE) };
    }
}
