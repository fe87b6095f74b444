//! The ratio of two speeds, from many rounds: its median, and how far that can be trusted.

use std::fmt;

/// A ratio whose interval reaches further than this from it, on average, is marked as too noisy to rank.
pub const RANKABLE: f64 = 0.05;

/// A median with its 95% interval.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Ratio {
    pub median: f64,
    pub low: f64,
    pub high: f64,
}

/// The value at `place` in the sorted `values`, which may lie between two. NaN for no values.
fn value_at(values: &[f64], place: f64) -> f64 {
    let below = values.get(place as usize).copied().unwrap_or(f64::NAN);
    values.get(place as usize + 1).map_or(below, |above| below + (above - below) * place.fract())
}

pub fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    Ratio::of(values).median
}

impl Ratio {
    /// That of a baseline over itself.
    pub const ONE: Self = Self { median: 1.0, low: 1.0, high: 1.0 };

    /// The interval assumes nothing about the noise. Each value lies below the true median as a coin
    /// falls heads, so the count of those that do is within √n of a half, 19 times in 20.
    pub fn of(values: impl IntoIterator<Item = f64>) -> Self {
        let mut values: Vec<f64> = values.into_iter().collect();
        values.sort_by(f64::total_cmp);
        let middle = values.len().saturating_sub(1) as f64 / 2.0;
        let reach = (0.98 * (values.len() as f64).sqrt()).min(middle);
        let [low, median, high] = [-reach, 0.0, reach].map(|offset| value_at(&values, middle + offset));
        Self { median, low, high }
    }

    /// Half of the interval, as a share of the median.
    pub fn error(self) -> f64 {
        (self.high - self.low) / 2.0 / self.median
    }

    pub fn times(self, factor: f64) -> Self {
        Self { median: self.median * factor, low: self.low * factor, high: self.high * factor }
    }

    /// The errors of the two are taken as independent, so they add as the sides of a right triangle do.
    pub fn over(self, other: Self) -> Self {
        let combined = |first: f64, second: f64| first.ln().hypot(second.ln()).exp();
        let below = combined(self.median / self.low, other.high / other.median);
        let above = combined(self.high / self.median, other.median / other.low);
        let median = self.median / other.median;
        Self { median, low: median / below, high: median * above }
    }
}

impl fmt::Display for Ratio {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { median, low, high } = *self;
        let decimals = match median {
            10.0.. => 1,
            0.1.. => 2,
            _ => 3,
        };
        let mark = if self.error() > RANKABLE { "?" } else { "" };
        write!(f, "{mark}{median:.decimals$}x ({low:.decimals$}-{high:.decimals$})")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::material::Random;

    #[test]
    fn the_median_is_the_middle() {
        assert_eq!([median([9.0, 1.0, 2.0]), median([4.0, 1.0])], [2.0, 2.5]);
    }

    #[test]
    fn the_interval_holds_the_true_median_nineteen_times_in_twenty() {
        let mut random = Random(1);
        for count in [6, 12, 30, 100] {
            let mut holds = || {
                let ratio = Ratio::of((0..count).map(|_| (random.below(2001) as f64 / 1000.0).powi(3)));
                ratio.low <= 1.0 && 1.0 <= ratio.high
            };
            let hits = (0..2000).filter(|_| holds()).count();
            assert!((1860..1960).contains(&hits), "{hits} for {count}");
        }
    }

    #[test]
    fn the_errors_of_a_quotient_add_up() {
        let [ours, theirs] = [(3.0, 1.03), (2.0, 1.04)].map(|(median, reach)| Ratio {
            median,
            low: median / reach,
            high: median * reach,
        });
        assert_eq!(ours.over(theirs).to_string(), "1.50x (1.43-1.58)");
        assert_eq!(ours.over(Ratio::ONE).to_string(), ours.to_string());
    }

    #[test]
    fn only_a_wide_interval_is_marked() {
        let shown = |low: f64, high: f64| Ratio { median: 2.0, low, high }.to_string();
        assert_eq!([shown(1.92, 2.1), shown(1.8, 2.1)], ["2.00x (1.92-2.10)", "?2.00x (1.80-2.10)"]);
    }
}
