//! Which files are taken, and what their outputs are called.

use super::glance::{index_suffix, is_foreign_zip};
use super::{Item, Target, look_up};
use crate::batch::names::{is_standard_stream, with_suffix};
use crate::batch::rules::{HardLinks, SpecialFiles};
use crate::batch::walk::{Entry, NamedFolder, Visitor, walk};
use crate::batch::{Action, Case, Destination, Event, Observer, Settings};
use crate::failure::refused;
use crate::files::{FileId, Place, Stat};
use crate::text::printable;
use pargz::{Error, ErrorKind};
use std::io;
use std::path::Path;

/// The mode bits for which a file may be passed over, each with its case and whether `-f` overrules it.
const MODES: [(u32, Case, bool); 3] =
    [(0o4000, Case::SetUserId, false), (0o2000, Case::SetGroupId, false), (0o1000, Case::Sticky, true)];

/// Applies the run's rules to each file that is named or walked, and calls `admitted` for those that pass.
pub struct InputFilter<'a> {
    pub settings: &'a Settings,
    pub observer: &'a dyn Observer,
    pub admitted: &'a mut dyn FnMut(Item),
    /// The run's manifests, which a walk leaves alone.
    pub own_files: Vec<FileId>,
    /// The manifest that the run writes. It is known by name, since it may appear while the run goes on.
    pub manifest: Option<Place>,
    pub output_folder: Option<(Place, NamedFolder)>,
}

/// A file that may be admitted, and how it was found.
struct Candidate<'a> {
    place: Place,
    stat: Stat,
    /// The folder for its output, if that is not the folder of the file itself.
    mirror: Option<&'a NamedFolder>,
    follows_link: bool,
    is_walked: bool,
}

impl Visitor for InputFilter<'_> {
    fn visit(&mut self, Entry { place, stat, mirror }: &Entry<'_>) -> bool {
        let is_output_folder =
            || self.output_folder.as_ref().is_some_and(|(folder, _)| folder.id() == Some(stat.id));
        let mut found = Candidate {
            place: place.clone(),
            stat: *stat,
            mirror: *mirror,
            follows_link: false,
            is_walked: true,
        };
        if stat.is_dir() && is_output_folder() {
            self.observer.notice(&place.path, Event::Remark("is the output folder -- not entered"));
        } else if stat.is_dir() {
            return true;
        } else if self.own_files.contains(&stat.id) || self.is_manifest(place) {
            return false;
        } else if !self.settings.rules.walks_as_named && !stat.is_file() {
            self.report(&place.path, if stat.is_symlink() { Case::LinkInWalk } else { Case::SpecialInWalk });
        } else if stat.is_symlink() && self.follows_links() {
            match place.stat(true) {
                Ok(stat) => (found.stat, found.follows_link) = (stat, true),
                Err(cause) => {
                    self.unreadable(&place.path, cause);
                    return false;
                }
            }
            self.take(found);
        } else {
            self.take(found);
        }
        false
    }

    fn unreadable(&mut self, path: &Path, cause: io::Error) {
        self.observer.notice(path, Event::Failed(&Error::io(ErrorKind::Read, "cannot open", cause)));
    }
}

