//! What the library allocates. A program of its own, since it counts for the whole process.
#![allow(unsafe_code)]

use pargz::{Engine, ErrorKind, Format, Options};
use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

struct Counting;

static ALLOCATED: AtomicUsize = AtomicUsize::new(0);

// SAFETY: every call goes to the system's allocator as it came.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATED.fetch_add(layout.size(), Relaxed);
        // SAFETY: as for the caller.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, start: *mut u8, layout: Layout) {
        // SAFETY: as for the caller.
        unsafe { System.dealloc(start, layout) }
    }
}

#[global_allocator]
static ALLOCATOR: Counting = Counting;

#[test]
fn memory_follows_the_limit_on_a_vector() {
    let data: Vec<u8> = (0..20 << 20).flat_map(|number: u32| (number / 9).to_be_bytes()).collect();
    let fast = Options::new().level(1);
    let writers = [
        fast.clone(),
        fast.clone().block_size(64 << 20),
        fast.clone().format(Format::Bgzf),
        fast.clone().format(Format::Zlib),
    ];
    for writer in writers {
        let packed = pargz::compress_to_vec(&data, &writer).unwrap();
        for engine in [Engine::Seq, Engine::Threads, Engine::Arena] {
            for limit in [1000, 2 << 20] {
                let before = ALLOCATED.load(Relaxed);
                let error =
                    pargz::decompress_to_vec(&packed, limit, &Options::new().engine(engine).threads(16));
                assert_eq!(error.unwrap_err().kind(), ErrorKind::TooLarge);
                let allocated = ALLOCATED.load(Relaxed) - before;
                assert!(
                    allocated < (1 << 20) + 10 * limit,
                    "{allocated} for {limit}: {engine:?}, {writer:?}"
                );
            }
        }
    }
}
