//! pargz against the other gzip tools that are installed. On a single file every tool, pargz
//! too, writes to standard output, which is a file.

use super::Bench;
use crate::chart;
use crate::measure::{Measured, Trial, measure};
use crate::process::{self, output_of};
use crate::table::Findings;
use crate::workload::Workload;
use std::io;

struct Tool {
    name: &'static str,
    /// Command lines without their file. `{p}` is the number of threads and `{l}` the level.
    compress: &'static str,
    decompress: &'static str,
    levels: &'static [u32],
    /// The programs whose archives it is also timed on.
    reads: &'static [&'static str],
}

const TOOLS: [Tool; 10] = [
    Tool {
        name: "pargz",
        compress: "pargz --no-progress -p{p} -{l} -c",
        decompress: "pargz --no-progress -p{p} -dc",
        levels: &[1, 6, 9],
        reads: &["gzip", "bgzip"],
    },
    Tool {
        name: "pargz miniz",
        compress: "pargz --no-progress --codec miniz -p{p} -{l} -c",
        decompress: "pargz --no-progress --codec miniz -p{p} -dc",
        levels: &[1, 6],
        reads: &["gzip"],
    },
    Tool { name: "gzip", compress: "gzip -{l} -c", decompress: "gzip -dc", levels: &[6], reads: &[] },
    Tool {
        name: "pigz",
        compress: "pigz -p{p} -{l} -c",
        decompress: "pigz -p{p} -dc",
        levels: &[1, 6],
        reads: &["gzip"],
    },
    Tool {
        name: "bgzip",
        compress: "bgzip -@{p} -l{l} -c",
        decompress: "bgzip -@{p} -dc",
        levels: &[1, 6],
        reads: &["bgzip"],
    },
    Tool {
        name: "crabz",
        compress: "crabz -Q -p{p} -l{l}",
        decompress: "crabz -Q -p{p} -d",
        levels: &[6],
        reads: &[],
    },
    Tool {
        name: "crabz mgzip",
        compress: "crabz -Q -f mgzip -p{p} -l{l}",
        decompress: "crabz -Q -f mgzip -p{p} -d",
        levels: &[1, 6, 9],
        reads: &[],
    },
    Tool {
        name: "igzip",
        compress: "igzip -T{p} -{l} -c",
        decompress: "igzip -dc",
        levels: &[1, 3],
        reads: &["gzip"],
    },
    Tool {
        name: "libdeflate",
        compress: "libdeflate-gzip -{l} -c",
        decompress: "libdeflate-gzip -dc",
        levels: &[1, 6],
        reads: &["gzip"],
    },
    Tool {
        name: "rapidgzip",
        compress: "",
        decompress: "rapidgzip -P{p} -dc",
        levels: &[],
        reads: &["gzip"],
    },
];

/// Name, program, and the line for a tree, where `{d}` is the flag to decompress.
const TREE_TOOLS: [(&str, &str, &str); 3] = [
    ("pargz -r", "pargz", r#"pargz --no-progress -p{p} {d} -r "$1""#),
    ("pigz -r", "pigz", r#"pigz -p{p} {d} -rk "$1""#),
    (
        "xargs libdeflate",
        "libdeflate-gzip",
        r#"sh -c 'find "$0" -type f > "$0.list" && xargs -P{p} -n500 -d"\n" -a "$0.list" libdeflate-gzip {d} -k' "$1""#,
    ),
];

impl Tool {
    fn program(&self) -> &'static str {
        self.decompress.split(' ').next().unwrap_or_default()
    }

    fn trial(&self, workload: &Workload, level: u32, cores: usize) -> Trial {
        let line = |pattern: &str| {
            format!(
                r#"{} "$1" > "$2""#,
                pattern.replace("{p}", &cores.to_string()).replace("{l}", &level.to_string())
            )
        };
        let (label, series) = (format!("{} -{level}", self.name), self.name.into());
        Trial {
            workload: workload.clone(),
            label,
            compress: line(self.compress),
            decompress: line(self.decompress),
            archive: None,
            threads: cores,
            series,
            x: 0.0,
        }
    }
}

fn is_installed(program: &str) -> bool {
    output_of(&format!("command -v {program}")).is_some()
}

pub fn peers(bench: &Bench) -> io::Result<Findings> {
    let (present, absent): (Vec<&Tool>, Vec<&Tool>) =
        TOOLS.iter().partition(|tool| is_installed(tool.program()));
    let file = bench.workloads.one_large()?;
    let mut trials: Vec<Trial> = present
        .iter()
        .flat_map(|tool| tool.levels.iter().map(|&level| tool.trial(&file, level, bench.cores)))
        .collect();
    let own_files = trials.len();

    for maker in present.iter().filter(|maker| TOOLS[0].reads.contains(&maker.name)) {
        let archive = bench.scratch.join(format!("by-{}.gz", maker.name));
        process::run(&maker.trial(&file, 6, bench.cores).compress, &file.path, &archive)?;
        let workload = Workload { name: format!("{}'s file", maker.name), ..file.clone() };
        let readers = present.iter().filter(|tool| tool.reads.contains(&maker.name));
        trials.extend(readers.map(|tool| Trial {
            label: tool.name.into(),
            archive: Some(archive.clone()),
            ..tool.trial(&workload, 6, bench.cores)
        }));
    }

    let tree = bench.workloads.many_small()?;
    for (name, _, pattern) in TREE_TOOLS.into_iter().filter(|(_, program, _)| is_installed(program)) {
        let line =
            |direction: &str| pattern.replace("{p}", &bench.cores.to_string()).replace("{d}", direction);
        trials.push(Trial {
            label: name.into(),
            compress: line(""),
            decompress: line("-d"),
            ..TOOLS[0].trial(&tree, 6, bench.cores)
        });
    }

    let all = measure("peers", trials, bench.few_repeats(), &bench.scratch)?;
    let charted: Vec<&Measured> = all[..own_files].iter().collect();
    let mut findings = Findings::of(&all, bench.cores, chart::trade_off(&charted));
    let programs = |tools: &[&Tool]| -> Vec<&str> {
        let mut programs: Vec<&str> = tools.iter().map(|tool| tool.program()).collect();
        programs.dedup();
        programs
    };
    let version = |program: &str| {
        output_of(&format!(
            "{{ {program} --version || {program} -V; }} 2>&1 | grep -oE '[0-9]+(\\.[0-9]+)+' | head -1"
        ))
        .unwrap_or_default()
    };
    let versions: Vec<String> = programs(&present)
        .into_iter()
        .map(|program| format!("{program} {}", version(program)).trim().into())
        .collect();
    findings.remarks.push(format!("Measured: {}.", versions.join(", ")));
    if !absent.is_empty() {
        findings.remarks.push(format!("Not installed: {}.", programs(&absent).join(", ")));
    }
    Ok(findings)
}
