//! Puts results into a Markdown file, between `<!-- begin NAME -->` and `<!-- end NAME -->`.

use crate::about;
use crate::process::output_of;
use crate::studies::Bench;
use crate::workload::Origin;
use std::path::Path;
use std::{fs, io};

const CHARTS: &str = "docs/charts";

pub fn machine(bench: &Bench) -> String {
    let ask = |line: &str| output_of(line).filter(|answer| !answer.is_empty()).unwrap_or("unknown".into());
    let data = match bench.workloads.origin {
        Origin::Generated => "generated",
        Origin::Corpus(_) => "from Debian's packages, by `scripts/fetch-corpus`",
        Origin::User(_) => "the user's own",
    };
    let scratch = bench.scratch.to_string_lossy().replace('\'', "'\\''");
    format!(
        "- Processor: {}, {} cores.\n- System: {}, output on {}; built with {}.\n- Data: {data}.\n",
        ask("sed -n 's/^model name.*: //p' /proc/cpuinfo | head -1"),
        bench.cores,
        ask("uname -sr | cut -d. -f1,2"),
        ask(&format!("df --output=fstype '{scratch}' | tail -1")),
        ask("rustc --version | cut -d' ' -f1,2"),
    )
}

/// Copies a chart to its place near `report`, and returns the Markdown that shows it.
pub fn adopt_chart(report: &Path, svg: &Path, study: &str) -> io::Result<String> {
    let folder = report.with_file_name(CHARTS);
    fs::create_dir_all(&folder)
        .and_then(|()| fs::copy(svg, folder.join(format!("{study}.svg"))))
        .map_err(about(&folder))?;
    Ok(format!("\n![Chart: {study}]({CHARTS}/{study}.svg)\n"))
}

pub fn update(report: &Path, sections: &[(&str, String)]) -> io::Result<()> {
    let mut text = fs::read_to_string(report).map_err(about(report))?;
    for (name, section) in sections {
        let begin = format!("<!-- begin {name} -->\n");
        let end = format!("<!-- end {name} -->");
        let span = text.find(&begin).and_then(|at| Some(at + begin.len()..at + text[at..].find(&end)?));
        text.replace_range(
            span.ok_or_else(|| {
                io::Error::other(format!("{} has no section marked {name}", report.display()))
            })?,
            section,
        );
    }
    fs::write(report, text).map_err(about(report))
}