impl InputFilter<'_> {
    fn report(&self, path: &Path, case: Case) {
        self.observer.notice(path, Event::Found(case, ""));
    }

    fn is_manifest(&self, place: &Place) -> bool {
        self.manifest.as_ref().is_some_and(|manifest| manifest.is_same_as(place))
    }

    fn follows_links(&self) -> bool {
        self.settings.force || !(self.settings.derives_names() || self.settings.removes_sources())
    }

    /// The target where it does not depend on the input's name.
    fn fixed_target(&self) -> Target {
        match &self.settings.destination {
            _ if !self.settings.makes_output() => Target::Nowhere,
            Destination::File(path) => Target::File(Place::named(path)),
            _ => Target::StandardOutput,
        }
    }

    /// Admits a path from the command line, or walks it if it is a folder and `-r` is given.
    pub fn named(&mut self, place: Place) {
        let settings = self.settings;
        let follows_link = self.follows_links();
        if is_standard_stream(&place.path) {
            let target = self.fixed_target();
            return (self.admitted)(Item {
                place,
                size: None,
                target,
                is_kept: false,
                id: None,
                follows_link: true,
            });
        }
        let (place, found) = look_up(place, settings, follows_link);
        let path = &place.path;
        let mirror = self.output_folder.as_ref().map(|(_, branch)| branch.clone());
        match found {
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => {
                let lacks_suffix =
                    settings.action != Action::Compress && settings.without_suffix(path).is_none();
                let sought = with_suffix(path, if lacks_suffix { &settings.suffix } else { "".as_ref() });
                self.observer.notice(path, Event::Found(Case::Missing, &printable(sought)));
            }
            Err(cause) => self.unreadable(path, cause),
            Ok(stat) if stat.is_dir() && settings.recursive => {
                let mirror = mirror.map(|mirror| mirror.below(path.file_name().unwrap_or_default()));
                walk(NamedFolder::at(&place, follows_link), mirror, self);
            }
            Ok(stat) if stat.is_file() && self.is_manifest(&place) => {
                self.observer.notice(path, Event::Failed(&refused("is the manifest of this run")))
            }
            Ok(stat) => {
                self.take(Candidate { place, stat, mirror: mirror.as_ref(), follows_link, is_walked: false })
            }
        }
    }

    /// The reason to pass over a file because of its kind or mode, if there is one.
    fn objection(&self, Candidate { stat, is_walked, .. }: &Candidate<'_>) -> Option<Case> {
        let Settings { rules, force, .. } = self.settings;
        let derives_name = self.settings.derives_names();
        let reads_special = match rules.special_files {
            SpecialFiles::IfForced => *force || !derives_name,
            SpecialFiles::ToStreams => !derives_name && !is_walked,
            SpecialFiles::PipesOnly => stat.is_pipe(),
        };
        let bars = |&(bit, _, yields): &(u32, Case, bool)| stat.mode & bit != 0 && !(yields && *force);
        match () {
            () if stat.is_symlink() => Some(Case::Link),
            () if stat.is_dir() => Some(Case::Folder),
            () if !stat.is_file() && !reads_special => Some(Case::Special),
            () => MODES
                .into_iter()
                .find(bars)
                .filter(|_| rules.minds_mode && derives_name)
                .map(|(_, case, _)| case),
        }
    }

    /// Admits a file, unless its kind, mode, name or hard links rule it out.
    fn take(&mut self, found: Candidate<'_>) {
        let settings = self.settings;
        let stat = found.stat;
        let path = &found.place.path;
        if let Some(case) = self.objection(&found) {
            return self.report(path, case);
        }
        let Some(target) = self.target(&found) else { return };
        let rule = settings.rules.hard_links;
        let others = stat.links.saturating_sub(1);
        let is_at_stake =
            if rule == HardLinks::Skip { settings.derives_names() } else { settings.removes_sources() };
        let is_kept = is_at_stake && !settings.force && stat.is_file() && others > 0;
        if is_kept {
            let others = format!("{others} other link{}", if others == 1 { "" } else { "s" });
            self.observer.notice(path, Event::Found(Case::HardLinks, &others));
        }
        if !is_kept || rule == HardLinks::Keep {
            let size = stat.is_file().then_some(stat.len);
            let follows_link = found.follows_link;
            (self.admitted)(Item {
                place: found.place,
                size,
                target,
                is_kept,
                id: Some(stat.id),
                follows_link,
            });
        }
    }

    /// Where the file's output goes, or `None` if its name rules the file out.
    fn target(&self, found: &Candidate<'_>) -> Option<Target> {
        let settings = self.settings;
        let path = &found.place.path;
        let base =
            found.mirror.map_or_else(|| found.place.clone(), |mirror| mirror.place(found.place.name()));
        let stripped = settings.without_suffix(&base.path);
        let rules = &settings.rules;
        if let (Action::Compress, Some((plain, suffix))) = (&settings.action, &stripped) {
            // Even with -f, an archive in a walk may be the run's own output.
            let may_be_output = found.is_walked
                && settings.derives_names()
                && (!rules.walks_as_named || base.sibling(plain.clone()).stat(false).is_ok());
            if may_be_output
                || (!settings.force && (settings.derives_names() || rules.minds_suffix_for_streams))
            {
                let case = if settings.recursive { Case::HasSuffixInWalk } else { Case::HasSuffix };
                self.observer.notice(path, Event::Found(case, &printable(suffix)));
                return None;
            }
        }
        // A zip in a tree is more likely an ordinary file of that tree than a file that `-K` compressed.
        let skips_foreign_zips =
            found.is_walked && !rules.walks_as_named && !settings.suffix.eq_ignore_ascii_case(".zip");
        let stripped = stripped.filter(|_| !skips_foreign_zips || !is_foreign_zip(&found.place));
        let beside =
            |suffix: &std::ffi::OsStr| Some(Target::File(base.sibling(with_suffix(&base.path, suffix))));
        let needs_suffix = settings.recursive && !settings.makes_output() && !rules.reads_whole_walk;
        match (&settings.action, stripped) {
            (_, None) if needs_suffix && !rules.walks_as_named => None,
            (_, stripped) if !settings.derives_names() && (stripped.is_some() || !needs_suffix) => {
                Some(self.fixed_target())
            }
            (Action::Compress, _) => beside(&settings.suffix),
            (Action::MakeIndex, stripped) if stripped.is_some() || !settings.recursive => {
                beside(index_suffix(&found.place).as_ref())
            }
            (_, Some((plain, _))) => Some(Target::File(base.sibling(plain))),
            (_, None) => {
                self.report(
                    path,
                    if settings.recursive { Case::UnknownSuffixInWalk } else { Case::UnknownSuffix },
                );
                None
            }
        }
    }
}
