//! One file, from opening it to putting its output in place.

use super::admit::{Item, Target};
use super::manifest::{Digest, Md5};
use super::names::{is_standard_stream, restored, without_suffix};
use super::output::Output;
use super::{Action, Event, Outcome, Run, removal, verify};
use crate::cli::files::{Replacement, Source, Time, WriteMode};
use crate::cli::text::printable;
use crate::container::Header;
use crate::engine::{Engine, Workers};
use crate::error::{Error, ErrorKind, Result};
use crate::pipeline::{Compressor, Decompressor, Extent, ProgressFn, Request, Summary, read_header, salvage};
use crate::sync::contain;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// A longer name in a header fits no file system, and is passed over.
const MAX_NAME: usize = 4096;

pub fn convert(run: &Run, item: &Item, workers: &Workers) {
    loop {
        let (target, progress) = (item.target.clone(), removal::progress(run));
        let mut file =
            Conversion { run, item, workers, target, warned: false, digest: None, extents: Vec::new() };
        let Err(error) = contain(|| file.run()) else { return };
        // Sources that wait for their batch take up space that this file may need.
        let is_full = |cause: &io::Error| {
            matches!(cause.kind(), io::ErrorKind::StorageFull | io::ErrorKind::QuotaExceeded)
        };
        if error.io_error().is_some_and(is_full) && item.size.is_some() && run.settings.derives_names() {
            removal::make_room(run);
            if removal::progress(run) > progress {
                continue;
            }
        }
        let output = file.target_path().map_or("to standard output".into(), printable);
        return run.fail(item.path(), &error.writing_to(&output));
    }
}

pub fn occupied(target: &Path) -> String {
    format!("{} already exists; not overwritten; -f replaces it", printable(target))
}

struct Conversion<'a> {
    run: &'a Run,
    item: &'a Item,
    workers: &'a Workers,
    target: Target,
    /// A warning keeps the source.
    warned: bool,
    digest: Option<Digest>,
    extents: Vec<Extent>,
}

