//! What can be told of a file of known length without decoding any of it.

use crate::container::zip::TimeZone;
use crate::container::{Header, HeaderParser, Signature, Trailer};
use crate::error::{Error, Result};
use crate::io::Input;
use crate::pipeline::scan::finish_header;
use crate::pipeline::{
    LastMember, MAX_SIZED, MarkScanner, MemberPart, Members, Overview, Summary, has_mark, read_header,
    read_zip_header,
};

/// From the first header and, in gzip, the last bytes, whatever lies between.
pub fn glance(input: &mut Input, time_zone: TimeZone) -> Result<Overview> {
    let len = input.known_len().unwrap_or(0);
    let mut overview = Overview { summary: Summary::new(0, len), ..Overview::default() };
    let signature = Signature::of(input.peek(Signature::LEN)?);
    let header = match signature {
        Signature::Zip => read_zip_header(input, time_zone)?.1,
        Signature::Gzip => {
            let is_sized = Members::next(input, MAX_SIZED)?.is_some();
            let mut parser = HeaderParser::default();
            finish_header(input, &mut parser)?;
            overview.is_bgzf = parser.is_bgzf;
            overview.has_blocks = is_sized || has_mark(input)?;
            parser.header
        }
        _ => Header::new(),
    };
    overview.begin(signature, header, input.position());
    if signature == Signature::Gzip {
        input.seek(len.saturating_sub(Trailer::LEN as u64).max(input.position()));
        let trailer = input.peek(Trailer::LEN)?.first_chunk().ok_or_else(Error::truncated)?;
        overview.last_member = LastMember::stated(0, *trailer);
        overview.summary.uncompressed = overview.last_member.raw_len;
    }
    Ok(overview)
}

/// Hops over the marks as far as they go. Faults are left for the real reading to report.
pub fn largest_block(input: &mut Input) -> usize {
    let mut largest = 0;
    while read_header(input).is_ok() {
        let mut scanner = MarkScanner::new(0);
        loop {
            match scanner.next(input) {
                Ok(MemberPart::Block(block)) if input.skip(block.mark.packed_len as usize).is_ok() => {
                    largest = block.mark.size().max(largest)
                }
                Ok(MemberPart::End) => break,
                _ => return largest,
            }
        }
    }
    largest
}
