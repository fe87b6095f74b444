//! A cell of the tables.

pub const ROUNDS: usize = 31;
/// Of so many ratios in order, those at these places hold their true median with 97% certainty.
const INTERVAL: [usize; 2] = [9, 21];

#[derive(Clone, Copy)]
pub enum Figure {
    Plain(f64),
    /// A median, and the ends of its interval.
    Ratio([f64; 3]),
}

impl Figure {
    /// From one ratio for each round.
    pub fn ratio(ratios: impl Iterator<Item = f64>) -> Self {
        let mut sorted: Vec<f64> = ratios.collect();
        sorted.sort_by(f64::total_cmp);
        Self::Ratio([ROUNDS / 2, INTERVAL[0], INTERVAL[1]].map(|place| sorted[place]))
    }

    fn with_ends(self) -> [f64; 3] {
        match self {
            Self::Plain(value) => [value; 3],
            Self::Ratio(values) => values,
        }
    }

    pub fn value(self) -> f64 {
        self.with_ends()[0]
    }

    /// Of one or more `figures` of one kind. The ends of an interval are the means of their ends.
    pub fn geometric_mean(figures: &[Self]) -> Self {
        let mean = |part: usize| {
            (figures.iter().map(|figure| figure.with_ends()[part].ln()).sum::<f64>() / figures.len() as f64)
                .exp()
        };
        match figures[0] {
            Self::Plain(_) => Self::Plain(mean(0)),
            Self::Ratio(_) => Self::Ratio([0, 1, 2].map(mean)),
        }
    }

    /// A ratio gets a `?` if its interval reaches more than 5% to either side, on average.
    pub fn text(self, decimals: usize) -> String {
        match self {
            Self::Plain(value) => format!("{value:.decimals$}"),
            Self::Ratio([median, low, high]) => {
                let mark = if high - low > 0.1 * median { "?" } else { "" };
                format!("{mark}{median:.decimals$}x ({low:.decimals$}-{high:.decimals$})")
            }
        }
    }
}
