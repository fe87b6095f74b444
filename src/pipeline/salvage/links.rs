//! Gives numbers to the blocks of version 2, whose marks tell only which block came before.

use super::search::{Found, Kind, MARK_LEN};
use crate::container::Mark;

fn linked_mark(find: &Found) -> Option<Mark> {
    match find.kind {
        Kind::Block(mark, _) if mark.is_linked => Some(mark),
        _ => None,
    }
}

/// Drops the start of a gzip file that shows through damage between two linked blocks. Such a file lay
/// in a stored block, so it is shorter than the longest linked block.
fn drop_nested(finds: &[Found]) -> Vec<Found> {
    let longest = finds.iter().filter_map(linked_mark).map(|mark| u64::from(mark.raw_len)).max().unwrap_or(0);
    let mut kept: Vec<Found> = Vec::new();
    // How many finds are kept up to the last linked block, while its member is open.
    let mut open: Option<usize> = None;
    for row in finds.chunk_by(|earlier, later| earlier.end == later.start) {
        let first = &row[0];
        let last = &row[row.len() - 1];
        let goes_on = linked_mark(first).is_some_and(|mark| mark.number != 0);
        if let Some(len) = open.filter(|_| goes_on) {
            kept.truncate(len);
        }
        kept.extend(row);
        if goes_on || open.is_none() || last.start - first.start > longest {
            open = (linked_mark(last).is_some() || matches!(last.kind, Kind::Header)).then_some(kept.len());
        }
    }
    kept
}

/// Replaces the links in the marks with block numbers. Neighbours get consecutive numbers, and one
/// number is left out for a hole of any size.
pub fn number_blocks(finds: &[Found]) -> Vec<Found> {
    let mut finds = drop_nested(finds);
    // The block before, and where it should end.
    let mut before: Option<(Mark, u64)> = None;
    for find in &mut finds {
        let Kind::Block(mark, _) = &mut find.kind else {
            before = None;
            continue;
        };
        if mark.is_linked {
            mark.number = match before {
                // Content may repeat, so a link proves nothing across room for another block.
                Some((last, end))
                    if last.crc % Mark::NUMBERS == mark.number && find.start < end + MARK_LEN =>
                {
                    last.number + 1
                }
                _ if mark.number == 0 => 0,
                Some((last, _)) => last.number + 2,
                None => 1,
            } % Mark::NUMBERS;
        }
        before = Some((*mark, find.end));
    }
    finds
}
