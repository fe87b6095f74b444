//! What stands between members: a header, the end of the input, or something else.

use super::copy::{Padding, PassThrough};
use super::lzw::LzwStream;
use super::marked::Marked;
use super::member::Wrapper;
use super::plain::Plain;
use super::recognise::{has_zip_behind, is_zlib};
use super::sized::SizedMembers;
use super::{Accepts, Context, Method, Next, zip};
use crate::container::{Header, HeaderParser, MAGIC, Signature, not_gzip, zlib};
use crate::error::{Error, Result};
use crate::pipeline::scan::finish_header;
use crate::pipeline::{Members, has_mark};

#[derive(Default)]
pub struct MemberStart {
    is_first: bool,
    /// Zlib or zip, which may follow only their own kind.
    previous: Option<Signature>,
    /// Whether this member's stated size has been looked at, and is of no use.
    is_unsized: bool,
    /// The header as far as it has been read, and its offset.
    header: Option<(HeaderParser, u64)>,
}

impl MemberStart {
    pub fn first() -> Self {
        Self { is_first: true, ..Self::default() }
    }

    pub fn after(previous: Signature) -> Self {
        Self { previous: Some(previous), ..Self::default() }
    }

    pub fn without_size() -> Self {
        Self { is_unsized: true, ..Self::default() }
    }

    /// The method for what is not gzip that is read header first.
    fn look(&self, cx: &mut Context) -> Result<Option<Next>> {
        if !self.is_first && !self.is_unsized && (cx.state.is_past_range() || cx.state.request.single_member)
        {
            // The last blocks are checked before the work counts as done.
            return cx.flush().map(|()| Some(Next::Done));
        }
        if cx.state.request.accepts == Accepts::Raw {
            return self.raw(cx).map(Some);
        }
        cx.state.overview.ends_in_zip = self.previous == Some(Signature::Zip);
        let is_lone_byte_cut = !cx.state.request.pass_through && !self.ignores_the_rest(cx);
        let start = cx.input.peek_while(Signature::LEN, Signature::is_open)?;
        let signature =
            if start == &MAGIC[..1] && is_lone_byte_cut { Signature::Gzip } else { Signature::of(start) };
        if signature == Signature::Gzip {
            let is_sized = cx.state.trusts_sizes && !self.is_unsized && Members::is_next(cx.input)?;
            return is_sized.then(|| cx.flush().map(|()| Next::to(SizedMembers::default()))).transpose();
        }
        cx.flush()?;
        self.other_format(signature, cx)
    }

    /// gzip reads nothing after a zip, and so copies none of it out either.
    fn ignores_the_rest(&self, cx: &Context) -> bool {
        self.previous == Some(Signature::Zip) && cx.state.request.accepts == Accepts::LikeGzip
    }

    fn raw(&self, cx: &mut Context) -> Result<Next> {
        cx.state.request.accepts = Accepts::Raw;
        cx.state.overview.begin(Signature::Other, Header::new(), 0);
        if self.is_first {
            Plain::start(Wrapper::Raw, cx.input.position(), cx)
        } else {
            Ok(Padding::start(cx))
        }
    }

    fn other_format(&self, signature: Signature, cx: &mut Context) -> Result<Option<Next>> {
        let (offset, request) = (cx.input.position(), &cx.state.request);
        let is_expected =
            self.is_first || self.previous == Some(signature) || request.accepts == Accepts::Mixed;
        let next = match signature {
            Signature::Lzw => LzwStream::start(cx)?,
            Signature::Zip if is_expected || request.pass_through => zip::start(cx)?,
            Signature::Zlib
                if is_expected
                    && request.accepts != Accepts::LikeGzip
                    && ((request.expects_zlib && self.is_first) || is_zlib(cx.input, request.codec)?) =>
            {
                if zlib::needs_dictionary(cx.input.held()) {
                    return Err(Error::unsupported(
                        "this zlib data needs a preset dictionary, which only the program that wrote it has",
                    ));
                }
                cx.input.consume(zlib::HEADER_LEN);
                Plain::start(Wrapper::Zlib, offset, cx)?
            }
            _ if self.ignores_the_rest(cx) => Padding::start(cx),
            Signature::Obsolete if request.pass_through || request.accepts == Accepts::LikeGzip => {
                return Err(not_gzip(cx.input.held()));
            }
            _ if self.is_first && request.accepts == Accepts::RawOrAll => return self.raw(cx).map(Some),
            _ if request.pass_through => PassThrough::start(!self.is_first, cx),
            _ if !self.is_first => Padding::start(cx),
            Signature::Zlib | Signature::Other if has_zip_behind(cx.input)? => {
                let message = "not in gzip format: this is a zip file with other data before it";
                return Err(Error::unsupported(message).with_advice("try unzip"));
            }
            _ => return Ok(None),
        };
        cx.state.overview.begin(signature, Header::new(), cx.input.position());
        Ok(Some(next))
    }
}

impl Method for MemberStart {
    fn step(&mut self, cx: &mut Context) -> Result<Next> {
        cx.take_care(self.header.is_none());
        if self.header.is_none()
            && let Some(next) = self.look(cx)?
        {
            return Ok(next);
        }
        let (parser, offset) =
            self.header.get_or_insert_with(|| (HeaderParser::default(), cx.input.position()));
        finish_header(cx.input, parser)?;
        if cx.state.overview.signature.is_none() {
            // The caller may want it before any data has been sent.
            cx.state.overview.begin(Signature::Gzip, std::mem::take(&mut parser.header), cx.input.position());
            return Ok(Next::Again);
        }
        cx.take_care(true);
        if has_mark(cx.input)? {
            return Ok(Next::to(Marked::new(*offset)));
        }
        cx.flush()?;
        Plain::start(Wrapper::gzip(parser.is_bgzf), *offset, cx)
    }
}
