//! Tells what input is, where its first bytes leave that open.
//!
//! One pair of bytes in 500 is a zlib header, and so are the starts of texts such as `x^2` and
//! `HK$`. So the data after such a header is decoded on trial, without being consumed. Only where
//! the trial proves nothing, because the data is cut or damaged within its first bytes, does it
//! count whether those look like text.

use crate::codec::{Codec, Decoder, Stop, WINDOW};
use crate::container::{SYNC_FLUSH, Trailer, zip, zlib};
use crate::error::Result;
use crate::io::Input;

/// Bytes that are no text, and no zlib either, break a rule of DEFLATE long before there are so many.
const ENOUGH_BINARY: usize = 512;
/// Text that repeats itself can go on decoding as a block with fixed codes for much longer.
const ENOUGH_TEXT: usize = 128 << 10;

/// Whether `bytes` start UTF-8 without a zero, or text in an 8-bit encoding.
fn is_text(bytes: &[u8]) -> bool {
    let is_utf_8 = str::from_utf8(bytes).err().is_none_or(|error| error.error_len().is_none());
    // 0x9c is the second byte of most zlib data, and a control character in Latin-1.
    let has_control =
        || bytes.iter().any(|byte| matches!(byte, 1..=6 | 14..=26 | 28..=31)) || bytes.get(1) == Some(&0x9c);
    !bytes.contains(&0) && (is_utf_8 || !has_control())
}

/// What decoding the input so far has shown.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Finding {
    Zlib,
    Fault,
    Nothing,
}

/// A decoder that runs ahead of the input's position.
struct Trial {
    decoder: Decoder,
    needs_dictionary: bool,
    /// The last content, after zeros that stand in for a dictionary if one is needed.
    content: Vec<u8>,
    filled: usize,
    sums: Trailer,
    /// Where the DEFLATE data starts in the input, and how far it has been decoded.
    data_start: usize,
    position: usize,
}

impl Trial {
    fn new(header: &[u8], codec: Codec) -> Self {
        let needs_dictionary = zlib::needs_dictionary(header);
        let data_start = zlib::HEADER_LEN + if needs_dictionary { zlib::DICTIONARY_ID_LEN } else { 0 };
        Self {
            decoder: Decoder::new(codec),
            needs_dictionary,
            content: vec![0; 2 * WINDOW],
            filled: if needs_dictionary { WINDOW } else { 0 },
            sums: Trailer::adler(),
            data_start,
            position: data_start,
        }
    }

    /// Goes on to the end of `input`, which starts at the header.
    fn advance(&mut self, input: &[u8]) -> Finding {
        const FIXED_CODES: u8 = 1;
        let Some(first_block) = input.get(self.data_start) else { return Finding::Nothing };
        // The other kinds of block have a header that checks itself, which chance does not pass.
        let has_checked_header = first_block >> 1 & 3 != FIXED_CODES;
        loop {
            let step = self.decoder.decode(&input[self.position..], &mut self.content, self.filled);
            self.sums.add(&self.content[self.filled..step.filled]);
            self.filled = step.filled;
            self.position += step.consumed;
            match step.stop {
                _ if has_checked_header && self.sums.content_len() > 0 => return Finding::Zlib,
                Stop::OutputFull => {
                    self.content.copy_within(self.filled - WINDOW.., 0);
                    self.filled = WINDOW;
                }
                Stop::BlockEnd => {}
                Stop::Invalid(_) => return Finding::Fault,
                Stop::End => return self.judge_trailer(&input[self.position..]),
                // A live stream sends no more until it has a reply.
                Stop::BetweenBlocks if input.ends_with(&SYNC_FLUSH) => return Finding::Zlib,
                Stop::BetweenBlocks | Stop::NeedsInput => return Finding::Nothing,
            }
        }
    }

    fn judge_trailer(&self, after_data: &[u8]) -> Finding {
        match after_data.first_chunk() {
            // The content, and so its checksum, is not known.
            _ if self.needs_dictionary && after_data.len() <= zlib::TRAILER_LEN => Finding::Nothing,
            None => Finding::Nothing,
            Some(&found) if u32::from_be_bytes(found) == self.sums.checksum() => Finding::Zlib,
            Some(_) => Finding::Fault,
        }
    }
}

/// Whether the input, which stands at what may be a zlib header, is zlib.
pub fn is_zlib(input: &mut Input, codec: Codec) -> Result<bool> {
    let mut trial = Trial::new(input.held(), codec);
    loop {
        let held = input.held();
        let starts_as_text = is_text(&held[..held.len().min(ENOUGH_BINARY)]);
        let enough = if starts_as_text { ENOUGH_TEXT } else { ENOUGH_BINARY };
        let len = held.len().min(enough);
        let finding = if len < trial.position { Finding::Nothing } else { trial.advance(&held[..len]) };
        match finding {
            Finding::Zlib => return Ok(true),
            // With a dictionary any distance is valid, so text that starts with `80` may never fail.
            Finding::Nothing if trial.needs_dictionary && starts_as_text => return Ok(false),
            Finding::Nothing if len == enough => return Ok(!is_text(&held[..len])),
            // Damage to zlib's first bytes must not make it pass for something that is not compressed.
            Finding::Fault => {
                return Ok(zlib::is_usual(held) && !is_text(input.peek_while(ENOUGH_BINARY, is_text)?));
            }
            Finding::Nothing if input.peek(len + 1)?.len() == len => return Ok(!is_text(input.held())),
            Finding::Nothing => {}
        }
    }
}

/// Whether a zip archive lies behind whatever the input starts with. Of a stream, only the bytes
/// in hand are looked at.
pub fn has_zip_behind(input: &mut Input) -> Result<bool> {
    let Some(len) = input.known_len() else { return Ok(zip::holds_entry(input.held())) };
    let start = input.position();
    input.seek(len.saturating_sub(zip::LONGEST_END as u64).max(start));
    let is_zip = input.peek(zip::LONGEST_END).map(zip::ends_archive);
    input.seek(start);
    is_zip
}
