//! Reads a gzip header from pieces of any size, in bounded memory whatever its fields hold.

use super::header::{FCOMMENT, FEXTRA, FHCRC, FIXED_LEN, FNAME, MAX_TEXT, RESERVED, has_bgzf_field};
use super::{Header, MAGIC, could_start_member, not_gzip};
use crate::error::{Error, Result};
use crc32fast::Hasher;

/// A name or comment that runs on past this is taken to have no end.
const MAX_FIELD: usize = 16 << 20;

#[derive(Clone, Default)]
pub struct HeaderParser {
    has_fixed_part: bool,
    /// The flags of the fields that are still to come.
    fields: u8,
    /// The length of the extra field, once that has been read.
    extra_len: Option<usize>,
    /// The length so far of the name or comment that is being read.
    text_len: usize,
    /// The bytes of that name or comment, while it is within [`MAX_TEXT`].
    text: Vec<u8>,
    /// The CRC of the bytes so far, if the header ends in one.
    crc: Option<Hasher>,
    pub header: Header,
    pub is_bgzf: bool,
}

impl HeaderParser {
    /// The header that `bytes` start with, and its length, if it is whole and sound.
    pub fn whole(bytes: &[u8]) -> Option<(Self, usize)> {
        let mut parser = Self::default();
        let mut len = 0;
        while parser.needs().is_some() {
            len += parser.feed(&bytes[len..]).ok()?;
        }
        Some((parser, len))
    }

    /// How many bytes [`feed`](Self::feed) must be shown; `None` when the header has ended.
    pub fn needs(&self) -> Option<usize> {
        match self.fields {
            _ if !self.has_fixed_part => Some(FIXED_LEN),
            0 => None,
            fields if fields & FEXTRA != 0 => Some(self.extra_len.unwrap_or(2)),
            FHCRC => Some(2),
            _ => Some(1),
        }
    }

    /// Reads a field, or a part of one, and returns how many of `bytes` that took. If there are
    /// fewer than it needs, the input has ended.
    pub fn feed(&mut self, bytes: &[u8]) -> Result<usize> {
        let mut used = self.needs().unwrap_or(0);
        if !self.has_fixed_part && !could_start_member(bytes) {
            return Err(not_gzip(bytes));
        }
        let field = bytes.get(..used).ok_or_else(Error::truncated)?;
        let number = || u16::from_le_bytes([field[0], field[1]]);
        if !self.has_fixed_part {
            self.fixed_part(field)?;
        } else if self.fields & FEXTRA != 0 && self.extra_len.is_none() {
            self.extra_len = Some(number().into());
        } else if self.fields & FEXTRA != 0 {
            self.is_bgzf = has_bgzf_field(field);
            self.fields &= !FEXTRA;
        } else if self.fields & (FNAME | FCOMMENT) != 0 {
            used = self.text(bytes)?;
        } else if let Some(crc) = self.crc.take() {
            if crc.finalize() as u16 != number() {
                return Err(Error::damaged("the header fails its CRC"));
            }
            self.fields = 0;
        }
        self.crc.iter_mut().for_each(|crc| crc.update(&bytes[..used]));
        Ok(used)
    }

    fn fixed_part(&mut self, fixed: &[u8]) -> Result<()> {
        let flags = fixed[3];
        if fixed[2] != MAGIC[2] {
            return Err(Error::damaged(format!("unknown compression method {}", fixed[2])));
        } else if flags & RESERVED != 0 {
            return Err(Error::damaged("the header has reserved flags set"));
        }
        self.has_fixed_part = true;
        self.fields = flags & (FEXTRA | FNAME | FCOMMENT | FHCRC);
        self.crc = (flags & FHCRC != 0).then(Hasher::new);
        self.header.mtime = u32::from_le_bytes([fixed[4], fixed[5], fixed[6], fixed[7]]).into();
        Ok(())
    }

    /// Reads the next part of the name or comment, which ends with a zero. Returns how many bytes it took.
    fn text(&mut self, bytes: &[u8]) -> Result<usize> {
        let (flag, what, kept) = match self.fields & FNAME {
            0 => (FCOMMENT, "comment", &mut self.header.comment),
            _ => (FNAME, "name", &mut self.header.name),
        };
        let end = bytes.iter().position(|&byte| byte == 0);
        let part = &bytes[..end.unwrap_or(bytes.len())];
        self.text_len += part.len();
        if self.text_len > MAX_FIELD {
            return Err(Error::damaged(format!("the {what} in the header has no end within 16 MiB")));
        } else if self.text_len <= MAX_TEXT {
            self.text.extend(part);
        }
        if end.is_some() {
            let fits = std::mem::take(&mut self.text_len) <= MAX_TEXT;
            *kept = Some(std::mem::take(&mut self.text)).filter(|_| fits);
            self.fields &= !flag;
        }
        Ok(part.len() + usize::from(end.is_some()))
    }
}
