//! Turns measurements into advice. Only what the intervals separate is ranked.

use crate::bench::{Measured, groups};
use crate::ratio::Ratio;
use crate::trial::Direction;

/// A gain is advised only if it is surely more than this. Of many equal choices, one would otherwise
/// seem to win by chance.
const WORTHWHILE: f64 = 1.02;
/// A choice whose output is so much larger than the default's is not advised for its speed.
const LARGEST_SIZE: f64 = 1.005;

/// A choice, and its speed over that of the default.
type Rival<'a> = (&'a str, Ratio);

fn fastest<'a>(rivals: impl Iterator<Item = Rival<'a>>) -> Option<Rival<'a>> {
    rivals.max_by(|a, b| a.1.median.total_cmp(&b.1.median))
}

fn winner<'a>(rivals: impl Iterator<Item = Rival<'a>>) -> Option<Rival<'a>> {
    fastest(rivals.filter(|(_, gain)| gain.low > WORTHWHILE))
}

/// The word for something that has this `ratio` to another.
pub fn standing(ratio: Ratio) -> &'static str {
    /// An end of the interval that is nearer to 1 is shown as 1.00.
    const ROUNDING: f64 = 0.005;
    if ratio.low > 1.0 + ROUNDING {
        "faster than"
    } else if ratio.high < 1.0 - ROUNDING {
        "slower than"
    } else {
        "level with"
    }
}

/// The others of `group` that have the input of `default`, and whose output is at most `largest_size`
/// times as large.
fn rivals<'a>(
    group: &'a [Measured],
    default: &'a Measured,
    direction: Direction,
    largest_size: f64,
) -> impl Iterator<Item = Rival<'a>> {
    (group.iter())
        .filter(move |other| !std::ptr::eq(*other, default))
        .filter(move |other| other.trial.workload.path == default.trial.workload.path)
        .filter(move |other| other.percent() <= default.percent() * largest_size)
        .filter_map(move |other| {
            Some((&*other.trial.label, other.ratio(direction)?.over(default.ratio(direction)?)))
        })
}

/// The advice for `work`, if one of the `rivals` is surely better than the default.
pub fn recommend<'a>(work: &str, rivals: impl Iterator<Item = Rival<'a>>) -> Option<String> {
    let (label, gain) = winner(rivals)?;
    Some(format!("To {work}, use `{label}`: it has {gain} the default's speed, with 95% certainty."))
}

/// The `recommendations`, and to keep the `default` for all else.
pub fn conclude(mut recommendations: Vec<String>, default: &str) -> String {
    recommendations.push(match recommendations.is_empty() {
        true => {
            format!("Keep the default, `{default}`: nothing beat it beyond the noise, at no larger a size.")
        }
        false => format!("Otherwise keep the default, `{default}`."),
    });
    recommendations.join(" ")
}

/// What to type, or else to keep the trial with the label `default`.
pub fn advice(all: &[Measured], default: &str) -> String {
    let mut recommendations = Vec::new();
    for group in groups(all) {
        let Some(default) = group.iter().find(|measured| measured.trial.label == default) else { continue };
        for direction in Direction::BOTH {
            let work = format!("{} \"{}\"", direction.name(), default.trial.group);
            recommendations.extend(recommend(&work, rivals(group, default, direction, LARGEST_SIZE)));
        }
    }
    conclude(recommendations, default)
}

/// Where the baseline of `group` stands against the fastest of those that pass `is_peer`.
pub fn against_best_peer(
    group: &[Measured],
    direction: Direction,
    is_peer: fn(&str) -> bool,
) -> Option<String> {
    /// Tools mean different sizes by a level, so peers get this much leeway.
    const LARGEST_PEER_SIZE: f64 = 1.05;
    let ours = group.first()?;
    let peers = rivals(group, ours, direction, LARGEST_PEER_SIZE).filter(|(label, _)| is_peer(label));
    let (peer, theirs) = fastest(peers)?;
    let lead = Ratio::ONE.over(theirs);
    Some(format!("`{}` is {} the best peer, `{peer}`: {lead}", ours.trial.label, standing(lead)))
}

#[cfg(test)]
#[test]
fn only_a_gain_beyond_the_noise_is_advised() {
    let gain = |low: f64, median: f64| Ratio { median, low, high: 2.0 };
    let unsure = [("noisy", gain(0.9, 1.5)), ("slight", gain(1.01, 1.02))];
    assert_eq!(winner(unsure.into_iter()), None);
    assert_eq!(winner(unsure.into_iter().chain([("sure", gain(1.05, 1.1))])).unwrap().0, "sure");
    let words = [gain(0.9, 1.5), gain(1.004, 1.02), gain(1.01, 1.02)].map(standing);
    assert_eq!(words, ["level with", "level with", "faster than"]);
}

#[cfg(test)]
#[test]
fn a_speed_on_other_input_is_no_reason_for_advice() {
    use crate::{record::Record, trial::pargz, workload::Workload};
    let measured = |label: &str, input: &str, ratios: &[f64]| {
        let workload = Workload { name: "group".into(), path: input.into(), files: None, bytes: 1 };
        let mut record = Record::default();
        record.ratios = ratios.into();
        Measured { trial: pargz(&workload, "", 1, label), packed_bytes: 1, records: [Some(record), None] }
    };
    let advised =
        |input: &str| advice(&[measured("-a", "short", &[]), measured("-b", input, &[2.0; 6])], "-a");
    assert!(advised("short").contains("use `-b`") && advised("long").starts_with("Keep the default"));
}
