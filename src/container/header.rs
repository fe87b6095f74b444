//! The gzip header of RFC 1952.

use crate::error::{Error, ErrorKind, Result};
use crate::storage::Input;
use crc32fast::Hasher;
use std::io::Read;

/// Two identifying bytes and the method, DEFLATE.
pub const MAGIC: [u8; 3] = [0x1f, 0x8b, 8];
pub const FIXED_LEN: usize = 10;
const FHCRC: u8 = 2;
pub const FEXTRA: u8 = 4;
const FNAME: u8 = 8;
const FCOMMENT: u8 = 16;
const RESERVED: u8 = 0xe0;
const OS_UNIX: u8 = 3;
/// A name or comment that runs on past this is taken to have no end.
const MAX_FIELD: usize = 16 << 20;
/// A longer name fits no file system, and is passed over.
const MAX_NAME: usize = 4096;

/// The name and time that a header can record of its original.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Provenance {
    pub name: Option<Vec<u8>>,
    /// Seconds since 1970; 0 for none.
    pub mtime: u32,
}

pub struct Header {
    pub provenance: Provenance,
    pub is_bgzf: bool,
}

impl Header {
    pub fn encode(provenance: &Provenance) -> Vec<u8> {
        let mut header = MAGIC.to_vec();
        header.push(if provenance.name.is_some() { FNAME } else { 0 });
        header.extend(provenance.mtime.to_le_bytes());
        header.extend([0, OS_UNIX]);
        if let Some(name) = &provenance.name {
            header.extend(name);
            header.push(0);
        }
        header
    }

    /// Reads a header, in bounded memory whatever its fields hold.
    pub fn read<R: Read>(input: &mut Input<R>) -> Result<Self> {
        let start = input.peek(FIXED_LEN)?;
        if !Self::could_start(start) {
            return Err(not_gzip(start));
        }
        let mut fields = Fields { input, crc: Hasher::new() };
        let fixed: [u8; FIXED_LEN] = fields.array()?;
        let flags = fixed[3];
        if fixed[2] != MAGIC[2] {
            return Err(Error::damaged(format!("unknown compression method {}", fixed[2])));
        }
        if flags & RESERVED != 0 {
            return Err(Error::damaged("the header has reserved flags set"));
        }
        let mut is_bgzf = false;
        if flags & FEXTRA != 0 {
            let len = u16::from_le_bytes(fields.array()?);
            is_bgzf = has_bgzf_field(fields.input.peek(len.into())?);
            fields.pass(len.into())?;
        }
        let name = if flags & FNAME != 0 { fields.string("name")? } else { None };
        if flags & FCOMMENT != 0 {
            fields.string("comment")?;
        }
        if flags & FHCRC != 0 {
            let expected = fields.crc.clone().finalize() as u16;
            if u16::from_le_bytes(fields.array()?) != expected {
                return Err(Error::damaged("the header fails its CRC"));
            }
        }
        let mtime = u32::from_le_bytes([fixed[4], fixed[5], fixed[6], fixed[7]]);
        Ok(Self { provenance: Provenance { name, mtime }, is_bgzf })
    }

    /// Whether `bytes`, however few, agree with the two identifying bytes.
    pub fn could_start(bytes: &[u8]) -> bool {
        bytes.iter().zip(&MAGIC[..2]).all(|(found, expected)| found == expected)
    }
}

/// Whether any subfield of `extra` is BGZF's. Each has two letters, a length and that many bytes.
pub fn has_bgzf_field(extra: &[u8]) -> bool {
    let mut subfields = std::iter::successors(Some(extra), |rest| {
        rest.get(4 + usize::from(u16::from_le_bytes(*rest.get(2..)?.first_chunk()?))..)
    });
    subfields.any(|subfield| subfield.starts_with(b"BC\x02\0"))
}

struct Fields<'a, R> {
    input: &'a mut Input<R>,
    crc: Hasher,
}

impl<R: Read> Fields<'_, R> {
    fn pass(&mut self, len: usize) -> Result<()> {
        self.crc.update(self.input.peek(len)?.get(..len).ok_or_else(Error::truncated)?);
        self.input.consume(len);
        Ok(())
    }

    fn array<const N: usize>(&mut self) -> Result<[u8; N]> {
        let bytes = *self.input.peek(N)?.first_chunk().ok_or_else(Error::truncated)?;
        self.pass(N).map(|()| bytes)
    }

    /// A zero-terminated field; `None` if it is too long to keep.
    fn string(&mut self, what: &str) -> Result<Option<Vec<u8>>> {
        let (mut kept, mut len) = (Vec::new(), 0);
        while len <= MAX_FIELD {
            let held = self.input.peek_some()?;
            let end = held.iter().position(|&byte| byte == 0);
            let text = &held[..end.unwrap_or(held.len())];
            len += text.len();
            if len <= MAX_NAME {
                kept.extend(text);
            }
            // At the end of the input, asking for one byte reports the truncation.
            let step = (text.len() + usize::from(end.is_some())).max(1);
            self.pass(step)?;
            if end.is_some() {
                return Ok((len <= MAX_NAME).then_some(kept));
            }
        }
        Err(Error::damaged(format!("the {what} in the header has no end within 16 MiB")))
    }
}

fn not_gzip(start: &[u8]) -> Error {
    const OTHERS: [(&[u8], &str, &str); 7] = [
        (b"\xfd7zXZ\0", "an xz", "xz -d"),
        (b"\x28\xb5\x2f\xfd", "a zstd", "zstd -d"),
        (b"BZh", "a bzip2", "bzip2 -d"),
        (b"PK\x03\x04", "a zip", "unzip"),
        (b"PK\x05\x06", "a zip", "unzip"),
        (b"\x04\x22\x4d\x18", "an lz4", "lz4 -d"),
        (b"\x1f\x9d", "a compress (.Z)", "uncompress"),
    ];
    let message = match OTHERS.iter().find(|(magic, ..)| start.starts_with(magic)) {
        Some((_, format, tool)) => format!("not in gzip format: this is {format} file; try {tool}"),
        None => "not in gzip format".into(),
    };
    Error::new(ErrorKind::NotGzip, message)
}
