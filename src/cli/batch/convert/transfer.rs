//! Moves one file's data, in the way that the action says.

use super::Conversion;
use crate::cli::batch::admit::Target;
use crate::cli::batch::manifest::Md5;
use crate::cli::batch::output::Output;
use crate::cli::batch::rules::Lists;
use crate::cli::batch::{Action, Case, Event, Run, is_standard_stream};
use crate::cli::files::{FileSpool, LOCAL_ZONE, Place, Source, WriteMode};
use crate::cli::text::printable;
use crate::container::{Header, Signature};
use crate::engine::Engine;
use crate::error::{Detail, Error, ErrorKind, Result};
use crate::io::Input;
use crate::pipeline::{
    Compressor, Decompressor, Index, Overview, ProgressFn, Request, Summary, make_index, salvage,
};
use std::path::Path;
use std::sync::Arc;

impl Conversion<'_> {
    fn progress(&self) -> Option<ProgressFn> {
        let observer = self.run.observer.clone();
        observer.shows_progress().then(|| Arc::new(move |bytes: u64| observer.advance(bytes)) as ProgressFn)
    }

    fn request(&self) -> Request {
        let Run { settings, plan, .. } = self.run;
        Request {
            budget: plan.budget,
            limits: Some(plan.limits()),
            progress: self.progress(),
            ..settings.request(self.item.path())
        }
    }

    fn open_index(&self, path: &Path, archive: &mut Input) -> Result<Arc<Index>> {
        let place = Place::named(path);
        let opened = match is_standard_stream(path) {
            true => Source::standard_input(),
            false => Source::open(&place, true, place.stat(true).is_ok_and(|about| about.is_file())),
        };
        let source =
            opened.and_then(|source| if source.size().is_some() { Ok(source) } else { source.spool() });
        let source =
            source.map_err(|error| error.reworded(format!("cannot open the index {}", printable(path))))?;
        Index::open(source.into_shared(), archive, self.run.settings.options.codec).map(Arc::new)
    }

    pub(super) fn transfer(
        &mut self,
        source: &Source,
        header: &Header,
        output: &mut Output,
    ) -> Result<Summary> {
        let (run, settings) = (self.run, &self.run.settings);
        if settings.action != Action::Compress && (run.manifest.is_some() || run.checker.is_some()) {
            output.digest = Some(Md5::default());
        }
        let moved = match settings.action {
            Action::Compress => self.compress(source, header, output),
            Action::Salvage => self.salvage(source, output),
            Action::MakeIndex => self.index(source, output),
            _ => self.decompress(source, output),
        };
        let wants_offsets =
            settings.write.map_or(run.plan.engine == Engine::Arena, |mode| mode != WriteMode::Stream);
        if wants_offsets && output.is_stream() {
            let reason = if output.digest.is_some() {
                "an MD5 needs it in order"
            } else {
                "it does not take writes at offsets, or a mapping"
            };
            run.observer.notice(
                self.item.path(),
                Event::Detail(&format!("the output is written as a stream: {reason}")),
            );
        }
        self.digest = self.digest.or(output.digest.take().map(Md5::finish));
        let finished = output.finish(settings.synchronous);
        moved.and_then(|summary| finished.map(|()| summary))
    }

    fn compress(&mut self, source: &Source, header: &Header, output: &mut Output) -> Result<Summary> {
        let Run { settings, plan, manifest, buffers, .. } = self.run;
        let mut options = settings
            .options
            .clone()
            .block_size(plan.block_size_for(settings, source.size()))
            .header(header.clone());
        options.size_hint = source.size();
        options.time_zone = LOCAL_ZONE;
        let (observer, path) = (self.run.observer.clone(), self.item.path().to_owned());
        let spool = FileSpool::new(move |problem| {
            let text =
                format!("{problem}, so this zip gets 64-bit sizes, which gunzip and older Java refuse");
            observer.notice(&path, Event::Remark(&text));
        });
        let compressor = Compressor::new(output, self.workers, &options, self.progress()).with_spool(spool);
        self.overview.begin(Signature::Gzip, Header::new(), compressor.opening_len());
        if manifest.is_none() && !(settings.verify && source.size().is_none()) {
            return compressor.run(&mut *source.input(buffers), settings.flush_after);
        }
        let mut digest = Md5::default();
        let summary = compressor.run(
            &mut *source.in_order(buffers, |reader| Box::new(digest.tap(reader))),
            settings.flush_after,
        )?;
        self.digest = Some(digest.finish());
        Ok(summary)
    }

    fn decompress(&mut self, source: &Source, output: &mut Output) -> Result<Summary> {
        let Run { settings, buffers, .. } = self.run;
        let (lists, is_list) =
            (settings.rules.lists, matches!(settings.action, Action::List | Action::ListBlocks));
        if is_list && lists == Lists::Trailer && source.size().is_some() {
            let mut input = source.random_access(buffers);
            if Signature::of(input.peek(Signature::LEN)?) == Signature::Gzip {
                let summary;
                (self.overview, summary) = Overview::at_a_glance(&mut *input)?;
                return Ok(summary);
            }
        }
        let may_pass = matches!(self.target, Target::StandardOutput)
            || (settings.action == Action::Test && settings.rules.forced_test_passes);
        let mut request = match &settings.action {
            _ if is_list && lists != Lists::Decoded => {
                self.request().sizes(settings.action == Action::ListBlocks)
            }
            Action::Extract(range) => Request { wanted: range.clone(), ..self.request() },
            _ => Request { pass_through: settings.force && may_pass, ..self.request() },
        };
        let mut input =
            if settings.index.is_some() { source.random_access(buffers) } else { source.input(buffers) };
        request.index =
            settings.index.as_deref().map(|path| self.open_index(path, &mut *input)).transpose()?;
        let mut decompressor = Decompressor::new(self.workers, request);
        let result = decompressor.run(&mut *input, output);
        let summary = self.review(result, &mut decompressor, &mut *input)?;
        if matches!(&settings.action, Action::Extract(range) if range.start > summary.uncompressed) {
            let text = format!(
                "the range starts past the end of the content, which has {} bytes",
                summary.uncompressed
            );
            self.run.observer.notice(self.item.path(), Event::Remark(&text));
        }
        Ok(summary)
    }

    fn index(&mut self, source: &Source, output: &mut Output) -> Result<Summary> {
        let mut input = source.random_access(&self.run.buffers);
        let mut checker = Decompressor::new(self.workers, self.request());
        let result = make_index(&mut *input, output, self.workers, self.request(), &mut checker);
        self.review(result, &mut checker, &mut *input)
    }

    /// Says all that decoding has found amiss. Every action that decodes ends here, so that no flag
    /// hides what `-t` would say.
    fn review(
        &mut self,
        result: Result<Summary>,
        decompressor: &mut Decompressor,
        input: &mut Input,
    ) -> Result<Summary> {
        let rules = &self.run.settings.rules;
        self.overview = decompressor.overview().clone();
        self.extents = decompressor.take_extents();
        let looks_further = rules.looks_past_zip || !self.overview.ends_in_zip;
        match result {
            Err(error) if error.kind() != ErrorKind::TrailingData => return Err(error),
            Err(error) if looks_further => self.leave_unread(error, input)?,
            Err(_)
                if input.peek(2)?.len() > 1
                    && self.run.settings.removes_sources()
                    && self.item.size.is_some() =>
            {
                self.warned = true;
                self.run
                    .observer
                    .notice(self.item.path(), Event::Remark("kept, since other data follows the zip"));
            }
            Ok(_) if self.overview.padding_len > 0 && looks_further => self.report(Case::TrailingZeros, ""),
            _ => {}
        }
        if let Some(offset) = self.overview.copied_garbage {
            self.report(
                Case::GarbageCopied,
                &format!("trailing garbage copied as it is, from byte {offset}"),
            );
        }
        if decompressor.lacks_bgzf_end() && rules.checks_bgzf_end {
            self.warn("this BGZF file has no end marker, and has probably been cut short; -q accepts that");
        }
        Ok(decompressor.summary(input))
    }

    /// Deals with what follows the data that was decoded. It keeps the source, at the least.
    fn leave_unread(&mut self, error: Error, input: &mut Input) -> Result<()> {
        let (settings, has_entries) = (&self.run.settings, error.detail() == Detail::MoreEntries);
        // One entry must not pass for the whole under the archive's name.
        if has_entries && settings.derives_names() && matches!(self.target, Target::File(_)) {
            return Err(error);
        } else if settings.rules.stray_byte_is_cut && input.peek(2)?.len() == 1 {
            return Err(Error::truncated());
        }
        self.warned = true;
        self.report(
            if has_entries { Case::EntriesIgnored } else { Case::TrailingGarbage },
            &error.to_string(),
        );
        if settings.removes_sources() && self.item.size.is_some() {
            self.report(Case::KeptUnread, "");
        }
        Ok(())
    }

    fn salvage(&mut self, source: &Source, output: &mut Output) -> Result<Summary> {
        let Run { settings, buffers, .. } = self.run;
        let mut input = source.random_access(buffers);
        salvage::salvage(&mut *input, output, buffers, &settings.request(self.item.path()), &mut |loss| {
            self.warn(&loss.to_string())
        })
    }
}
