//! Moves one file's data, in the way that the action says.

use super::Conversion;
use crate::batch::admit::Target;
use crate::batch::manifest::Md5;
use crate::batch::output::Output;
use crate::batch::rules::Lists;
use crate::batch::{Action, Event, Run, is_standard_stream};
use crate::failure::Result;
use crate::files::{FileSpool, InputFile, Place, WriteMode, limits};
use crate::text::printable;
use pargz::frontend::{Compression, Decompression, Source};
use pargz::{Engine, Header, Options};
use std::ops::ControlFlow;
use std::path::Path;

/// The first two bytes of every gzip file.
const GZIP_START: [u8; 2] = [0x1f, 0x8b];

/// Opens the index at `path`. An index from a pipe is first copied to a temporary file.
fn open_index(path: &Path) -> Result<InputFile> {
    let place = Place::named(path);
    let opened = match is_standard_stream(path) {
        true => InputFile::standard_input(),
        false => InputFile::open(&place, true, place.stat(true).is_ok_and(|stat| stat.is_file())),
    };
    let file = opened.and_then(|file| if file.size().is_some() { Ok(file) } else { file.spool() });
    file.map_err(|error| error.with_message(format!("cannot open the index {}", printable(path))))
}

/// Returns `source` unchanged, except that in a debug build a test may have a fault put into it.
fn with_injected_fault<'a>(source: Box<dyn Source + 'a>) -> Box<dyn Source + 'a> {
    #[cfg(debug_assertions)]
    let source = crate::faults::inject(source);
    source
}

impl Conversion<'_> {
    /// Adds this file's workers and the run's progress line to `options`.
    fn in_this_run(&self, options: Options) -> Options {
        let options = self.workers.apply_to(options);
        if !self.run.observer.shows_progress() {
            return options;
        }
        let observer = self.run.observer.clone();
        options.progress(move |bytes| {
            if bytes > 0 {
                observer.advance(bytes);
            }
            ControlFlow::Continue(())
        })
    }

    fn decoding_options(&self) -> Options {
        self.in_this_run(self.run.settings.decoding_options(self.item.path()))
    }

    /// Fills `output` from `source`, and takes note of the overview and the digest.
    pub(super) fn transfer(
        &mut self,
        source: &InputFile,
        header: &Header,
        output: &mut Output,
    ) -> Result<()> {
        let run = self.run;
        let settings = &self.run.settings;
        if settings.action != Action::Compress && (run.manifest.is_some() || run.checker.is_some()) {
            output.digest = Some(Md5::default());
        }
        let moved = match settings.action {
            Action::Compress => self.compress(source, header, output),
            Action::Salvage => self.salvage(source, output),
            Action::MakeIndex => self.index(source, output),
            Action::List | Action::ListBlocks if settings.rules.lists != Lists::Decoded => self.list(source),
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
        moved.and(finished)
    }

    fn compress(&mut self, source: &InputFile, header: &Header, output: &mut Output) -> Result<()> {
        let Run { settings, plan, manifest, .. } = self.run;
        let block_size = plan.block_size_for(settings, source.size());
        let mut options =
            self.in_this_run(settings.coding.options()).block_size(block_size).header(header.clone());
        if let Some(size) = source.size() {
            options = options.size_hint(size);
        }
        let observer = self.run.observer.clone();
        let path = self.item.path().to_owned();
        let spool = FileSpool::new(move |problem| {
            let text =
                format!("{problem}, so this zip gets 64-bit sizes, which gunzip and older Java refuse");
            observer.notice(&path, Event::Remark(&text));
        });
        let compression = Compression::new(&options).flush_after(settings.flush_after).spool(spool);
        let needs_digest = manifest.is_some() || (settings.verify && source.size().is_none());
        let mut digest = needs_digest.then(Md5::default);
        let input = match &mut digest {
            Some(digest) => source.in_order(|reader| Box::new(digest.tap(reader))),
            None => source.source(),
        };
        self.overview = compression.run(&mut *with_injected_fault(input), output)?;
        self.digest = digest.map(Md5::finish);
        Ok(())
    }

    fn list(&mut self, source: &InputFile) -> Result<()> {
        let settings = &self.run.settings;
        let options = self.decoding_options();
        if settings.rules.lists == Lists::Trailer && source.size().is_some() {
            let mut start = [0; 2];
            source.random_access().read(0, &mut start)?;
            if start == GZIP_START {
                self.overview = Decompression::new(&options).glance(&mut source.random_access())?;
                return Ok(());
            }
        }
        let listing = Decompression::new(&options).with_extents(settings.action == Action::ListBlocks);
        self.review(listing.list(&mut *source.source())?)
    }

    fn decompress(&mut self, source: &InputFile, output: &mut Output) -> Result<()> {
        let settings = &self.run.settings;
        let options = self.decoding_options();
        let may_pass = matches!(self.target, Target::StandardOutput)
            || (settings.action == Action::Test && settings.rules.forced_test_passes);
        let decompression = Decompression::new(&options).prepare_buffers(limits::prefer_huge_pages);
        let decompression = match &settings.action {
            Action::Extract(range) => decompression.range(range.clone()),
            _ => decompression.pass_through(settings.force && may_pass),
        };
        self.review(match &settings.index {
            Some(path) => decompression
                .index(open_index(path)?.random_access())
                .run(&mut source.random_access(), output),
            None => decompression.run(&mut *with_injected_fault(source.source()), output),
        }?)?;
        let len = self.overview.summary.uncompressed;
        if matches!(&settings.action, Action::Extract(range) if range.start > len) {
            self.remark(&format!("the range starts past the end of the content, which has {len} bytes"));
        }
        Ok(())
    }

    fn index(&mut self, source: &InputFile, output: &mut Output) -> Result<()> {
        let options = self.decoding_options();
        let indexing = Decompression::new(&options).prepare_buffers(limits::prefer_huge_pages);
        self.review(indexing.make_index(&mut source.random_access(), output)?)?;
        if self.overview.is_bgzf && self.run.settings.coding.index_spacing.is_some() {
            self.remark("the spacing does not apply to BGZF, whose index has a point for every block");
        }
        Ok(())
    }

    fn salvage(&mut self, source: &InputFile, output: &mut Output) -> Result<()> {
        let options = self.workers.apply_to(self.run.settings.decoding_options(self.item.path()));
        let (summary, losses) = Decompression::new(&options).salvage(&mut source.random_access(), output)?;
        losses.iter().for_each(|loss| self.warn(&loss.to_string()));
        self.overview.summary = summary;
        Ok(())
    }
}
