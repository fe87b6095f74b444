//! Charts, as gnuplot scripts with their data inline.

mod bars;
mod lines;
mod trade_off;

pub use bars::bars;
pub use lines::{Panel, Point, lines};
pub use trade_off::trade_off;

use std::fs::File;
use std::io::{self, Write};
use std::path::Path;
use std::process::{Command, Stdio};

const WIDTH: usize = 960;

/// A series has the same colour in every chart.
fn colour(series: &str) -> String {
    let code = match series {
        // These are one program: pargz as it is by default.
        "pargz" | "threads" | "native" => "0072b2",
        "arena" => "d55e00",
        "seq" => "666666",
        "miniz" => "a6761d",
        "gzip" => "000000",
        "pigz" => "009e73",
        "bgzip" => "cc79a7",
        "crabz" | "crabz -f mgzip" => "e69f00",
        "gzippy" => "56b4e9",
        "igzip" => "7b3294",
        "isal.igzip_threaded" => "e7298a",
        "libdeflate-gzip" => "b2182b",
        "zopfli" => "8c9e1a",
        "rapidgzip" | "rapidgzip-rust" => "01665e",
        _ => "aaaaaa",
    };
    format!("rgb '#{code}'")
}

fn preamble(height: usize) -> String {
    format!(
        "set terminal svg size {WIDTH},{height} font 'sans-serif,13' noenhanced background 'white'\n\
         set border 3\nset tics nomirror\nset grid lc '#cccccc'\n"
    )
}

/// A `plot` command for `curves`, each of which is its style and its lines of data.
fn plot(curves: impl Iterator<Item = (String, Vec<String>)>) -> String {
    let (styles, data): (Vec<String>, String) =
        curves.map(|(style, lines)| (format!("'-' {style}"), lines.join("\n") + "\ne\n")).unzip();
    format!("plot {}\n{data}", styles.join(", "))
}

/// Each of `names` once, in the order of their first appearance.
fn distinct<'a>(names: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    let mut found = Vec::new();
    for name in names {
        if !found.contains(&name) {
            found.push(name);
        }
    }
    found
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
