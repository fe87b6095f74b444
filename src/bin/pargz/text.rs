//! Names as messages show them.

use std::ffi::OsStr;
use std::fmt::Write;
use std::os::unix::ffi::OsStrExt;

/// A name that is safe to print: control characters and bytes that are not UTF-8 are escaped.
pub fn printable(name: impl AsRef<OsStr>) -> String {
    let mut shown = String::new();
    for run in name.as_ref().as_bytes().utf8_chunks() {
        for character in run.valid().chars() {
            match character {
                '\n' | '\r' | '\t' => shown.extend(character.escape_default()),
                '\0'..='\x1f' | '\x7f' => _ = write!(shown, "\\x{:02x}", character as u32),
                _ if character.is_control() => shown.extend(character.escape_unicode()),
                _ => shown.push(character),
            }
        }
        for byte in run.invalid() {
            _ = write!(shown, "\\x{byte:02x}");
        }
    }
    shown
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn control_characters_and_stray_bytes_are_escaped() {
        let name = OsStr::from_bytes(b"a\n\x1b[2J\xff\xc2\x9b caf\xc3\xa9");
        assert_eq!(printable(name), "a\\n\\x1b[2J\\xff\\u{9b} caf\u{e9}");
    }
}
