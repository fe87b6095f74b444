//! Many files in one run: walking, planning, scheduling, manifests and removal.

mod admit;
mod coding;
mod convert;
mod dry_run;
mod event;
mod guard;
mod manifest;
mod names;
mod output;
mod plan;
mod removal;
pub mod rules;
mod schedule;
mod settings;
mod verify;
mod walk;

pub use coding::Coding;
pub use event::{Case, Event, Observer, Outcome};
pub use names::is_standard_stream;
pub use settings::{Action, BlockPolicy, Destination, Nesting, Settings, Threshold};

use crate::failure::Result;
use crate::files::{Committer, Place, cgroup_memory_limit};
use crate::text::printable;
use guard::Guard;
use manifest::{ManifestChecker, ManifestWriter};
use pargz::Error;
use plan::Plan;
use removal::Removals;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// What every file of a run shares.
struct Run {
    settings: Settings,
    plan: Plan,
    observer: Arc<dyn Observer>,
    committer: Committer,
    guard: Guard,
    manifest: Option<ManifestWriter>,
    checker: Option<ManifestChecker>,
    removals: Removals,
}

impl Run {
    fn warn(&self, name: &Path, text: &str) {
        self.observer.notice(name, Event::Warning(text));
    }

    fn fail(&self, name: &Path, error: &Error) {
        self.observer.notice(name, Event::Failed(error));
    }

    /// Asks whether the file at `target` may be replaced. `None` if there is no such file, or nobody to
    /// ask.
    fn ask(&self, source: &Path, target: &Place) -> Option<bool> {
        let found = target.stat(false).ok().filter(|found| !found.is_dir())?;
        let agrees = self.observer.ask(&target.path)?;
        if agrees {
            self.committer.allow_replacing(found.id);
        } else {
            self.observer.notice(source, Event::Found(Case::Declined, &printable(&target.path)));
        }
        Some(agrees)
    }

    /// False if the user declines to have the item's output replaced. Where the output's name comes from
    /// the header, the question is left until that has been read.
    fn may_start(&self, item: &admit::Item) -> bool {
        let admit::Target::File(target) = &item.target else { return true };
        !self.settings.asks || self.settings.restores_names() || self.ask(item.path(), target) != Some(false)
    }

    /// Adds a file whose output is in place to the manifest.
    fn record(&self, outcome: &Outcome) {
        if let (Some(manifest), Some(digest)) = (&self.manifest, outcome.digest) {
            manifest.record(&outcome.content_name, digest);
        }
    }

    fn announce(&self, outcome: &Outcome) {
        self.observer.notice(&outcome.source, Event::Done(outcome));
    }
}

/// Does what `settings` say to `paths`, where `-` is standard input. What happens to each file is
/// told to `observer`; an error here means that the run could not start or go on.
///
/// Files are mapped, so the caller must pass SIGBUS to `absorb_bus_error`.
pub fn run(paths: &[PathBuf], mut settings: Settings, observer: Arc<dyn Observer>) -> Result<()> {
    let is_tiny_job = settings.is_tiny_job(paths);
    if is_tiny_job {
        // Counting the cores would take longer than a second thread could save.
        settings.coding.threads = Some(1);
    }
    settings.coding.options().validate()?;
    let committer = Committer::new(settings.force);
    let checker =
        settings.check.as_deref().map(|path| ManifestChecker::load(path, &*observer)).transpose()?;
    let manifest_bytes = checker.as_ref().map_or(0, |checker| checker.footprint)
        + settings.manifest.as_deref().map_or(0, ManifestWriter::footprint);
    // Reading the container's limit takes several system calls, and a tiny job cannot do with less.
    let container_limit = if is_tiny_job { None } else { cgroup_memory_limit() };
    let plan = Plan::make(paths, &settings, manifest_bytes, container_limit, &*observer)?;
    let guard = Guard::new(paths, &settings);
    if settings.dry_run {
        let Plan { engine, nesting, write, memory, .. } = plan;
        observer.notice(Path::new(""), Event::Plan { engine, nesting, write, memory });
        admit::each(paths, &settings, &*observer, &mut |item| {
            dry_run::describe_work(&item, &settings, &plan, &committer, &guard, &*observer)
        });
        return Ok(());
    }
    let manifest =
        settings.manifest.as_deref().map(|path| ManifestWriter::create(path, &settings, &guard, &committer));
    let manifest = manifest.transpose()?;
    let run = Arc::new(Run {
        settings,
        plan,
        observer,
        committer,
        guard,
        manifest,
        checker,
        removals: Removals::default(),
    });

    removal::with_sync_threads(&run, || {
        let worker = run.clone();
        // Questions are asked here, where files still come in order.
        let items = |each: &mut dyn FnMut(admit::Item)| {
            admit::each(paths, &run.settings, &*run.observer, &mut |item| {
                if run.may_start(&item) {
                    each(item);
                }
            })
        };
        let sharing = |item: &admit::Item| run.plan.sharing(item, &run.settings);
        schedule::run(&run.plan, items, sharing, move |item, workers| {
            convert::convert(&worker, &item, workers)
        })
    });
    if let Some(checker) = &run.checker {
        checker.report_missing(&*run.observer);
    }
    run.manifest.as_ref().map_or(Ok(()), |manifest| {
        manifest.finish(&run.committer, run.settings.remove || run.settings.synchronous)
    })
}
