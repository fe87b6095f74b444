//! Which files are one worker's job, and which have their blocks shared out.

use crate::batch::plan::Sharing;

/// Passes on every item that `items` yields, with whether it is to be shared out.
///
/// Whether workers will be idle shows only when the last item has come. So the largest `IfIdle` items are
/// held back until then, one for each worker.
pub fn decide<I>(
    workers: usize,
    items: impl FnOnce(&mut dyn FnMut(I)),
    sharing: impl Fn(&I) -> Sharing,
    each: &mut dyn FnMut(I, bool),
) {
    // The items that are held back, largest first.
    let mut waiting: Vec<(u64, I)> = Vec::new();
    items(&mut |item| match sharing(&item) {
        Sharing::IfIdle(work) => {
            waiting.insert(waiting.partition_point(|(other, _)| *other > work), (work, item));
            waiting.drain(workers.min(waiting.len())..).for_each(|(_, item)| each(item, false));
        }
        known => each(item, known == Sharing::Always),
    });
    // A file is done most efficiently by one worker, so it is shared out only if its work is over one and a
    // half times a worker's even share.
    let share = waiting.iter().map(|(work, _)| work / workers as u64).sum::<u64>();
    waiting.into_iter().for_each(|(work, item)| each(item, work > share.saturating_add(share / 2)));
}

#[cfg(test)]
#[test]
fn a_file_is_shared_out_only_if_workers_would_be_idle() {
    let shared = |workers: usize, sizes: &[u64]| {
        let mut shared = Vec::new();
        let mut count = 0;
        decide(
            workers,
            |each| sizes.iter().copied().for_each(each),
            |&size| Sharing::IfIdle(size),
            &mut |size, is_shared| {
                shared.extend(is_shared.then_some(size));
                count += 1;
            },
        );
        assert_eq!(count, sizes.len());
        shared
    };
    assert_eq!(shared(2, &[300]), [300]);
    assert_eq!(shared(2, &[300, 320, 310]), [0; 0]);
    assert_eq!(shared(16, &[300, 320]), [320, 300]);
    assert_eq!(shared(2, &[9000, 300, 320, 310]), [9000]);
}
