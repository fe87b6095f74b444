use super::*;

const MIB: u64 = 1 << 20;

fn fitted(options: &Options, demand: Demand) -> Result<MemoryPlan> {
    MemoryPlan::fit(options, demand, &|threads, _| Layout::one_stream(threads))
}

/// The distinct (threads, block size) that falling limits lead through.
fn descent(decodes: bool, threads: usize) -> Vec<(usize, usize)> {
    let options = Options::new().threads(threads);
    let demand = Demand { decodes, block_size: Some(16 << 20), may_shrink_blocks: true, ..Demand::default() };
    let limits = std::iter::successors(Some(1024 * MIB), |limit| Some(limit - limit / 400));
    let plans = limits.map_while(|limit| {
        fitted(&options, Demand { limit: Some(limit), ..demand })
            .ok()
            .inspect(|plan| assert!(plan.memory <= limit))
    });
    let mut steps: Vec<_> = plans.map(|plan| (plan.threads, plan.block_size)).collect();
    steps.dedup();
    steps
}

#[test]
fn threads_give_way_down_to_four_and_then_blocks() {
    let steps = descent(false, 8);
    assert_eq!(steps[..5], [8, 7, 6, 5, 4].map(|threads| (threads, 16 << 20)));
    assert_eq!(steps[5], (5, 12 << 20), "threads are tried again at each step");
    assert!(steps.iter().all(|&(threads, block)| threads >= 4 || block == 32 << 10));
    assert_eq!(steps.last(), Some(&(1, 32 << 10)));
    assert_eq!(descent(false, 2)[..3], [16, 12, 8].map(|mib| (2, mib << 20)));
}

#[test]
fn decompression_gives_up_only_threads_and_blocks_in_flight() {
    let steps = descent(true, 8);
    assert!(steps.iter().all(|&(_, block)| block >= 16 << 20) && steps.last().unwrap().0 == 1);
}

#[test]
fn the_arena_takes_smaller_batches_first() {
    let options = Options::new().threads(2).engine(Engine::Arena);
    let plan = fitted(&options, Demand { limit: Some(64 * MIB), ..Demand::default() }).unwrap();
    assert!(plan.threads == 2 && plan.block_size == 1 << 20 && (2..64).contains(&plan.in_flight));
}

#[test]
fn a_target_costs_threads_but_never_the_block_size_or_the_work() {
    let plan = |target| {
        let demand = Demand { target: Some(target), may_shrink_blocks: true, ..Demand::default() };
        fitted(&Options::new().threads(64), demand).unwrap()
    };
    assert!(plan(64 * MIB).memory <= 64 * MIB && (8..64).contains(&plan(64 * MIB).threads));
    assert_eq!((plan(1).threads, plan(1).block_size, plan(1 << 40).threads), (1, 1 << 20, 64));
}

#[test]
fn the_ladder_alternates_halves_and_three_quarters() {
    let sizes: Vec<usize> =
        std::iter::successors(Some(16 << 20), |&block| Some(step_down(block))).take(6).collect();
    assert_eq!(sizes, [16, 12, 8, 6, 4, 3].map(|mib| mib << 20));
    assert_eq!([step_down(13 << 20), step_down(9 << 20)], [12 << 20, 8 << 20]);
}
