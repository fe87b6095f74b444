//! Puts results into a Markdown file, between `<!-- begin NAME -->` and `<!-- end NAME -->`.

use crate::about;
use crate::bench::Bench;
use crate::process::output_of;
use crate::ratio::median;
use crate::workload::Origin;
use std::path::Path;
use std::{fs, io};

const CHARTS: &str = "docs/charts";

/// A shared machine does not always give a process all of its cores.
pub fn cores_had(bench: &Bench) -> String {
    let usual = median(bench.cores_had.iter().copied());
    let short = bench.cores_had.iter().filter(|&&had| had < 0.75 * bench.cores as f64).count();
    let share = 100.0 * short as f64 / bench.cores_had.len() as f64;
    format!(
        "Of its {} cores the machine usually gave {usual:.1}, and under three quarters in {share:.0}% of the rounds.",
        bench.cores
    )
}

/// An item of the list that the report opens with.
pub fn answer(question: &str, answer: &str) -> String {
    format!("- **{question}**{}{answer}\n", if answer.starts_with('\n') { "" } else { " " })
}

pub fn machine(bench: &Bench) -> String {
    let ask = |line: &str| output_of(line).filter(|answer| !answer.is_empty()).unwrap_or("unknown".into());
    let data = match bench.workloads.origin {
        Origin::Generated => "generated",
        Origin::Corpus(_) => "from Debian's packages, by `scripts/fetch-corpus`",
        Origin::User(_) => "the user's own",
    };
    let scratch = bench.scratch.to_string_lossy().replace('\'', "'\\''");
    format!(
        "- Processor: {}. {}\n- System: {}, output on {}; built with {}.\n- Data: {data}.\n",
        ask("sed -n 's/^model name.*: //p' /proc/cpuinfo | head -1"),
        cores_had(bench),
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
