//! One file, from opening it to putting its output in place.

mod review;
mod stored;
mod transfer;

use super::admit::{Item, Target};
use super::manifest::Digest;
use super::names::restored;
use super::output::Output;
use super::schedule::Workers;
use super::{Action, Case, Event, Outcome, Run, removal, verify};
use crate::failure::{Result, naming_output, refused};
use crate::files::{InputFile, Replacement, Shortfall, TempOutput, Time, is_out_of_space};
use crate::text::printable;
use crate::threads::catch_panic;
use pargz::Header;
use pargz::frontend::Detail;
use pargz::frontend::Overview;
use pargz::{Error, ErrorKind};
use std::path::{Path, PathBuf};

/// Does the run's action to one file, and tells the observer how that went.
pub fn convert(run: &Run, item: &Item, workers: &Workers) {
    loop {
        let target = item.target.clone();
        let batches_before = removal::batches_done(run);
        let mut file = Conversion {
            run,
            item,
            workers,
            target,
            warned: item.is_kept,
            digest: None,
            overview: Overview::default(),
        };
        let Err(error) = catch_panic(|| file.run()) else { return };
        // Sources that wait for their batch take up space that this file may need.
        if error.io_error().is_some_and(is_out_of_space)
            && item.size.is_some()
            && run.settings.derives_names()
        {
            removal::free_disk_space(run);
            if removal::batches_done(run) > batches_before {
                continue;
            }
        }
        let output = file.target_path().map_or("to standard output".into(), printable);
        return run.fail(item.path(), &naming_output(error, &output));
    }
}

/// The state of the work on one file.
struct Conversion<'a> {
    run: &'a Run,
    item: &'a Item,
    workers: &'a Workers,
    target: Target,
    /// Whether there has been a warning, after which the source is kept.
    warned: bool,
    digest: Option<Digest>,
    overview: Overview,
}

