//! Faults for tests of the real program, chosen with `PARGZ_FAULT`. Release builds have none.
//!
//! | value | after each read of the input |
//! |---|---|
//! | `panic` | the thread that has read panics |
//! | `gate` | it creates a file `at-gate`, and waits for as long as there is a file `gate` |
//! | `wrong-block` | a bit of what it has read is flipped |
//!
//! With `gate-in-mapping`, a thread waits in that way when it has just mapped a part of the output.

use crate::failure::Result;
use pargz::frontend::{ReadAt, Readiness, Source};
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

/// Called with the bytes that have been read.
type Fault = fn(&mut [u8]);

struct FaultySource<'a> {
    source: Box<dyn Source + 'a>,
    shared: Option<Arc<dyn ReadAt>>,
    fault: Fault,
}

struct FaultyReadAt(Arc<dyn ReadAt>, Fault);

fn chosen() -> String {
    std::env::var("PARGZ_FAULT").unwrap_or_default()
}

fn wait_at_gate() {
    while Path::new("gate").exists() {
        _ = std::fs::write("at-gate", "");
        std::thread::sleep(Duration::from_millis(1));
    }
}

/// Wraps `source` in the fault that `PARGZ_FAULT` chooses, if it chooses one.
pub fn inject<'a>(source: Box<dyn Source + 'a>) -> Box<dyn Source + 'a> {
    let fault: Fault = match &*chosen() {
        "panic" => |_| panic!("injected fault"),
        "gate" => |_| wait_at_gate(),
        "wrong-block" => |bytes| bytes.iter_mut().take(1).for_each(|byte| *byte ^= 1),
        _ => return source,
    };
    let shared =
        source.shared().map(|shared| Arc::new(FaultyReadAt(shared.clone(), fault)) as Arc<dyn ReadAt>);
    Box::new(FaultySource { source, shared, fault })
}

pub fn in_mapping() {
    if chosen() == "gate-in-mapping" {
        wait_at_gate();
    }
}

impl ReadAt for FaultyReadAt {
    fn read_at(&self, offset: u64, into: &mut [u8]) -> Result<()> {
        self.0.read_at(offset, into).map(|()| self.1(into))
    }
}

impl Source for FaultySource<'_> {
    fn read(&mut self, offset: u64, into: &mut [u8]) -> Result<usize> {
        self.source.read(offset, into).inspect(|&len| (self.fault)(&mut into[..len]))
    }

    fn known_len(&self) -> Option<u64> {
        self.source.known_len()
    }

    fn look_for_growth(&mut self, end: u64) -> Result<()> {
        self.source.look_for_growth(end)
    }

    fn shared(&self) -> Option<&Arc<dyn ReadAt>> {
        self.shared.as_ref()
    }

    fn readiness(&self, timeout: Duration) -> Readiness {
        self.source.readiness(timeout)
    }
}
