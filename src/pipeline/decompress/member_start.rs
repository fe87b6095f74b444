//! What stands between members: a header, the end of the input, or something else.

use super::context::Context;
use super::member::{OpenMember, Wrapper};
use super::next::{Junction, Next};
use super::recognise::{has_zip_behind, is_zlib};
use crate::container::{
    Accept, Format, Header, HeaderParser, MAGIC, Mark, Signature, could_start_member, not_gzip, zlib,
};
use crate::error::{Error, Result};
use crate::io::{PauseRisk, Supply};
use crate::pipeline::boundary::BoundaryKind;
use crate::pipeline::inflater::Inflater;
use crate::pipeline::scan::{bytes_to_tell_mark, finish_header, read_zip_header};
use crate::pipeline::{Members, has_mark};

pub struct MemberStart {
    junction: Junction,
    /// The gzip header as far as it has been read, and its offset.
    header: Option<(HeaderParser, u64)>,
}

/// For an input that stands at the start of DEFLATE data, after a header at `offset`.
fn start_data(wrapper: Wrapper, offset: u64, cx: &mut Context) -> Result<Next> {
    let mut inflater = Inflater::new(cx.state.request.codec, &cx.state.workers.buffers)?;
    inflater.trailer = wrapper.empty_trailer();
    cx.note(BoundaryKind::Block)?;
    Ok(Next::Plain(OpenMember { wrapper, offset, raw_offset: cx.state.scanned() }, inflater))
}

/// Reads the header of a zip's entry.
fn start_zip(cx: &mut Context) -> Result<Next> {
    let offset = cx.input.position();
    let (entry, header) = read_zip_header(cx.input, cx.state.request.time_zone)?;
    cx.state.overview.begin(Signature::Zip, header, cx.input.position());
    let wrapper = Wrapper::Zip(entry, cx.input.position());
    if entry.is_stored {
        Ok(Next::StoredEntry(
            OpenMember { wrapper, offset, raw_offset: cx.state.scanned() },
            entry.packed_len,
        ))
    } else {
        start_data(wrapper, offset, cx)
    }
}

/// Whether a whole header and a mark can be had without holding up the jobs in flight. Only then
/// do those stay in flight.
fn has_marked_member_at_hand(cx: &mut Context) -> Result<bool> {
    /// A longer header is not waited for.
    const LONGEST_HEADER: usize = 4 << 10;
    let header_len = |held: &[u8]| Some(HeaderParser::whole(&held[..held.len().min(LONGEST_HEADER)])?.1);
    let needs = |held: &[u8]| match header_len(held) {
        Some(len) => len + bytes_to_tell_mark(&held[len..]),
        None if could_start_member(held) => LONGEST_HEADER.min(held.len() + 1),
        None => 0,
    };
    let is_there = cx.gather(PauseRisk::AtBoundary, needs)? == Supply::Enough;
    let held = cx.input.held();
    Ok(is_there && header_len(held).is_some_and(|len| Mark::decode(&held[len..]).is_some()))
}

impl MemberStart {
    pub fn new(junction: Junction) -> Self {
        Self { junction, header: None }
    }

    pub fn is_unstarted(&self) -> bool {
        self.header.is_none() && self.junction != Junction::SizeUnusable
    }

    pub fn step(&mut self, cx: &mut Context) -> Result<Next> {
        if self.header.is_none()
            && let Some(next) = self.look(cx)?
        {
            return Ok(next);
        }
        let (parser, offset) =
            self.header.get_or_insert_with(|| (HeaderParser::default(), cx.input.position()));
        finish_header(cx.input, parser)?;
        if cx.state.overview.signature.is_none() {
            // The caller may want the header before any data has been sent.
            cx.state.overview.begin(Signature::Gzip, std::mem::take(&mut parser.header), cx.input.position());
            cx.state.overview.is_bgzf = parser.is_bgzf;
            return Ok(Next::Again);
        }
        if !cx.state.request.ignores_shortcuts && has_mark(cx.input)? {
            cx.state.overview.has_blocks |= *offset == 0;
            return Ok(Next::Marked(*offset));
        }
        cx.flush()?;
        start_data(Wrapper::gzip(parser.is_bgzf), *offset, cx)
    }

