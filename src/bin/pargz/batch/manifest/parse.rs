//! Reads a manifest as `md5sum`, BSD `md5`, an editor or a Windows shell saved it.

use std::borrow::Cow;

/// An MD5.
pub type Digest = [u8; 16];

#[derive(Debug, PartialEq, Eq)]
pub struct Entry {
    pub name: Vec<u8>,
    pub digest: Digest,
}

const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

pub enum Line<'a> {
    Entry(Entry),
    Comment(&'a [u8]),
    Unreadable(&'a [u8]),
}

/// Calls `each` with every line that is not blank, and its number, from 1.
pub fn each_line(bytes: &[u8], each: &mut dyn FnMut(Line<'_>, usize)) {
    let text = to_utf8(bytes);
    let separator = if text.contains(&b'\n') { b'\n' } else { b'\r' };
    for (mut line, number) in text.split(|&byte| byte == separator).zip(1..) {
        // Joined files have a byte-order mark on later lines too; DOS ends a file with Ctrl-Z.
        line = line.strip_prefix(BYTE_ORDER_MARK).unwrap_or(line).trim_ascii_start();
        while let [rest @ .., b'\r'] = line {
            line = rest;
        }
        match line {
            [] | [0x1a] => {}
            [b'#' | b';', ..] => each(Line::Comment(line), number),
            _ => each(entry(line).map_or(Line::Unreadable(line), Line::Entry), number),
        }
    }
}

/// Calls `each` with every entry, or the number of a line that cannot be read.
pub fn parse(bytes: &[u8], each: &mut dyn FnMut(Result<Entry, usize>)) {
    each_line(bytes, &mut |line, number| match line {
        Line::Entry(entry) => each(Ok(entry)),
        Line::Unreadable(_) => each(Err(number)),
        Line::Comment(_) => {}
    });
}

/// Converts UTF-16 to UTF-8, and leaves other text alone. Without a byte-order mark, UTF-16 shows in the
/// zero half of its first character.
fn to_utf8(bytes: &[u8]) -> Cow<'_, [u8]> {
    let unit: fn([u8; 2]) -> u16 = match bytes {
        [0xff, 0xfe, ..] | [1..=0x7f, 0, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] | [0, 1..=0x7f, ..] => u16::from_be_bytes,
        _ => return bytes.into(),
    };
    // An odd byte at the end spoils its line instead of vanishing.
    let units = bytes.chunks(2).map(|pair| pair.try_into().map_or(0, unit));
    let text: String =
        char::decode_utf16(units).map(|decoded| decoded.unwrap_or(char::REPLACEMENT_CHARACTER)).collect();
    text.into_bytes().into()
}

fn entry(line: &[u8]) -> Option<Entry> {
    let (is_escaped, line) = line.strip_prefix(b"\\").map_or((false, line), |rest| (true, rest));
    let (hex, name) = bsd_fields(line).or_else(|| gnu_fields(line))?;
    let value = hex
        .iter()
        .try_fold(0, |value: u128, &digit| Some(value << 4 | u128::from(char::from(digit).to_digit(16)?)))?;
    let name = if is_escaped { unescape(name)? } else { name.to_vec() };
    (hex.len() == 32 && !name.is_empty() && !name.contains(&0))
        .then_some(Entry { name, digest: value.to_be_bytes() })
}

/// The digest and name in `MD5 (name) = digest`, or in OpenSSL's `MD5(name)= digest`.
fn bsd_fields(line: &[u8]) -> Option<(&[u8], &[u8])> {
    let rest = line
        .split_at_checked(3)
        .filter(|(tag, _)| tag.eq_ignore_ascii_case(b"MD5"))?
        .1
        .trim_ascii_start()
        .strip_prefix(b"(")?;
    let (name, rest) = rest.split_at(rest.iter().rposition(|&byte| byte == b')')?);
    Some((rest[1..].trim_ascii_start().strip_prefix(b"=")?.trim_ascii(), name))
}

/// The digest and name in `digest  name`, `digest *name`, or the two with one blank between.
fn gnu_fields(line: &[u8]) -> Option<(&[u8], &[u8])> {
    match line.split_at_checked(32)? {
        (hex, [b' ' | b'\t', b' ' | b'*', name @ ..] | [b' ' | b'\t', name @ ..]) => Some((hex, name)),
        _ => None,
    }
}

fn unescape(name: &[u8]) -> Option<Vec<u8>> {
    let mut bytes = name.iter().copied();
    let mut plain = Vec::with_capacity(name.len());
    while let Some(byte) = bytes.next() {
        plain.push(match byte {
            b'\\' => match bytes.next()? {
                b'\\' => b'\\',
                b'n' => b'\n',
                b'r' => b'\r',
                _ => return None,
            },
            _ => byte,
        });
    }
    Some(plain)
}

#[cfg(test)]
mod tests {
    use super::*;

    const HEX: &str = "900150983cd24fb0d6963f7d28e17f72";

    fn read(text: impl AsRef<[u8]>) -> Vec<Result<String, usize>> {
        let mut lines = Vec::new();
        parse(text.as_ref(), &mut |line| {
            lines.push(line.map(|entry| {
                assert_eq!(entry.digest, 0x900150983cd24fb0d6963f7d28e17f72_u128.to_be_bytes());
                String::from_utf8(entry.name).unwrap()
            }))
        });
        lines
    }

    #[test]
    fn every_spelling_of_a_line_reads_alike() {
        let upper = HEX.to_uppercase();
        for text in [
            format!("{HEX}  é (1)\n"),
            format!("{HEX} *é (1)"),
            format!("{HEX} é (1)\r"),
            format!("{HEX}\té (1)\r\n\x1a"),
            format!("\u{feff}# note\r\n\r\n  \r\n; more\r\n {upper}  é (1)\r\n"),
            format!("MD5 (é (1)) = {HEX}\n"),
            format!("MD5(é (1))= {upper} \r\n"),
        ] {
            assert_eq!(read(&text), [Ok("é (1)".into())], "{text:?}");
            for unit in [u16::to_le_bytes, u16::to_be_bytes] {
                assert_eq!(
                    read(text.encode_utf16().flat_map(unit).collect::<Vec<_>>()),
                    [Ok("é (1)".into())],
                    "{text:?}"
                );
            }
        }
    }

    #[test]
    fn escapes_count_only_after_a_leading_backslash() {
        assert_eq!(
            read(format!("\\{HEX}  a\\nb\\\\c\\r\n{HEX}  a\\nb")),
            [Ok("a\nb\\c\r".into()), Ok("a\\nb".into())]
        );
    }

    #[test]
    fn bad_lines_are_given_by_number() {
        let text = format!(
            "\n{HEX}\n{HEX}0  long\n{HEX}  good\n+{}  sign\n\\{HEX}  a\\q\nMD5 (a) = 12\n",
            &HEX[1..]
        );
        assert_eq!(read(text), [Err(2), Err(3), Ok("good".into()), Err(5), Err(6), Err(7)]);
    }
}
