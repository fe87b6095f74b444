//! All levels, in one table.

#[derive(Clone, Copy)]
pub struct Level {
    /// `None` for the greedy parser, which has no chains.
    pub effort: Option<Effort>,
    /// Tokens between looks at where a block should end. Fewer follow the data more closely.
    pub segment_tokens: usize,
}

/// How many places the hopping parser tries. The first three are tried without a branch, whether
/// or not the chain is that long.
#[derive(Clone, Copy)]
pub struct Effort {
    /// On the short chain of a match's start.
    pub short_probes: usize,
    /// On its long chain. With 0 that chain is not built, which halves the cost of linking.
    pub long_probes: usize,
    /// On the chain of its tail, each time that the match improves.
    pub tail_probes: usize,
    /// After that, in all, for a match that is too long for one comparison.
    pub pursuit: usize,
    /// Whether shorter matches get that pursuit too.
    pub pursues_all: bool,
}

/// Levels 1 to 9.
#[rustfmt::skip]
pub const LEVELS: [Level; 9] = [
    Level { segment_tokens: 6000, effort: None },
    Level { segment_tokens: 4000, effort: Some(Effort { short_probes: 1, long_probes: 0, tail_probes: 1, pursuit: 1, pursues_all: false }) },
    Level { segment_tokens: 3000, effort: Some(Effort { short_probes: 1, long_probes: 0, tail_probes: 2, pursuit: 4, pursues_all: false }) },
    Level { segment_tokens: 3000, effort: Some(Effort { short_probes: 1, long_probes: 0, tail_probes: 3, pursuit: 6, pursues_all: false }) },
    Level { segment_tokens: 2000, effort: Some(Effort { short_probes: 1, long_probes: 1, tail_probes: 2, pursuit: 6, pursues_all: false }) },
    Level { segment_tokens: 2000, effort: Some(Effort { short_probes: 1, long_probes: 2, tail_probes: 2, pursuit: 16, pursues_all: false }) },
    Level { segment_tokens: 1500, effort: Some(Effort { short_probes: 2, long_probes: 2, tail_probes: 4, pursuit: 32, pursues_all: false }) },
    Level { segment_tokens: 1000, effort: Some(Effort { short_probes: 2, long_probes: 4, tail_probes: 6, pursuit: 64, pursues_all: false }) },
    Level { segment_tokens: 1000, effort: Some(Effort { short_probes: 3, long_probes: 3, tail_probes: 3, pursuit: 128, pursues_all: true }) },
];
