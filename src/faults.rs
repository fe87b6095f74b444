//! Faults for tests of the real program, chosen with `PARGZ_FAULT`. Release builds have none.

use std::borrow::Cow;
use std::path::Path;
use std::sync::LazyLock;
use std::time::Duration;

static FAULT: LazyLock<String> = LazyLock::new(|| std::env::var("PARGZ_FAULT").unwrap_or_default());

/// `panic`: every block's work panics. `gate`: it creates a file `at-gate`, and waits for as long
/// as there is a file `gate`, both in the current folder.
pub fn before_block() {
    assert!(*FAULT != "panic", "injected fault");
    while *FAULT == "gate" && Path::new("gate").exists() {
        _ = std::fs::write("at-gate", "");
        std::thread::sleep(Duration::from_millis(1));
    }
}

/// `wrong-block`: the codec encodes a block with one bit changed.
pub fn tamper(block: &[u8]) -> Cow<'_, [u8]> {
    before_block();
    let mut block = Cow::Borrowed(block);
    if *FAULT == "wrong-block" && !block.is_empty() {
        block.to_mut()[0] ^= 1;
    }
    block
}
