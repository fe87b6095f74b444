//! Faults for tests of the real program, chosen with `PARGZ_FAULT`. Release builds have none.

use crate::pipeline::hook::HOOK;
use std::borrow::Cow;
use std::path::Path;
use std::time::Duration;

pub fn install() {
    _ = HOOK.set(match std::env::var("PARGZ_FAULT").as_deref() {
        Ok("panic") => |_| panic!("injected fault"),
        Ok("gate") => wait_at_gate,
        Ok("wrong-block") => flip_a_bit,
        _ => return,
    });
}

/// Creates a file `at-gate`, and waits for as long as there is a file `gate`.
fn wait_at_gate(_: &mut Cow<'_, [u8]>) {
    while Path::new("gate").exists() {
        _ = std::fs::write("at-gate", "");
        std::thread::sleep(Duration::from_millis(1));
    }
}

fn flip_a_bit(content: &mut Cow<'_, [u8]>) {
    content.to_mut().iter_mut().take(1).for_each(|byte| *byte ^= 1);
}
