//! What a run would do to each file.

use super::admit::{Item, Target};
use super::convert::occupied;
use super::{Action, Event, Observer, Plan, Settings};
use crate::storage::custody::{Custodian, file_id_at};
use crate::text::{exact_size, printable};

pub fn foretell(
    item: &Item,
    settings: &Settings,
    plan: &Plan,
    custodian: &Custodian,
    observer: &dyn Observer,
) {
    let verb = match settings.action {
        Action::Compress => "compress",
        Action::Decompress | Action::Extract(_) => "decompress",
        Action::Salvage => "salvage",
        Action::Test => "test",
        Action::List | Action::ListBlocks => "list",
    };
    let mut text = format!("would {verb}");
    match &item.target {
        Target::Nowhere => {}
        Target::StandardOutput => text += " to standard output",
        Target::File(path) => {
            match custodian.is_vacant(path, file_id_at(&item.path)) {
                Ok(true) => {
                    text += &format!(
                        " to {}{}",
                        printable(path),
                        if path.exists() { " (replacing it)" } else { "" }
                    )
                }
                Ok(false) => return observer.notice(&item.path, Event::Warning(&occupied(path))),
                Err(error) => return observer.notice(&item.path, Event::Failed(&error)),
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
    observer.notice(&item.path, Event::Foretold(&text));
}
