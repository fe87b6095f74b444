//! A bar for each trial: its speed over that of its baseline, with the interval.

use super::{WIDTH, colour, distinct, plot, preamble};
use crate::bench::Measured;
use crate::trial::Direction;

/// In pixels.
const CHARACTER_WIDTH: f64 = 7.5;
const GAP: f64 = 44.0;

/// One panel for each of `directions`, with the names of the rows before the first.
pub fn bars(all: &[&Measured], directions: &[Direction]) -> String {
    let has_one_group = distinct(all.iter().map(|measured| &*measured.trial.group)).len() == 1;
    let name = |measured: &&Measured| match has_one_group {
        true => measured.trial.label.clone(),
        false => format!("{}: {}", measured.trial.group, measured.trial.label),
    };
    let names: Vec<String> = all.iter().map(name).collect();
    let tics: Vec<String> = names.iter().enumerate().map(|(row, name)| format!("\"{name}\" {row}")).collect();
    let names_width = GAP + CHARACTER_WIDTH * names.iter().map(String::len).max().unwrap_or(0) as f64;
    let panel_width = (WIDTH as f64 - names_width) / directions.len() as f64;
    let mut script = preamble(130 + 24 * all.len());
    script += &format!(
        "unset key\nset xlabel 'speed over the baseline (longer is faster)'\nset xrange [0:*]\n\
         set yrange [{}-0.4:-0.6]\nset grid noytics\nset ytics scale 0 ({})\nset format x '%gx'\n\
         set offsets 0, graph 0.03, 0, 0\nset arrow from 1, graph 0 to 1, graph 1 nohead dt 2 front\nset multiplot\n",
        all.len(),
        tics.join(", ")
    );
    for (number, &direction) in directions.iter().enumerate() {
        let left = names_width + number as f64 * panel_width;
        let [left, right] = [left, left + panel_width - GAP].map(|pixels| pixels / WIDTH as f64);
        script += &format!("set lmargin at screen {left}\nset rmargin at screen {right}\n");
        script += &format!("set title '{}'\n", direction.name());
        let rows = all.iter().enumerate().filter_map(|(row, measured)| {
            let ratio = measured.ratio(direction)?;
            Some((&measured.trial.series, format!("{row} {} {} {}", ratio.median, ratio.low, ratio.high)))
        });
        let bar = "using ($2/2):1:($2/2):(0.36) with boxxyerror fs solid 0.7 lc";
        let bars = rows.clone().map(|(series, line)| (format!("{bar} {}", colour(series)), vec![line]));
        let intervals =
            ("using 2:1:3:4 with xerrorbars pt 0 lc 'black'".into(), rows.map(|row| row.1).collect());
        script += &plot(bars.chain([intervals]));
        script += "unset ytics\n";
    }
    script + "unset multiplot\n"
}