    /// What follows, unless it is a gzip header that is to be read here.
    fn look(&self, cx: &mut Context) -> Result<Option<Next>> {
        let follows_member = matches!(self.junction, Junction::AfterMember | Junction::After(_));
        if follows_member && (cx.state.is_past_range() || cx.state.request.single_member) {
            // The last blocks are checked before the work counts as done.
            return cx.flush().map(|()| Some(Next::Done));
        } else if cx.may_stall() && !has_marked_member_at_hand(cx)? {
            return Ok(Some(Next::Stalled));
        }
        cx.note(BoundaryKind::Header)?;
        if cx.state.request.format == Format::Raw {
            return self.raw(cx).map(Some);
        }
        cx.state.overview.ends_in_zip = self.junction == Junction::After(Signature::Zip);
        let is_lone_byte_cut = !cx.state.request.pass_through && !self.ignores_the_rest(cx);
        let start = cx.input.peek_while(Signature::LEN, Signature::is_open)?;
        let signature =
            if start == &MAGIC[..1] && is_lone_byte_cut { Signature::Gzip } else { Signature::of(start) };
        if signature == Signature::Gzip {
            let may_use_size = cx.state.trusts_sizes && self.junction != Junction::SizeUnusable;
            let is_sized = may_use_size && Members::is_next(cx.input)?;
            return is_sized.then(|| cx.flush().map(|()| Next::SizedMembers)).transpose();
        }
        cx.flush()?;
        self.other_format(
            if cx.state.request.accept.is_only_gzip() { Signature::Other } else { signature },
            cx,
        )
    }

    /// gzip reads nothing after a zip, and so copies none of it out either.
    fn ignores_the_rest(&self, cx: &Context) -> bool {
        self.junction == Junction::After(Signature::Zip) && cx.state.request.accept == Accept::LikeGzip
    }

    fn raw(&self, cx: &mut Context) -> Result<Next> {
        cx.state.request.format = Format::Raw;
        cx.state.overview.begin(Signature::Other, Header::new(), 0);
        if self.junction == Junction::First {
            start_data(Wrapper::Raw, cx.input.position(), cx)
        } else {
            Ok(Next::Padding)
        }
    }

    /// `None` leaves it to the parser of gzip headers to say what is wrong.
    fn other_format(&self, signature: Signature, cx: &mut Context) -> Result<Option<Next>> {
        let offset = cx.input.position();
        let request = &cx.state.request;
        let is_first = self.junction == Junction::First;
        let is_expected =
            is_first || self.junction == Junction::After(signature) || request.accept == Accept::LikePigz;
        let next = match signature {
            Signature::Lzw => return Ok(Some(Next::Lzw)),
            Signature::Zip if is_expected || request.pass_through => start_zip(cx)?,
            Signature::Zlib
                if is_expected
                    && request.accept != Accept::LikeGzip
                    && ((request.format == Format::Zlib && is_first)
                        || is_zlib(cx.input, request.codec)?) =>
            {
                if zlib::needs_dictionary(cx.input.held()) {
                    return Err(Error::unsupported(
                        "this zlib data needs a preset dictionary, which only the program that wrote it has",
                    ));
                }
                cx.input.consume(zlib::HEADER_LEN);
                start_data(Wrapper::Zlib, offset, cx)?
            }
            _ if self.ignores_the_rest(cx) => Next::Padding,
            Signature::Obsolete if request.pass_through || request.accept == Accept::LikeGzip => {
                return Err(not_gzip(cx.input.held()));
            }
            _ if is_first && request.accept == Accept::AnyOrRaw => return self.raw(cx).map(Some),
            _ if request.pass_through => Next::PassThrough { follows_members: !is_first },
            _ if !is_first => Next::Padding,
            Signature::Zlib | Signature::Other
                if !request.accept.is_only_gzip() && has_zip_behind(cx.input)? =>
            {
                let message = "not in gzip format: this is a zip file with other data before it";
                return Err(Error::unsupported(message).with_advice("try unzip"));
            }
            _ => return Ok(None),
        };
        cx.state.overview.begin(signature, Header::new(), cx.input.position());
        Ok(Some(next))
    }
}
