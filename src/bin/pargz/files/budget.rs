//! How a run divides the descriptors that it may open, so that it never runs out.

use super::sys::limits;
use std::sync::LazyLock;

/// How many descriptors each use may take.
#[derive(Clone, Copy, Debug)]
pub struct DescriptorBudget {
    /// Folders that stay open in case they are wanted again.
    pub cached_folders: usize,
    /// Files that are being converted.
    pub files_at_once: usize,
    /// Outputs and folders that one batch of removals holds open. As many threads may work on it.
    pub per_batch: usize,
    /// File systems that are synced as a whole.
    pub volumes: usize,
}

impl DescriptorBudget {
    pub fn get() -> Self {
        static BUDGET: LazyLock<DescriptorBudget> = LazyLock::new(|| {
            // A file needs its source, its output, the output's folder, and two on the way to another
            // folder.
            const PER_FILE: usize = 5;
            let spare = limits::spare_descriptors();
            // One batch fills while two are worked on, by threads that need two descriptors each. So
            // batches take 7/32 of the spare descriptors in all.
            DescriptorBudget {
                cached_folders: (spare / 8).min(64),
                files_at_once: spare / 2 / PER_FILE,
                per_batch: (spare / 32).max(1),
                volumes: (spare / 32).min(16),
            }
        });
        *BUDGET
    }
}
