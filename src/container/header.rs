//! The gzip header of RFC 1952: its layout, and what it says of the content.

/// Two identifying bytes and the method, DEFLATE.
pub const MAGIC: [u8; 3] = [0x1f, 0x8b, 8];
pub const FIXED_LEN: usize = 10;
pub const FHCRC: u8 = 2;
pub const FEXTRA: u8 = 4;
pub const FNAME: u8 = 8;
pub const FCOMMENT: u8 = 16;
pub const RESERVED: u8 = 0xe0;
const XFL_SMALLEST: u8 = 2;
const XFL_FASTEST: u8 = 4;
/// The OS byte is that of Unix on every system, so that the output is the same everywhere.
const OS_UNIX: u8 = 3;
/// The longest name or comment that is written, or kept when read.
pub const MAX_TEXT: usize = 64 << 10;

/// The name, time and comment in a gzip header.
///
/// A name or comment is up to 64 KiB of bytes other than zero, in no set encoding. A longer one in
/// a file reads as absent. A name that was read is whatever its writer chose: check it before you
/// use it as a path.
///
/// ```
/// let header = pargz::Header::new().with_name("notes.txt").with_mtime(1_700_000_000);
/// let options = pargz::Options::new().header(header);
/// let gzip = pargz::compress_to_vec(b"text", &options)?;
///
/// let mut decoder = pargz::Decoder::new(&gzip[..], &options)?;
/// assert_eq!(decoder.header()?.name(), Some(&b"notes.txt"[..]));
/// # Ok::<(), std::io::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Header {
    pub(crate) name: Option<Vec<u8>>,
    pub(crate) comment: Option<Vec<u8>>,
    /// The time of the last change, in seconds since 1970. A zip can hold times that gzip cannot.
    pub(crate) mtime: i64,
}

impl Header {
    /// Returns a header with no name, no time and no comment.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the name of the original file.
    #[must_use]
    pub fn with_name(self, name: impl Into<Vec<u8>>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// Sets the comment.
    #[must_use]
    pub fn with_comment(self, comment: impl Into<Vec<u8>>) -> Self {
        Self { comment: Some(comment.into()), ..self }
    }

    /// Sets the time of the original's last change, in seconds since 1970. Zero means none.
    #[must_use]
    pub fn with_mtime(self, mtime: u32) -> Self {
        Self { mtime: mtime.into(), ..self }
    }

    /// The name of the original file.
    pub fn name(&self) -> Option<&[u8]> {
        self.name.as_deref()
    }

    /// The comment.
    pub fn comment(&self) -> Option<&[u8]> {
        self.comment.as_deref()
    }

    /// The time of the original's last change, in seconds since 1970. Zero means none, or a time
    /// in a zip that is before 1970 or after 2106.
    pub fn mtime(&self) -> u32 {
        self.mtime.try_into().unwrap_or(0)
    }

    /// Sets a time in seconds since 1970 that need not fit 32 bits. A zip can hold a time that does not
    /// fit; a gzip header is then written with no time.
    #[must_use]
    pub fn with_timestamp(self, seconds: i64) -> Self {
        Self { mtime: seconds, ..self }
    }

    /// Like [`mtime`](Self::mtime), but also for a time in a zip that is before 1970 or after 2106.
    pub fn timestamp(&self) -> i64 {
        self.mtime
    }

    /// Whether the name and the comment each have at most `longest` bytes, and no zero.
    pub(crate) fn can_be_encoded(&self, longest: usize) -> bool {
        self.name.iter().chain(&self.comment).all(|text| text.len() <= longest && !text.contains(&0))
    }

    pub(crate) fn encode(&self, level: u32) -> Vec<u8> {
        let effort = match level {
            1 => XFL_FASTEST,
            9.. => XFL_SMALLEST,
            _ => 0,
        };
        let flags = (FNAME * u8::from(self.name.is_some())) | (FCOMMENT * u8::from(self.comment.is_some()));
        let mut bytes = [&MAGIC[..], &[flags], &self.mtime().to_le_bytes(), &[effort, OS_UNIX]].concat();
        for text in self.name.iter().chain(&self.comment) {
            bytes.extend(text);
            bytes.push(0);
        }
        bytes
    }
}

/// Whether `bytes`, however few, agree with the two identifying bytes.
pub fn could_start_member(bytes: &[u8]) -> bool {
    bytes.iter().zip(&MAGIC[..2]).all(|(found, expected)| found == expected)
}

/// Whether any subfield of `extra` is BGZF's.
pub fn has_bgzf_field(extra: &[u8]) -> bool {
    super::fields::extras(extra).any(|(tag, data)| tag == *b"BC" && data.len() == 2)
}
