//! pargz against the other gzip tools that are installed. On a single file every tool, pargz
//! too, writes to standard output, which is a file.

use super::Bench;
use super::tools::{TOOLS, TREE_TOOLS, Tool, is_installed, with_version};
use crate::chart;
use crate::measure::{Measured, Trial};
use crate::process;
use crate::table::Findings;
use crate::workload::Workload;
use std::io;

pub fn peers(bench: &Bench) -> io::Result<Findings> {
    let (present, absent): (Vec<Tool>, Vec<Tool>) =
        TOOLS.into_iter().partition(|tool| is_installed(tool.program()));
    let file = bench.workloads.one_large()?;
    let mut trials: Vec<Trial> = present
        .iter()
        .flat_map(|tool| tool.levels.iter().map(|&level| tool.trial(&file, level, bench.cores)))
        .collect();
    let sample = bench.workloads.sample()?;
    trials.extend(
        present
            .iter()
            .flat_map(|tool| tool.slow_levels.iter().map(|&level| tool.trial(&sample, level, bench.cores))),
    );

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

    let all = bench.measure_longer("peers", trials, 9)?;
    let on = |workload: &str| -> Vec<&Measured> {
        let is_charted = |series: &str| present.iter().any(|tool| tool.name == series && tool.is_charted);
        all.iter()
            .filter(|measured| measured.trial.workload.name == workload && is_charted(&measured.trial.series))
            .collect()
    };
    let mut findings = Findings::of(&all, bench.cores, chart::trade_off(&on(&file.name)));
    findings.charts.push(("-smallest", chart::trade_off(&on(&sample.name))));
    let own_files = on(&file.name).into_iter().filter(|measured| measured.trial.label.ends_with(" -6"));
    findings.charts.push((
        "-decompression",
        chart::decompression(&own_files.chain(on("gzip's file")).collect::<Vec<_>>()),
    ));
    let programs = |tools: &[Tool]| -> Vec<&str> {
        let mut programs: Vec<&str> = tools.iter().map(Tool::program).collect();
        programs.dedup();
        programs
    };
    let versions: Vec<String> = programs(&present).into_iter().map(with_version).collect();
    findings.remarks.push(format!("Measured: {}.", versions.join(", ")));
    if !absent.is_empty() {
        findings.remarks.push(format!("Not installed: {}.", programs(&absent).join(", ")));
    }
    Ok(findings)
}