impl Conversion<'_> {
    fn warn(&mut self, text: &str) {
        self.warned = true;
        self.run.warn(self.item.path(), text);
    }

    fn remark(&self, text: &str) {
        self.run.observer.notice(self.item.path(), Event::Remark(text));
    }

    fn report(&self, case: Case, detail: &str) {
        self.run.observer.notice(self.item.path(), Event::Found(case, detail));
    }

    fn target_path(&self) -> Option<&Path> {
        if let Target::File(place) = &self.target { Some(&place.path) } else { None }
    }

    /// The names that the content may be listed under in a manifest, best first.
    fn content_names(&self) -> [PathBuf; 2] {
        let path = self.item.path();
        let settings = &self.run.settings;
        if settings.action == Action::Compress {
            return [path.to_owned(), path.to_owned()];
        }
        let plain = settings.without_suffix(path).map_or_else(|| path.to_owned(), |(plain, _)| plain);
        [self.target_path().unwrap_or(&plain).to_owned(), plain]
    }

    fn run(&mut self) -> Result<()> {
        let run = self.run;
        let settings = &self.run.settings;
        let compresses = settings.action == Action::Compress;
        let mut expected = run.checker.as_ref().map(|checker| checker.claim(&self.content_names()));
        let mut source = self.item.open()?;
        let seeks =
            matches!(settings.action, Action::Salvage | Action::MakeIndex) || settings.index.is_some();
        if source.size().is_none() && (seeks || (!compresses && settings.verify)) {
            source = source.spool()?;
        }
        let header = stored::header(self.item.path(), &source, settings);
        if let (Target::File(target), Some(name), false) = (&mut self.target, header.name(), compresses)
            && settings.derives_names()
        {
            target.path = restored(&target.path, name);
            expected = run.checker.as_ref().map(|checker| checker.claim(&self.content_names()));
        }
        if let Target::File(target) = &self.target
            && settings.asks
            && settings.restores_names()
            && run.ask(self.item.path(), target) == Some(false)
        {
            return Ok(());
        }
        let Some(mut output) = Output::open(run, &self.target, &source)? else {
            self.report(Case::Occupied, &printable(self.target_path().unwrap_or(Path::new(""))));
            return Ok(());
        };
        if compresses && settings.uses_time && source.size().is_some() && header.timestamp() == 0 {
            self.report(Case::TimeOutOfRange, "");
        }
        if settings.verify && output.temp.is_none() {
            return Err(refused("--verify needs an output file to read back; name one with -o"));
        }

        match self.transfer(&source, &header, &mut output) {
            Err(error) if error.detail() == Some(Detail::MoreEntries) => {
                self.report(Case::SeveralEntries, "");
                return Ok(());
            }
            result => result?,
        }
        let other_than_file = self.overview.zip_entry.and_then(|entry| entry.other_than_file);
        if let (Some(kind), Some(_)) = (other_than_file, &output.temp) {
            // A file under the archive's name would pass for all that the archive held.
            let is_skipped = settings.derives_names();
            let result = if is_skipped { "unchanged; try unzip" } else { "written as a file" };
            self.report(Case::NotAFile, &format!("its one entry is {kind} -- {result}"));
            self.warned = true;
            if is_skipped {
                return Ok(());
            }
        }
        let summary = self.overview.summary;
        if !source.close_reading(if compresses { summary.uncompressed } else { summary.compressed })? {
            self.warn("changed while it was being read");
        }
        match expected {
            Some(expected) if expected.is_empty() => {
                self.warn("is not in the manifest, and was not checked against it")
            }
            Some(expected) if expected.iter().any(|&digest| Some(digest) != self.digest) => {
                return Err(refused(format!(
                    "the MD5 of {} does not match the manifest",
                    printable(&self.content_names()[0])
                )));
            }
            _ => {}
        }
        if let (Some(manifest), Some(digest)) = (&run.manifest, self.digest) {
            manifest.check_may_list(&self.content_names()[0], digest)?;
        }
        self.commit_output(&source, &header, output)
    }

    /// Gives `temp` the metadata of `source`. A failure is reported, and may keep the source from removal.
    fn pass_on_metadata(&mut self, source: &InputFile, temp: &mut TempOutput, modified: Option<Time>) {
        let Err((shortfall, cause)) = temp.inherit(source, modified) else { return };
        let settings = &self.run.settings;
        let (keeps_source, advice) = match shortfall {
            Shortfall::NoSpace => (true, "the source is kept"),
            Shortfall::ModeOrTime if !settings.rules.needs_mode_and_time => (false, ""),
            _ => (!settings.force, "the source is kept; -f removes it all the same"),
        };
        let mut problem =
            Error::io(ErrorKind::Write, "cannot give the output its mode, time or attributes", cause);
        if keeps_source && settings.removes_sources() && !self.warned {
            problem = problem.with_advice(advice);
        }
        if keeps_source {
            self.warn(&problem.to_string());
        } else {
            self.report(Case::MetadataLost, &problem.to_string());
        }
    }

    /// Puts a temporary output in place and, if all is well and that is asked for, removes the source.
    fn commit_output(&mut self, source: &InputFile, header: &Header, output: Output) -> Result<()> {
        let run = self.run;
        let settings = &self.run.settings;
        let compresses = settings.action == Action::Compress;
        let [mut content_name, _] = self.content_names();
        let stored_name = self.overview.header.name().filter(|_| settings.uses_name);
        if let (Action::List | Action::ListBlocks, Some(name)) = (&settings.action, stored_name) {
            content_name = restored(&content_name, name);
        }
        let outcome = Outcome {
            source: self.item.path().to_owned(),
            target: self.target_path().map(Path::to_owned),
            content_name,
            overview: std::mem::take(&mut self.overview),
            modified: source.size().map(|_| source.stat.modified.seconds),
            removed: false,
            digest: self.digest,
        };
        if let Some(mut temp) = output.temp {
            if settings.verify {
                let options = self.workers.apply_to(settings.decoding_options(self.item.path()));
                verify::verify(source, &temp, compresses, self.digest, options)?;
            }
            if source.snapshot.is_some() {
                let stored_time = (!compresses && header.timestamp() != 0)
                    .then_some(Time { seconds: header.timestamp(), nanoseconds: 0 });
                self.pass_on_metadata(source, &mut temp, stored_time);
            }
            if let (Some(snapshot), Some(plan), false) = (&source.snapshot, output.sync_plan, self.warned) {
                removal::enqueue(run, Replacement::new(temp, plan, snapshot.clone())?, outcome);
                return Ok(());
            }
            run.committer.finish(temp, settings.synchronous)?;
        }
        run.record(&outcome);
        run.announce(&outcome);
        Ok(())
    }
}
