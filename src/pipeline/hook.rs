//! Where tests of the real program put their faults. Release builds have no such place.

use std::borrow::Cow;
use std::sync::OnceLock;

/// Called before each job's work with the bytes that it is to compress, if any.
pub type Hook = fn(&mut Cow<'_, [u8]>);

pub static HOOK: OnceLock<Hook> = OnceLock::new();

pub fn before_job(content: &[u8]) -> Cow<'_, [u8]> {
    let mut content = Cow::Borrowed(content);
    HOOK.get().inspect(|hook| hook(&mut content));
    content
}