impl Conversion<'_> {
    fn warn(&mut self, text: &str) {
        self.warned = true;
        self.run.warn(self.item.path(), text);
    }

    fn target_path(&self) -> Option<&Path> {
        if let Target::File(place) = &self.target { Some(&place.path) } else { None }
    }

    /// The names that the uncompressed side goes by, best first.
    fn content_names(&self) -> [PathBuf; 2] {
        let (path, settings) = (self.item.path(), &self.run.settings);
        if settings.action == Action::Compress {
            return [path.to_owned(), path.to_owned()];
        }
        let plain =
            without_suffix(path, &settings.suffix).map_or_else(|| path.to_owned(), |(plain, _)| plain);
        [self.target_path().unwrap_or(&plain).to_owned(), plain]
    }

    fn progress(&self) -> Option<ProgressFn> {
        let observer = self.run.observer.clone();
        observer.shows_progress().then(|| Arc::new(move |bytes: u64| observer.advance(bytes)) as ProgressFn)
    }

    fn run(&mut self) -> Result<()> {
        let (run, settings) = (self.run, &self.run.settings);
        let compresses = settings.action == Action::Compress;
        let mut expected = run.checker.as_ref().map(|checker| checker.claim(&self.content_names()));
        let mut source = self.item.open()?;
        if source.size().is_none() && (settings.action == Action::Salvage || (!compresses && settings.verify))
        {
            source = source.spool()?;
        }
        let header = self.header(&source);
        if let (Target::File(target), Some(name), false) = (&mut self.target, &header.name, compresses)
            && settings.derives_names()
        {
            target.path = restored(&target.path, name);
            expected = run.checker.as_ref().map(|checker| checker.claim(&self.content_names()));
        }
        let Some(mut output) = Output::open(run, &self.target, &source)? else {
            self.warn(&occupied(self.target_path().unwrap_or(Path::new(""))));
            return Ok(());
        };
        if settings.verify && output.temp.is_none() {
            return Err(Error::refused("--verify needs an output file to read back; name one with -o"));
        }

        let summary = self.transfer(&source, &header, &mut output)?;
        if !source.close_reading(if compresses { summary.uncompressed } else { summary.compressed })? {
            self.warn("changed while it was being read");
        }
        match expected {
            Some(expected) if expected.is_empty() => {
                self.warn("is not in the manifest, and was not checked against it")
            }
            Some(expected) if expected.iter().any(|&digest| Some(digest) != self.digest) => {
                return Err(Error::refused(format!(
                    "the MD5 of {} does not match the manifest",
                    printable(&self.content_names()[0])
                )));
            }
            _ => {}
        }
        self.settle(&source, &header, output, summary)
    }

    /// With `-N`: what to store in the header, or what is stored there.
    fn header(&self, source: &Source) -> Header {
        let settings = &self.run.settings;
        if !settings.use_names || source.size().is_none() {
            return Header::new();
        }
        if settings.action != Action::Compress {
            // A bad header is reported when the file is decoded.
            let header = read_header(&mut *source.random_access(&self.workers.buffers)).unwrap_or_default();
            return Header { name: header.name.filter(|name| name.len() <= MAX_NAME), ..header };
        }
        let name = self.item.path().file_name().filter(|_| !is_standard_stream(self.item.path()));
        Header {
            name: name.map(|name| name.as_bytes().to_vec()),
            mtime: source.about.modified.seconds.try_into().unwrap_or(0),
            comment: None,
        }
    }

    /// Moves the data.
    fn transfer(&mut self, source: &Source, header: &Header, output: &mut Output) -> Result<Summary> {
        let (run, settings) = (self.run, &self.run.settings);
        if settings.action != Action::Compress && (run.manifest.is_some() || run.checker.is_some()) {
            output.digest = Some(Md5::default());
        }
        let moved = match settings.action {
            Action::Compress => self.compress(source, header, output),
            Action::Salvage => self.salvage(source, output),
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
        let finished = output.finish();
        moved.and_then(|summary| finished.map(|()| summary))
    }

    fn compress(&mut self, source: &Source, header: &Header, output: &mut Output) -> Result<Summary> {
        let Run { settings, plan, manifest, buffers, .. } = self.run;
        let options = settings
            .options
            .clone()
            .block_size(plan.block_size_for(settings, source.size()))
            .header(header.clone());
        let compressor = Compressor::new(output, self.workers, &options, self.progress());
        if manifest.is_none() && !(settings.verify && source.size().is_none()) {
            return compressor.run(&mut *source.input(buffers));
        }
        let mut digest = Md5::default();
        let summary =
            compressor.run(&mut *source.in_order(buffers, |reader| Box::new(digest.tap(reader))))?;
        self.digest = Some(digest.finish());
        Ok(summary)
    }

    fn decompress(&mut self, source: &Source, output: &mut Output) -> Result<Summary> {
        let Run { settings, plan, buffers, .. } = self.run;
        let codec = settings.options.codec;
        let request = match &settings.action {
            Action::List | Action::ListBlocks => Request::sizes(codec, settings.action == Action::ListBlocks),
            Action::Extract(range) => Request { wanted: range.clone(), ..Request::everything(codec) },
            _ => Request {
                pass_through: settings.force && matches!(self.target, Target::StandardOutput),
                ..Request::everything(codec)
            },
        };
        let request = Request {
            budget: plan.budget,
            limits: Some(plan.limits()),
            progress: self.progress(),
            ..request
        };
        let (mut decompressor, mut input) = (Decompressor::new(self.workers, request), source.input(buffers));
        match decompressor.run(&mut *input, output) {
            Err(error) if error.kind() == ErrorKind::TrailingData => {
                self.warn(&format!("decompression OK, {error}"))
            }
            result => drop(result?),
        }
        if decompressor.lacks_bgzf_end() && settings.checks_bgzf_end {
            self.warn("this BGZF file has no end marker, and has probably been cut short");
        }
        self.extents = decompressor.take_extents();
        let summary = decompressor.summary(&*input);
        if matches!(&settings.action, Action::Extract(range) if range.start > summary.uncompressed) {
            let text = format!(
                "the range starts past the end of the content, which has {} bytes",
                summary.uncompressed
            );
            self.run.observer.notice(self.item.path(), Event::Remark(&text));
        }
        Ok(summary)
    }

    fn salvage(&mut self, source: &Source, output: &mut Output) -> Result<Summary> {
        let Run { settings, buffers, .. } = self.run;
        let mut input = source.random_access(buffers);
        salvage::salvage(&mut *input, output, buffers, settings.options.codec, &mut |loss| {
            self.warn(&loss.to_string())
        })
    }

    /// Puts a temporary output in place and, if all is well and that is asked for, removes the source.
    fn settle(&mut self, source: &Source, header: &Header, output: Output, summary: Summary) -> Result<()> {
        let (run, settings) = (self.run, &self.run.settings);
        let compresses = settings.action == Action::Compress;
        let [mut content_name, _] = self.content_names();
        if let (Action::List | Action::ListBlocks, Some(name)) = (&settings.action, &header.name) {
            content_name = restored(&content_name, name);
        }
        let (target, extents) = (self.target_path().map(Path::to_owned), std::mem::take(&mut self.extents));
        let outcome = Outcome {
            source: self.item.path().to_owned(),
            target,
            content_name,
            summary,
            extents,
            removed: false,
            digest: self.digest,
        };
        if let Some(mut temp) = output.temp {
            if settings.verify {
                verify::verify(source, &temp, compresses, self.digest, self.workers, run.plan.limits())?;
            }
            let stored_time = (!compresses && header.mtime != 0)
                .then(|| Time { seconds: header.mtime.into(), nanoseconds: 0 });
            if source.snapshot.is_some()
                && let Err(cause) = temp.inherit(source, stored_time)
            {
                let mut problem =
                    Error::io(ErrorKind::Write, "cannot give the output its mode, time or attributes", cause);
                if settings.removes_sources() && !settings.force && !self.warned {
                    problem = problem.with_advice("the source is kept; -f removes it all the same");
                }
                run.warn(self.item.path(), &problem.to_string());
                self.warned |= !settings.force;
            }
            if let (Some(snapshot), Some(plan), false) = (&source.snapshot, output.sync_plan, self.warned) {
                removal::enqueue(run, Replacement::new(temp, plan, snapshot.clone())?, outcome);
                return Ok(());
            }
            run.committer.publish(temp.close()?)?;
        }
        run.record(&outcome);
        run.announce(&outcome);
        Ok(())
    }
}
