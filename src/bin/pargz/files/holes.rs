//! Finds the runs of zeros that are left as holes in a file.

use std::ops::Range;

/// File systems allocate by blocks of about this size.
const PAGE: usize = 4 << 10;
/// A shorter hole saves little, and cuts the file into more pieces.
const LEAST_HOLE: usize = 32 << 10;

fn is_zero(bytes: &[u8]) -> bool {
    // Other data nearly always shows in the first bytes. The rest is compared by whole vectors.
    let (first, rest) = bytes.split_at(bytes.len().min(16));
    [first, rest].iter().all(|part| part.iter().fold(0, |all, byte| all | byte) == 0)
}

/// The holes in `bytes`, which go to `offset` of a file. They start and end on a page of the file
/// or at an end of `bytes`, where the next write may carry on with the same hole.
pub fn holes(bytes: &[u8], offset: u64) -> Vec<Range<usize>> {
    let mut runs: Vec<Range<usize>> = Vec::new();
    let mut at = 0;
    while at < bytes.len() {
        let end = bytes.len().min(at + PAGE - ((offset + at as u64) % PAGE as u64) as usize);
        if is_zero(&bytes[at..end]) {
            match runs.last_mut() {
                Some(run) if run.end == at => run.end = end,
                _ => runs.push(at..end),
            }
        }
        at = end;
    }
    runs.retain(|run| run.len() >= bytes.len().clamp(PAGE, LEAST_HOLE));
    runs
}

/// The ranges of data that lie between `holes` in `len` bytes.
pub fn between(holes: &[Range<usize>], len: usize) -> impl Iterator<Item = Range<usize>> {
    let starts = [0].into_iter().chain(holes.iter().map(|hole| hole.end));
    let ends = holes.iter().map(|hole| hole.start).chain([len]);
    starts.zip(ends).map(|(start, end)| start..end).filter(|data| !data.is_empty())
}

#[cfg(test)]
#[test]
fn only_long_runs_of_whole_pages_are_holes() {
    let mut bytes = vec![0; 200_000];
    [10, 20_000, 100_000].into_iter().for_each(|at| bytes[at] = 1);
    let found = holes(&bytes, 96);
    assert_eq!(found, [20_384..98_208, 102_304..200_000]);
    assert!(between(&found, bytes.len()).eq([0..20_384, 98_208..102_304]));
    assert_eq!([holes(&[0; 5000], 7).len(), holes(&[0; 100], 0).len()], [1, 0]);
}
