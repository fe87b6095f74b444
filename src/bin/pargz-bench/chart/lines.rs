//! Speed-up against the number of threads or cores, with a line for each engine.

use super::{colour, distinct, plot, preamble};
use crate::ratio::Ratio;

pub struct Point<'a> {
    pub series: &'a str,
    pub count: usize,
    pub speed_up: Ratio,
}

pub struct Panel<'a> {
    pub title: &'a str,
    pub points: Vec<Point<'a>>,
}

/// The `panels` side by side. A dotted line shows perfect scaling, up to `cores`.
pub fn lines(panels: &[Panel], x_title: &str, cores: usize) -> String {
    let counts = || panels.iter().flat_map(|panel| &panel.points).map(|point| point.count);
    let least = counts().min().unwrap_or(1);
    let most = counts().max().unwrap_or(1);
    let mut script = preamble(400);
    script += &format!(
        "set key top left Left reverse\nset xlabel '{x_title}'\nset ylabel 'speed-up over seq'\nset logscale xy 2\n\
         set xrange [{least}/1.3:{most}*1.3]\nset yrange [0.5:{}*2]\nset format y '%gx'\nset multiplot layout 1,{}\n",
        cores.min(most),
        panels.len()
    );
    for Panel { title, points } in panels {
        let curve = |series: &str| {
            let line = |Point { count, speed_up, .. }: &Point| {
                format!("{count} {} {} {}", speed_up.median, speed_up.low, speed_up.high)
            };
            let style = format!("with yerrorlines pt 7 ps 0.6 lw 2 lc {} title '{series}'", colour(series));
            (style, points.iter().filter(|point| point.series == series).map(line).collect())
        };
        let perfect = [least, cores.min(most), most].map(|count| format!("{count} {}", count.min(cores)));
        let perfect = ("with lines dt 3 lc 'black' title 'perfect'".into(), perfect.into());
        let curves = distinct(points.iter().map(|point| point.series)).into_iter().map(curve);
        script += &format!("set title \"{title}\"\n{}", plot(curves.chain([perfect])));
    }
    script + "unset multiplot\n"
}
