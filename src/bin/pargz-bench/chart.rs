//! Charts, as gnuplot scripts with their data inline.

use crate::measure::Measured;
use pargz::frontend::exact_size;
use std::fs::File;
use std::io::{self, Write};
use std::path::Path;
use std::process::{Command, Stdio};

const DIRECTIONS: [&str; 2] = ["Compress", "Decompress"];
const COLOURS: [&str; 12] = [
    "#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#888888", "#7b3294",
    "#8c510a", "#b2df1a", "#e7298a",
];

fn preamble(height: usize) -> String {
    format!(
        "set terminal svg size 960,{height} font 'sans-serif,13' noenhanced background 'white'\nset border 3\nset tics nomirror\nset grid lc '#cccccc'\n"
    )
}

/// The names of the series, in the order of their first appearance.
fn series(all: &[&Measured]) -> Vec<String> {
    let mut names: Vec<String> = Vec::new();
    for measured in all {
        if !names.contains(&measured.trial.series) {
            names.push(measured.trial.series.clone());
        }
    }
    names
}

fn colour(all: &[&Measured], name: &str) -> &'static str {
    COLOURS[series(all).iter().position(|known| known == name).unwrap_or(0) % COLOURS.len()]
}

/// A `plot` command with each of `styles` for each series. `point` gives a line of data.
fn plot(all: &[&Measured], styles: &[&str], point: impl Fn(&Measured) -> String) -> String {
    let mut clauses = Vec::new();
    let mut data = String::new();
    for name in series(all) {
        for (index, style) in styles.iter().enumerate() {
            let title = if index == 0 { format!("title '{name}'") } else { "notitle".into() };
            clauses.push(format!(
                "'-' {} {title}",
                style.replace("COLOUR", &format!("rgb '{}'", colour(all, &name)))
            ));
            data.extend(
                all.iter()
                    .filter(|measured| measured.trial.series == name)
                    .map(|measured| point(measured) + "\n"),
            );
            data += "e\n";
        }
    }
    format!("plot {}\n{data}", clauses.join(", "))
}

fn both_directions(height: usize, setup: &str, panel: impl Fn(usize) -> String) -> String {
    let panels: String = (0..2)
        .map(|direction| format!("set title '{}'\n{}", DIRECTIONS[direction], panel(direction)))
        .collect();
    format!("{}{setup}set multiplot layout 1,2\n{panels}unset multiplot\n", preamble(height))
}

fn bar_setup(count: usize) -> String {
    format!(
        "unset key\nset xlabel 'MB/s'\nset xrange [0:*]\nset yrange [{count}-0.4:-0.6]\nset ytics scale 0\nset grid noytics\nset xtics rotate by -40\n"
    )
}

/// A bar for each trial, with its spread.
fn bar_panel(all: &[&Measured], direction: usize) -> String {
    let has_one_workload =
        all.iter().all(|measured| measured.trial.workload.name == all[0].trial.workload.name);
    let styles = [
        "using ($2/2):1:($2/2):(0.36):ytic(4) with boxxyerror fs solid 0.8 lc COLOUR",
        "using 2:1:3 with xerrorbars pt 0 lc 'black'",
    ];
    plot(all, &styles, |measured| {
        let row = all.iter().position(|other| std::ptr::eq(*other, measured)).unwrap_or(0);
        let speed = measured.speeds()[direction];
        let trial = &measured.trial;
        let workload = if has_one_workload { String::new() } else { format!("{}: ", trial.workload.name) };
        format!("{row} {speed} {} \"{workload}{}\"", speed * measured.runs[direction].spread(), trial.label)
    })
}

pub fn bars(all: &[Measured]) -> String {
    let trials: Vec<&Measured> = all.iter().collect();
    both_directions(130 + 26 * all.len(), &bar_setup(all.len()), |direction| bar_panel(&trials, direction))
}

pub fn decompression(all: &[&Measured]) -> String {
    format!(
        "{}{}set title 'Decompress'\n{}",
        preamble(130 + 26 * all.len()),
        bar_setup(all.len()),
        bar_panel(all, 1)
    )
}

/// Speed against each trial's `x`, on a scale of powers of two.
pub fn lines(all: &[Measured], x_title: &str) -> String {
    let trials: Vec<&Measured> = all.iter().collect();
    let ends = all
        .iter()
        .map(|measured| measured.trial.x)
        .fold((f64::MAX, 0.0), |(low, high), x| (x.min(low), x.max(high)));
    let setup = format!(
        "set key bottom right\nset xlabel '{x_title}'\nset ylabel 'MB/s'\nset logscale x 2\nset xrange [{}:{}]\nset yrange [0:*]\n",
        ends.0 / 1.3,
        ends.1 * 1.3
    );
    let tics: Vec<String> = all
        .iter()
        .map(|measured| format!("'{}' {}", exact_size(measured.trial.x as u64), measured.trial.x))
        .collect();
    let tics = &format!("set xtics ({})\n", tics.join(", "));
    both_directions(380, &(setup + tics), |direction| {
        plot(&trials, &["using 1:2:3 with yerrorlines pt 7 ps 0.6 lw 2 lc COLOUR"], |measured| {
            let speed = measured.speeds()[direction];
            format!("{} {speed} {}", measured.trial.x, speed * measured.runs[direction].spread())
        })
    })
}

/// Compressed size against the speed of compression. A point is named by the last word of its label.
pub fn trade_off(trials: &[&Measured]) -> String {
    let setup = "set key outside right\nset xlabel 'compression speed, MB/s (further right is faster)'\nset ylabel 'size, % of the input (lower is smaller)'\nset offsets graph 0.04, graph 0.08, graph 0.06, graph 0.04\n";
    let speeds = || trials.iter().map(|measured| measured.speeds()[0]);
    let is_wide = speeds().fold(0.0, f64::max) > 4.0 * speeds().fold(f64::MAX, f64::min);
    let styles = [
        "using 1:2 with linespoints pt 7 ps 0.7 lw 1.5 lc COLOUR",
        "using 1:2:3 with labels left offset 0.5,0.5 font ',11' tc COLOUR",
    ];
    let point = |measured: &Measured| {
        format!(
            "{} {} \"{}\"",
            measured.speeds()[0],
            measured.percent(),
            measured
                .trial
                .label
                .rsplit(' ')
                .next()
                .filter(|&word| word != measured.trial.series)
                .unwrap_or("")
        )
    };
    format!(
        "{}{setup}{}{}",
        preamble(520),
        if is_wide { "set logscale x 2\n" } else { "" },
        plot(trials, &styles, point)
    )
}

/// False if there is no gnuplot.
pub fn draw(script: &str, svg: &Path) -> io::Result<bool> {
    let mut gnuplot = match Command::new("gnuplot").stdin(Stdio::piped()).stdout(File::create(svg)?).spawn() {
        Err(error) if error.kind() == io::ErrorKind::NotFound => {
            return std::fs::remove_file(svg).map(|()| false);
        }
        spawned => spawned?,
    };
    gnuplot.stdin.take().map_or(Ok(()), |mut stdin| stdin.write_all(script.as_bytes()))?;
    if gnuplot.wait()?.success() {
        Ok(true)
    } else {
        Err(io::Error::other(format!("gnuplot could not draw {}", svg.display())))
    }
}
