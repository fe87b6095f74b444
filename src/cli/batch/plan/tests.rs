use super::*;
use crate::cli::batch::{BlockPolicy, Settings};
use crate::options::Options;

const MIB: u64 = 1 << 20;

fn fitted(action: Action, options: Options, limit: u64) -> Result<Plan> {
    let settings = Settings { action, options, memory_limit: Some(limit), ..Settings::default() };
    memory::fit(Plan::unlimited(&settings, false), &settings, memory::Load { files: 1, ..Default::default() })
}

/// The distinct (threads, block size) that falling limits lead through.
fn descent(action: Action, threads: usize) -> Vec<(usize, usize)> {
    let options = Options::new().threads(threads).block_size(16 << 20);
    let limits = std::iter::successors(Some(1024 * MIB), |limit| Some(limit - limit / 400));
    let plans = limits.map_while(|limit| {
        fitted(action.clone(), options.clone(), limit).ok().inspect(|plan| assert!(plan.memory <= limit))
    });
    let mut steps: Vec<_> = plans.map(|plan| (plan.threads, plan.block_size)).collect();
    steps.dedup();
    steps
}

#[test]
fn threads_give_way_down_to_four_and_then_blocks() {
    let steps = descent(Action::Compress, 8);
    assert_eq!(steps[..5], [8, 7, 6, 5, 4].map(|threads| (threads, 16 << 20)));
    assert_eq!(steps[5], (5, 12 << 20), "threads are tried again at each step");
    assert!(steps.iter().all(|&(threads, block)| threads >= 4 || block == 32 << 10));
    assert_eq!(steps.last(), Some(&(1, 32 << 10)));
    assert_eq!(descent(Action::Compress, 2)[..3], [16, 12, 8].map(|mib| (2, mib << 20)));
}

#[test]
fn decompression_gives_up_only_threads_and_blocks_in_flight() {
    let steps = descent(Action::Decompress, 8);
    assert!(steps.iter().all(|&(_, block)| block >= 16 << 20) && steps.last().unwrap().0 == 1);
}

#[test]
fn the_arena_takes_smaller_batches_first() {
    let plan = fitted(Action::Compress, Options::new().threads(2).engine(Engine::Arena), 64 * MIB).unwrap();
    assert!(plan.threads == 2 && plan.block_size == 1 << 20 && (2..64).contains(&plan.in_flight));
}

#[test]
fn block_policies_stay_within_their_limits() {
    let size = |block_policy, size| {
        Settings { block_policy, options: Options::new().threads(4), ..Settings::default() }
            .block_size(Some(size))
    };
    assert_eq!(
        [1, 16 * MIB, 1 << 40].map(|len| size(BlockPolicy::Auto, len)),
        [32 << 10, 256 << 10, 4 << 20]
    );
    assert_eq!(
        [1, 16 * MIB, 1 << 40].map(|len| size(BlockPolicy::PerThread, len)),
        [1 << 10, 4 << 20, 64 << 20]
    );
    assert_eq!(
        [1, 16 * MIB, 1 << 40].map(|len| size(BlockPolicy::TwicePerThread, len)),
        [1 << 10, 2 << 20, 64 << 20]
    );
}
