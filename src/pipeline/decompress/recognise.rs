//! Whether data that starts like zlib is zlib. One pair of bytes in a thousand does, and so do
//! texts that begin with `x^` or `HK`.

use crate::codec::{Codec, Decoder, Stop};
use crate::container::{Trailer, zlib};
use crate::error::Result;
use crate::io::Input;

/// Compressed data shows that it is no text long before this.
const LOOK: usize = 512;

/// Whether `bytes` start UTF-8 without a zero, or text in an 8-bit encoding.
fn is_text(bytes: &[u8]) -> bool {
    let is_utf_8 = str::from_utf8(bytes).err().is_none_or(|error| error.error_len().is_none());
    // 0x9c is the second byte of most zlib data, and a control character in Latin-1.
    let has_control =
        || bytes.iter().any(|byte| matches!(byte, 1..=6 | 14..=26 | 28..=31)) || bytes.get(1) == Some(&0x9c);
    !bytes.contains(&0) && (is_utf_8 || !has_control())
}

/// A live stream is not waited for beyond its first flush, which has zeros.
pub fn is_zlib(input: &mut Input, codec: Codec) -> Result<bool> {
    let start = input.peek_while(LOOK, is_text)?;
    if zlib::is_usual(start) && !is_text(start) {
        return Ok(true);
    }
    let (data, mut content) = (&start[zlib::HEADER_LEN..], vec![0; 256 << 10]);
    let step = Decoder::new(codec).decode(data, &mut content, 0);
    let sum = Trailer::adler().with(&content[..step.filled]).checksum().to_be_bytes();
    Ok(match step.stop {
        Stop::Invalid(_) => false,
        Stop::End if data.len() >= step.consumed + sum.len() => data[step.consumed..].starts_with(&sum),
        _ => !is_text(start),
    })
}
