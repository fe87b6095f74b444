use super::*;
use crate::batch::Coding;

const MIB: u64 = 1 << 20;

#[test]
fn a_container_costs_threads_and_leaves_the_block_size() {
    let settings =
        Settings { coding: Coding { threads: Some(64), ..Coding::default() }, ..Settings::default() };
    let within = |container_limit| {
        Plan::for_load(&settings, Load { container_limit, ..Load::default() }).unwrap().memory
    };
    let tight = within(Some(128 * MIB));
    assert!(tight.memory <= 64 * MIB && (4..64).contains(&tight.threads));
    assert_eq!([within(None).threads, within(Some(1)).threads, within(Some(1)).block_size], [64, 1, 1 << 20]);
}

#[test]
fn block_policies_stay_within_their_limits() {
    let size = |block_policy, size| {
        Settings {
            block_policy,
            coding: Coding { threads: Some(4), ..Coding::default() },
            ..Settings::default()
        }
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
