//! All levels, in one table.

/// The settings of one of the levels 1 to 9.
#[derive(Clone, Copy)]
pub struct Level {
    /// `None` for the greedy parser, which has no chains.
    pub effort: Option<Effort>,
    /// The tokens between two decisions on whether the open block ends. Fewer follow the data more closely.
    pub segment_tokens: usize,
}

/// How many places the hopping parser tries. The first three are tried without a branch, whether
/// or not the chain is that long.
#[derive(Clone, Copy)]
pub struct Effort {
    /// The places tried on the short chain of a match's start.
    pub short_probes: usize,
    /// The places tried on the long chain of a match's start. With 0 that chain is not built, which
    /// halves the cost of linking.
    pub long_probes: usize,
    /// The places tried on the chain of a match's last bytes, each time that the match improves.
    pub tail_probes: usize,
    /// The further places tried, in all, for a match that is too long for one vector comparison.
    pub pursuit: usize,
    /// Whether the `pursuit` is also made for shorter matches.
    pub pursues_all: bool,
    /// Whether a match may take over the last bytes of the match before it, where the two then cost less.
    pub extends_backwards: bool,
}

/// Levels 1 to 9.
#[rustfmt::skip]
pub const LEVELS: [Level; 9] = [
    Level { segment_tokens: 6000, effort: None },
    Level { segment_tokens: 4000, effort: Some(Effort { short_probes: 1, long_probes: 0, tail_probes: 1, pursuit: 1, pursues_all: false, extends_backwards: false }) },
    Level { segment_tokens: 3000, effort: Some(Effort { short_probes: 1, long_probes: 0, tail_probes: 2, pursuit: 4, pursues_all: false, extends_backwards: false }) },
    Level { segment_tokens: 3000, effort: Some(Effort { short_probes: 1, long_probes: 0, tail_probes: 3, pursuit: 6, pursues_all: false, extends_backwards: false }) },
    Level { segment_tokens: 2000, effort: Some(Effort { short_probes: 1, long_probes: 1, tail_probes: 1, pursuit: 8, pursues_all: false, extends_backwards: true }) },
    Level { segment_tokens: 3000, effort: Some(Effort { short_probes: 1, long_probes: 1, tail_probes: 2, pursuit: 16, pursues_all: false, extends_backwards: true }) },
    Level { segment_tokens: 1500, effort: Some(Effort { short_probes: 2, long_probes: 2, tail_probes: 4, pursuit: 32, pursues_all: false, extends_backwards: false }) },
    Level { segment_tokens: 1000, effort: Some(Effort { short_probes: 2, long_probes: 4, tail_probes: 6, pursuit: 64, pursues_all: false, extends_backwards: false }) },
    Level { segment_tokens: 1500, effort: Some(Effort { short_probes: 2, long_probes: 3, tail_probes: 3, pursuit: 160, pursues_all: true, extends_backwards: true }) },
];

/// The settings of one of the levels 10 to 12: how hard the cheapest path is searched for.
pub struct Search {
    /// Nodes of a tree that are looked at for each position.
    pub depth: usize,
    /// The bytes of input whose matches are held at a time. Each takes 32 bytes of memory.
    pub span: usize,
    /// Steps that are counted together in the search for where blocks end.
    pub group: usize,
    /// One try at a shorter block header is made with each of these. See `huffman::even_out`.
    pub repeat_gains: &'static [f32],
    /// Each round cuts the path into blocks, and refines those.
    pub rounds: &'static [Passes],
}

/// The most passes over a block, of each kind.
#[derive(Clone, Copy)]
pub struct Passes {
    /// Passes at the prices of an ideal code for the path of the pass before.
    pub ideal: usize,
    /// Passes like the `ideal` ones, but after a fresh start that favours literals.
    pub restart: usize,
    /// Passes at the prices of the real Huffman code.
    pub coded: usize,
    /// Tries at prices that are changed at random. Each takes two passes.
    pub shakes: usize,
}

/// Levels 10 to 12.
#[rustfmt::skip]
pub const SEARCHES: [Search; 3] = [
    Search { depth: 16, span: 256 << 10, group: 512, repeat_gains: &[], rounds: &[
        Passes { ideal: 1, restart: 0, coded: 0, shakes: 0 },
    ] },
    Search { depth: 96, span: 512 << 10, group: 128, repeat_gains: &[0.8, 2.0], rounds: &[
        Passes { ideal: 1, restart: 2, coded: 0, shakes: 0 },
        Passes { ideal: 2, restart: 0, coded: 1, shakes: 0 },
    ] },
    Search { depth: 512, span: 512 << 10, group: 64, repeat_gains: &[0.5, 1.0, 1.5, 2.0, 3.0, 4.5], rounds: &[
        Passes { ideal: 1, restart: 2, coded: 0, shakes: 0 },
        Passes { ideal: 4, restart: 4, coded: 1, shakes: 0 },
        Passes { ideal: 4, restart: 0, coded: 4, shakes: 8 },
    ] },
];
