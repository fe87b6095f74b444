//! The output of one file: a draft, a stream that was already there, or nothing.

use super::admit::Target;
use super::manifest::Md5;
use super::names::without_suffix;
use super::{Action, Destination, Plan, Run};
use crate::error::{Error, Result};
use crate::storage::custody::{Draft, Source, file_id, named_stream, standard_output};
use crate::storage::{FileSink, Region, Sink, WriteMode};
use crate::text::printable;
use std::fs;
use std::path::Path;
use std::sync::Arc;

pub struct Output {
    sink: Option<FileSink>,
    pub draft: Option<Draft>,
    /// Takes in what is written, which must then be written in order.
    pub digest: Option<Md5>,
}

/// Whether `target` exists and the run may have yet to read it. Files are not done in the order
/// given, so not even `-f` replaces one of those.
fn is_another_input(run: &Run, target: &Path) -> bool {
    let settings = &run.settings;
    let is_walked = settings.recursive
        && settings.action != Action::Compress
        && settings.destination == Destination::Beside
        && without_suffix(target, &settings.suffix).is_some();
    settings.force
        && (is_walked || !run.named.is_empty())
        && fs::symlink_metadata(target).is_ok_and(|found| is_walked || run.named.contains(&file_id(&found)))
}

impl Output {
    /// `None` if the target exists and may not be replaced.
    pub fn open(run: &Run, target: &Target, source: &Source) -> Result<Option<Self>> {
        let stream = match target {
            Target::Nowhere => return Ok(Some(Self { sink: None, draft: None, digest: None })),
            Target::StandardOutput => standard_output()?,
            Target::File(path) => match if run.settings.derives_names() { None } else { named_stream(path)? }
            {
                Some(stream) => stream,
                None => return Self::draft(run, path, source),
            },
        };
        if source.about.is_file() && stream.metadata().is_ok_and(|about| file_id(&about) == source.id()) {
            return Err(Error::refused("the output is the input itself"));
        }
        let sink = FileSink::inherited(Arc::new(stream), Plan::inherited_write(&run.settings));
        Ok(Some(Self { sink: Some(sink), draft: None, digest: None }))
    }

    fn draft(run: &Run, target: &Path, source: &Source) -> Result<Option<Self>> {
        if matches!(run.settings.destination, Destination::Folder(_)) {
            run.custodian.make_way(target)?;
        }
        if !run.custodian.is_vacant(target, Some(source.id()))? {
            return Ok(None);
        }
        if is_another_input(run, target) {
            return Err(Error::refused(format!("the output {} is also an input", printable(target))));
        }
        if run.checklist.as_ref().is_some_and(|checklist| checklist.is_at(target)) {
            return Err(Error::refused(format!(
                "the output {} is the manifest being checked",
                printable(target)
            )));
        }
        let draft = Draft::create(target, source.stamp.is_some())?;
        if run.settings.removes_sources() {
            run.custodian.witness(&draft);
        }
        Ok(Some(Self {
            sink: Some(FileSink::fresh(draft.file.clone(), run.plan.write)),
            draft: Some(draft),
            digest: None,
        }))
    }

    /// Whether the output is written in order, if there is any.
    pub fn is_stream(&self) -> bool {
        self.sink.as_ref().is_some_and(|sink| sink.mode() == WriteMode::Stream || self.digest.is_some())
    }

    /// Ends the writing.
    pub fn finish(&mut self) -> Result<()> {
        self.sink.take().map_or(Ok(()), |mut sink| sink.finish())
    }
}

impl Sink for Output {
    fn append(&mut self, bytes: &[u8]) -> Result<()> {
        if let Some(digest) = &mut self.digest {
            digest.add(bytes);
        }
        self.sink.as_mut().map_or(Ok(()), |sink| sink.append(bytes))
    }

    fn reserve(&mut self, len: usize) -> Result<Option<Region>> {
        self.sink.as_mut().filter(|_| self.digest.is_none()).map_or(Ok(None), |sink| sink.reserve(len))
    }

    fn release(&mut self, len: u64) {
        if let Some(sink) = &mut self.sink {
            sink.release(len);
        }
    }
}
