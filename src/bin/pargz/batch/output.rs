//! The output of one file: a temporary output, a stream that was already there, or nothing.

use super::admit::Target;
use super::manifest::Md5;
use super::{Action, Destination, Run};
use crate::failure::{Result, refused};
use crate::files::{
    Access, FileSink, InputFile, Place, Stat, SyncPlan, TempOutput, WriteMode, named_stream, standard_output,
};
use crate::text::printable;
use pargz::frontend::{Region, Sink};

pub struct Output {
    sink: Option<FileSink>,
    pub temp: Option<TempOutput>,
    /// How `temp` will be synced, if its source is to be removed.
    pub sync_plan: Option<SyncPlan>,
    /// The MD5 of what is written, if one is wanted. The output must then be written in order.
    pub digest: Option<Md5>,
}

impl Output {
    /// Opens the output for `target`. `None` if the target exists and may not be replaced.
    pub fn open(run: &Run, target: &Target, source: &InputFile) -> Result<Option<Self>> {
        let stream = match target {
            Target::Nowhere => {
                return Ok(Some(Self { sink: None, temp: None, sync_plan: None, digest: None }));
            }
            Target::StandardOutput => standard_output()?,
            Target::File(path) => match if run.settings.derives_names() { None } else { named_stream(path)? }
            {
                Some(stream) => stream,
                None => return Self::temp(run, path, source),
            },
        };
        if source.stat.is_file() && Stat::of(&stream.file).is_ok_and(|stat| stat.id == source.stat.id) {
            return Err(refused("the output is the input itself"));
        }
        // Whoever opened it may be writing to it as well, so offsets are used only on request.
        let mode = run.settings.write.unwrap_or(WriteMode::Stream);
        let sink = FileSink::inherited(stream, mode);
        Ok(Some(Self { sink: Some(sink), temp: None, sync_plan: None, digest: None }))
    }

    fn temp(run: &Run, target: &Place, source: &InputFile) -> Result<Option<Self>> {
        if matches!(run.settings.destination, Destination::Folder(_)) {
            run.committer.create_folders_for(target)?;
        }
        if !run.committer.is_vacant(target, Some(source.stat.id))? {
            return Ok(None);
        }
        if run.manifest.as_ref().is_some_and(|manifest| manifest.is_at(target)) {
            return Err(refused(format!("the output {} is the manifest", printable(&target.path))));
        }
        run.guard.check(target, &run.settings)?;
        let is_readable = run.settings.verify || run.plan.write == WriteMode::Mmap;
        let temp = TempOutput::create(target, Access { is_private: source.snapshot.is_some(), is_readable })?;
        Ok(Some(Self {
            sink: Some(
                FileSink::fresh(temp.file.clone(), run.plan.write)
                    .with_holes(run.settings.sparse && run.settings.action != Action::Compress),
            ),
            sync_plan: run.settings.removes_sources().then(|| run.committer.plan_sync(&temp)),
            temp: Some(temp),
            digest: None,
        }))
    }

    /// Whether the output is written in order, if there is any.
    pub fn is_stream(&self) -> bool {
        self.sink.as_ref().is_some_and(|sink| sink.mode() == WriteMode::Stream || self.digest.is_some())
    }

    /// Ends the writing.
    pub fn finish(&mut self, is_durable: bool) -> Result<()> {
        self.sink.take().map_or(Ok(()), |sink| sink.finish(is_durable))
    }
}

impl Sink for Output {
    fn append(&mut self, bytes: &[u8]) -> Result<()> {
        if let Some(digest) = &mut self.digest {
            digest.add(bytes);
        }
        self.sink.as_mut().map_or(Ok(()), |sink| sink.append(bytes))
    }

    fn reserve(&mut self, len: usize) -> Result<Option<Box<dyn Region>>> {
        self.sink.as_mut().filter(|_| self.digest.is_none()).map_or(Ok(None), |sink| sink.reserve(len))
    }

    fn release(&mut self, len: u64) {
        if let Some(sink) = &mut self.sink {
            sink.release(len);
        }
    }
}
