//! What a run would do to each file.

use super::admit::{Item, Target};
use super::guard::Guard;
use super::{Action, Case, Event, Observer, Plan, Settings};
use crate::files::Committer;
use crate::text::printable;
use pargz::frontend::exact_size;

pub fn describe_work(
    item: &Item,
    settings: &Settings,
    plan: &Plan,
    committer: &Committer,
    guard: &Guard,
    observer: &dyn Observer,
) {
    let verb = match settings.action {
        Action::Compress => "compress",
        Action::Decompress | Action::Extract(_) => "decompress",
        Action::Salvage => "salvage",
        Action::MakeIndex => "write its index",
        Action::Test => "test",
        Action::List | Action::ListBlocks => "list",
    };
    let mut text = format!("would {verb}");
    match &item.target {
        Target::Nowhere => {}
        Target::StandardOutput => text += " to standard output",
        Target::File(place) => {
            let path = &place.path;
            match committer
                .is_vacant(place, item.place.id())
                .and_then(|is_vacant| guard.check(place, settings).map(|()| is_vacant))
            {
                Ok(true) => {
                    text += &format!(
                        " to {}{}",
                        printable(path),
                        if place.id().is_some() { " (replacing it)" } else { "" }
                    )
                }
                Ok(false) => {
                    return observer.notice(item.path(), Event::Found(Case::Occupied, &printable(path)));
                }
                Err(error) => return observer.notice(item.path(), Event::Failed(&error)),
            };
        }
    }
    if settings.action == Action::Compress {
        text += &format!(" in blocks of {}", exact_size(plan.block_size_for(settings, item.size) as u64));
    }
    text += if settings.removes_sources() && item.size.is_some() {
        ", and remove the source"
    } else {
        ", and keep the source"
    };
    observer.notice(item.path(), Event::WouldDo(&text));
}
