//! Compressed size against the speed of compression, with each point's level beside it.

use super::{WIDTH, colour, distinct, plot, preamble};
use crate::bench::Measured;
use crate::trial::Direction;

const HEIGHT: usize = 540;
/// The edges of the plot, as shares of the chart. They are fixed, so that places in pixels are known.
const LEFT_RIGHT: [f64; 2] = [0.08, 0.78];
const BOTTOM_TOP: [f64; 2] = [0.11, 0.97];
/// Half of the room that a label and a dot take, in pixels.
const LABEL: Place = [11.0, 7.0];
const DOT: Place = [4.0, 4.0];
/// Where a label may stand from its dot, the best first. In a crowd it may stand twice as far.
const AROUND: [Place; 8] = [
    [14.0, -12.0],
    [-14.0, 12.0],
    [0.0, -14.0],
    [0.0, 14.0],
    [17.0, 0.0],
    [-17.0, 0.0],
    [14.0, 12.0],
    [-14.0, -12.0],
];

/// In pixels, from the lower left.
type Place = [f64; 2];

/// Places along the line from one dot to the next, close enough that no label fits between them.
fn along(&[from, to]: &[Place; 2]) -> impl Iterator<Item = Place> {
    let steps = (to[0] - from[0]).hypot(to[1] - from[1]) / DOT[0];
    (0..steps as usize)
        .map(move |step| [0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * step as f64 / steps))
}

/// A place for the label of each dot on `curves`. It covers no dot or label if it can, and then no line.
fn place_labels(curves: &[Vec<Place>]) -> Vec<Place> {
    let dots = curves.concat();
    let lines: Vec<Place> = curves.iter().flat_map(|dots| dots.array_windows().flat_map(along)).collect();
    let mut labels = Vec::new();
    for dot in &dots {
        let covered = |place: &Place, others: &[Place], room: Place| {
            let overlaps = |other: &&Place| {
                (0..2).all(|axis| (place[axis] - other[axis]).abs() < LABEL[axis] + room[axis])
            };
            others.iter().filter(overlaps).count()
        };
        let cost = |place: &Place| {
            let is_far = (0..2).any(|axis| (place[axis] - dot[axis]).abs() > 2.0 * LABEL[0]);
            (
                covered(place, &dots, DOT) + covered(place, &labels, LABEL),
                is_far,
                covered(place, &lines, [0.0; 2]),
            )
        };
        let places = [1.0, 2.0]
            .into_iter()
            .flat_map(|reach| AROUND.map(|[x, y]| [dot[0] + reach * x, dot[1] + reach * y]));
        labels.push(places.min_by_key(cost).unwrap_or(*dot));
    }
    labels
}

/// An axis that shows all of `values` with a margin.
fn span(values: impl Iterator<Item = f64> + Clone) -> [f64; 2] {
    let least = values.clone().fold(f64::MAX, f64::min);
    let most = values.fold(f64::MIN, f64::max);
    let margin = 0.06 * (most - least).max(0.1);
    [least - margin, most + margin]
}

fn to_pixels(value: f64, [least, most]: [f64; 2], [start, end]: [f64; 2], size: usize) -> f64 {
    size as f64 * (start + (end - start) * (value - least) / (most - least))
}

/// The speeds of `trials` must be over one baseline, which is named by `baseline`.
pub fn trade_off(trials: &[&Measured], baseline: &str) -> String {
    let speed =
        |measured: &Measured| measured.ratio(Direction::Compress).map_or(f64::NAN, |ratio| ratio.median);
    let x_span = span(trials.iter().map(|measured| speed(measured).log2()));
    let y_span = span(trials.iter().map(|measured| measured.percent()));
    let mut script = preamble(HEIGHT);
    script += &format!(
        "set key at screen 0.995, 0.95 Left reverse samplen 2\nset logscale x 2\nset format x '%.3gx'\nset format y '%g%%'\n\
         set xlabel 'compression speed over {baseline} (further right is faster)'\nset ylabel 'size (lower is smaller)'\n\
         set xrange [{}:{}]\nset yrange [{}:{}]\n",
        x_span[0].exp2(),
        x_span[1].exp2(),
        y_span[0],
        y_span[1]
    );
    for (side, edge) in ["l", "r", "b", "t"].into_iter().zip([LEFT_RIGHT, BOTTOM_TOP].concat()) {
        script += &format!("set {side}margin at screen {edge}\n");
    }
    let dot = |measured: &&Measured| {
        [
            to_pixels(speed(measured).log2(), x_span, LEFT_RIGHT, WIDTH),
            to_pixels(measured.percent(), y_span, BOTTOM_TOP, HEIGHT),
        ]
    };
    let of_series = |series: &str| {
        let mut own: Vec<&Measured> =
            trials.iter().copied().filter(|measured| measured.trial.series == series).collect();
        own.sort_by(|a, b| a.percent().total_cmp(&b.percent()));
        own
    };
    let curves: Vec<Vec<&Measured>> =
        distinct(trials.iter().map(|measured| &*measured.trial.series)).into_iter().map(of_series).collect();
    let dots: Vec<Vec<Place>> = curves.iter().map(|own| own.iter().map(dot).collect()).collect();
    for (measured, [x, y]) in curves.iter().flatten().zip(place_labels(&dots)) {
        let level =
            measured.trial.label.rsplit(' ').next().filter(|word| word.starts_with('-')).unwrap_or("");
        let place = format!("{}, {}", x / WIDTH as f64, y / HEIGHT as f64);
        let colour = colour(&measured.trial.series);
        script += &format!("set label '{level}' at screen {place} center font ',11' tc {colour} front\n");
    }
    let curve = |own: &Vec<&Measured>| {
        let series = &own[0].trial.series;
        let style = format!("with linespoints pt 7 ps 0.7 lw 1.5 lc {} title '{series}'", colour(series));
        (style, own.iter().map(|measured| format!("{} {}", speed(measured), measured.percent())).collect())
    };
    script + &plot(curves.iter().map(curve))
}

#[cfg(test)]
#[test]
fn the_labels_of_crowded_dots_do_not_collide() {
    let labels = place_labels(&[vec![[0.0, 0.0], [3.0, 2.0], [8.0, 1.0], [14.0, 5.0]]]);
    for (number, first) in labels.iter().enumerate() {
        let is_apart =
            |other: &Place| (0..2).any(|axis| (first[axis] - other[axis]).abs() >= 2.0 * LABEL[axis]);
        assert!(labels[..number].iter().all(is_apart), "{labels:?}");
    }
}
