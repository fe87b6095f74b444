//! What decoding a file has shown beside its content: what gzip and pigz list, and what to warn of.

use crate::container::{Header, Signature, Trailer};
use crate::error::{Error, Result};
use crate::io::Input;
use crate::pipeline::{Summary, read_header};

/// The last member that has been met.
#[derive(Clone, Copy, Debug, Default)]
pub struct LastMember {
    pub offset: u64,
    pub checksum: u32,
    pub raw_len: u64,
}

impl LastMember {
    pub fn of(offset: u64, content: &Trailer) -> Self {
        Self { offset, checksum: content.checksum(), raw_len: content.content_len() }
    }

    /// As a gzip trailer states it.
    pub fn stated(offset: u64, trailer: [u8; Trailer::LEN]) -> Self {
        let both = u64::from_le_bytes(trailer);
        Self { offset, checksum: both as u32, raw_len: both >> 32 }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Overview {
    /// Of the first member, once its header has been read. The next two are of that header.
    pub signature: Option<Signature>,
    pub header: Header,
    pub header_len: u64,
    /// Of a zip's entry: whether it is stored, and the length of its data.
    pub entry: Option<(bool, u64)>,
    /// What that entry is, if it is not a file: "a folder", for one.
    pub other_than_file: Option<&'static str>,
    pub last: LastMember,
    /// Whether the last thing that was decoded is a whole zip archive.
    pub ends_in_zip: bool,
    /// The zeros after the last member that have been passed over.
    pub padding_len: u64,
    /// The offset of bytes after the last member that are not padding, and were copied to the output.
    pub copied_garbage: Option<u64>,
    /// The chunks of ordinary gzip that workers decoded from a guessed start which proved right.
    pub guesses_kept: u64,
}

impl Overview {
    /// Takes note of a header, if it is the first.
    pub fn begin(&mut self, signature: Signature, header: Header, header_len: u64) {
        if self.signature.is_none() {
            (self.signature, self.header, self.header_len) = (Some(signature), header, header_len);
        }
    }

    /// From the header and the last bytes of a gzip file of known length, whatever lies between.
    pub fn at_a_glance(input: &mut Input) -> Result<(Self, Summary)> {
        let (mut this, len) = (Self::default(), input.known_len().unwrap_or(0));
        let header = read_header(input)?;
        this.begin(Signature::Gzip, header, input.position());
        input.seek(len.saturating_sub(Trailer::LEN as u64).max(input.position()));
        this.last =
            LastMember::stated(0, *input.peek(Trailer::LEN)?.first_chunk().ok_or_else(Error::truncated)?);
        let summary = Summary::new(this.last.raw_len, len);
        Ok((this, summary))
    }
}
