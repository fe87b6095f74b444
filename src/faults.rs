//! Faults for tests of the real program, chosen with `PARGZ_FAULT`. Release builds have none.

use std::borrow::Cow;
use std::sync::LazyLock;

static FAULT: LazyLock<String> = LazyLock::new(|| std::env::var("PARGZ_FAULT").unwrap_or_default());

/// `panic`: every block's work panics.
pub fn maybe_panic() {
    assert!(*FAULT != "panic", "injected fault");
}

/// `wrong-block`: the codec encodes a block with one bit changed.
pub fn tamper(block: &[u8]) -> Cow<'_, [u8]> {
    maybe_panic();
    let mut block = Cow::Borrowed(block);
    if *FAULT == "wrong-block" && !block.is_empty() {
        block.to_mut()[0] ^= 1;
    }
    block
}
